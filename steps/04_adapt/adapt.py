"""Adapt a source model to a target language, by any method of `phoneport adapt`."""

from pathlib import Path

from phoneport.acoustic.decoding.phone_loop import tune_weights
from phoneport.acoustic.methods import Options, find_method
from phoneport.acoustic.storage import load_model, save_model
from phoneport.workflow.inputs import load_lexicon, load_training_set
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
    method = find_method(source, args.method)
    model = method(source, load_training_set(args.data, lexicon, source.front_end), Options())
    if args.dev:
        model = tune_weights(model, load_training_set(args.dev, lexicon, model.front_end).examples)
    save_model(model, args.model)


if __name__ == "__main__":
    run_step(main)
