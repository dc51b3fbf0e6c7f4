"""A part of a prepared corpus: fewer minutes, or a test set of speakers whom the rest lacks."""

import shutil
from collections.abc import Sequence

from phoneport.errors import InputError
from phoneport.formats.corpus import Utterance
from phoneport.formats.kaldi.data_dir import read_kaldi_dir
from phoneport.formats.stores.atomic import atomic_folder
from phoneport.workflow import SPLITS
from phoneport.workflow.corpora.data_dirs import check_new_or_ours, read_durations, write_language
from phoneport.workflow.corpora.splits import dev_speakers, first_minutes
from phoneport.workflow.inputs import load_lexicon
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__, "corpus out", corpus="a folder that stage 1 wrote")
    for name in SPLITS:
        parser.add_argument(f"--{name}-minutes", type=float, help="at most; default: all")
    parser.add_argument("--test-speakers", type=int, help="so many of train become the test set")
    args = parser.parse_args()

    check_new_or_ours(args.out, "lexicon.json")
    splits: dict[str, Sequence[Utterance]] = {name: () for name in SPLITS}
    seconds: dict[str, float] = {}
    for name in SPLITS:
        if durations := read_durations(args.corpus / name):
            splits[name] = read_kaldi_dir(args.corpus / name).utterances
            seconds |= durations
    whole_test = splits["test"]
    if args.test_speakers:
        speakers = {utterance.speaker for utterance in splits["train"]}
        if args.test_speakers >= len(speakers):
            cause = f"has {len(speakers)} speakers, and one must be left to train on"
            raise InputError(cause, args.corpus / "train", remedy="Ask for fewer test speakers")
        held = dev_speakers(speakers, args.test_speakers)
        splits["test"] = [u for u in splits["train"] if u.speaker in held]
        splits |= {n: [u for u in splits[n] if u.speaker not in held] for n in ("train", "dev")}
    for name, own in splits.items():
        minutes = getattr(args, f"{name}_minutes")
        if minutes and (kept := set(first_minutes({u.id: seconds[u.id] for u in own}, minutes))):
            splits[name] = [utterance for utterance in own if utterance.id in kept]
    with atomic_folder(args.out) as folder:
        write_language(folder, splits, load_lexicon(args.corpus / "lexicon.json"))
        if splits["test"] is whole_test:
            shutil.copyfile(args.corpus / "keywords.txt", folder / "keywords.txt")
