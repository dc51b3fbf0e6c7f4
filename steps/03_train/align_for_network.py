"""Align one language's speech automatically, and store it for the network to train on."""

from pathlib import Path

from phoneport.acoustic.features import FrontEnd
from phoneport.acoustic.neural.model import FRONT_END, NeuralModel
from phoneport.acoustic.neural.pretrained.teacher import BOTH_FRONT_ENDS
from phoneport.acoustic.neural.shard import write_shard
from phoneport.acoustic.neural.sources import align_with_gmm, align_with_network
from phoneport.acoustic.storage import load_model
from phoneport.acoustic.training_set import prepare
from phoneport.errors import InputError
from phoneport.phones.lexicon import Lexicon
from phoneport.phones.transcripts import apply_lexicon
from phoneport.workflow.inputs import load_corpus, load_lexicon
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__, "--network data", network="align with this, not with monophones")
    parser.add_argument("--voice", help="the eSpeak NG voice to use where there is no lexicon")
    parser.add_argument("--taught", action="store_true", help="add the bands that a teacher reads")
    parser.add_argument("lexicon", type=Path, nargs="?")
    parser.add_argument("out", type=Path)
    args = parser.parse_args()

    if not (args.lexicon or args.voice):
        raise InputError("pronunciations are needed", remedy="Give a lexicon or --voice")
    given = load_lexicon(args.lexicon) if args.lexicon else Lexicon({}, voice=args.voice)
    corpus, lexicon = apply_lexicon(load_corpus(args.data), given)
    stored = BOTH_FRONT_ENDS if args.taught else FRONT_END
    if args.network is None:
        shard = align_with_gmm(prepare(corpus, lexicon, FrontEnd()), stored)
    elif isinstance(network := load_model(args.network), NeuralModel):
        shard = align_with_network(network, prepare(corpus, lexicon, network.front_end), stored)
    else:
        raise InputError("is not a network", args.network)
    write_shard(shard, args.out)
