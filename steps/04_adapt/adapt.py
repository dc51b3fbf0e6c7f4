"""Adapt a source model to a target language, by any method of `phoneport adapt`."""

from phoneport.acoustic.options import Options
from phoneport.acoustic.storage import load_model
from phoneport.api.training import adapt_speech
from phoneport.workflow.inputs import load_corpus, load_features, load_lexicon
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__, "--dev model data lexicon out", dev="to tune decoding weights on")
    parser.add_argument("--method", help="default: the best for this kind of source")
    parser.add_argument("--encoder", help="a pretrained one: a short name, an id or a folder")
    args = parser.parse_args()

    source, lexicon = load_model(args.model), load_lexicon(args.lexicon)
    speech, dev = load_corpus(args.data), args.dev and load_corpus(args.dev)
    extras = Options(read_features=load_features, encoder=args.encoder)
    adapt_speech(source, speech, lexicon, args.out, args.method, dev, extras)
