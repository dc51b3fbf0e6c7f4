"""Adapt a source model to a target language, by any method of `phoneport adapt`."""

from pathlib import Path

from phoneport.acoustic.options import Options
from phoneport.acoustic.storage import load_model
from phoneport.api.training import adapt_speech
from phoneport.workflow.inputs import load_corpus, load_features, load_lexicon
from phoneport.workflow.step import run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__)
    parser.add_argument("--method", help="default: the best for this kind of source")
    parser.add_argument("--dev", type=Path, help="data on which to tune the decoding weights")
    parser.add_argument("source", help="a model, or `universal`")
    parser.add_argument("data", type=Path)
    parser.add_argument("lexicon", type=Path)
    parser.add_argument("model", type=Path)
    args = parser.parse_args()

    source, lexicon = load_model(args.source), load_lexicon(args.lexicon)
    speech, dev = load_corpus(args.data), args.dev and load_corpus(args.dev)
    extras = Options(read_features=load_features)
    adapt_speech(source, speech, lexicon, args.model, args.method, dev, extras)


if __name__ == "__main__":
    run_step(main)
