"""Time triphone training from audio, then tune on dev and measure the phone error rate on test.

DATA holds train, dev, test and lexicon.txt, as exp/RECIPE/data/cs does after stage 1.
"""

import time
from pathlib import Path

from phoneport.acoustic.features import WIDEBAND, FrontEnd
from phoneport.acoustic.gmm.triphones import train_tri
from phoneport.acoustic.storage import save_model
from phoneport.acoustic.training_set import prepare
from phoneport.parallel import thread_count
from phoneport.scoring.error_rate import count_errors
from phoneport.workflow.inputs import load_corpus, load_lexicon
from phoneport.workflow.step import run_step, step_parser
from phoneport.workflow.trials import Trial, true_phones

WARM_UP_UTTERANCES = 10


@run_step
def main() -> None:
    parser = step_parser(__doc__, "data")
    parser.add_argument("--wideband", action="store_true", help="16 kHz instead of 8")
    parser.add_argument("--out", type=Path, metavar="MODEL", help="keep the model")
    args = parser.parse_args()

    lexicon = load_lexicon(args.data / "lexicon.txt")
    front_end = WIDEBAND if args.wideband else FrontEnd()
    train, dev, test = (load_corpus(args.data / split) for split in ("train", "dev", "test"))
    few = train.keeping(train.utterances[:WARM_UP_UTTERANCES])
    train_tri(prepare(few, lexicon, front_end))  # compiles the kernels
    wall, cpu = time.perf_counter(), time.process_time()
    model = train_tri(prepare(train, lexicon, front_end))
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(
        f"{model.made['minutes']:.0f} minutes at {front_end.rate} Hz: {model.tree.leaves} tied "
        f"states, {len(model.mixtures.weights)} Gaussians\n"
        f"training: {wall:.1f} s on {thread_count()} thread(s), {cpu:.1f} s of CPU"
    )
    trial = Trial.tuned(
        model, *(prepare(c, lexicon, model.front_end).examples for c in (dev, test))
    )
    print(f"test PER: {count_errors(true_phones(trial.examples), trial.phones()).rate:.1f} %")
    if args.out:
        save_model(trial.model, args.out)
