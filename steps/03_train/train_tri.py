"""Train tied triphones with LDA and MLLT. Several languages are pooled by IPA symbol."""

from pathlib import Path

from phoneport.acoustic.gmm.lda import with_front_end
from phoneport.acoustic.gmm.triphones import train_tri
from phoneport.acoustic.storage import load_gmm, save_model
from phoneport.workflow.inputs import load_languages
from phoneport.workflow.step import run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__)
    parser.add_argument("--leaves", type=int, default=0, help="default: by the amount of speech")
    parser.add_argument("--gaussians", type=int, default=0, help="default: likewise")
    parser.add_argument("start", help="the model that gives the first alignment")
    parser.add_argument("languages", nargs="+", type=Path, metavar="DATA LEXICON")
    parser.add_argument("model", type=Path)
    args = parser.parse_args()

    start = load_gmm(args.start)
    data = with_front_end(load_languages(args.languages), start.front_end)
    save_model(train_tri(data, start, args.leaves, args.gaussians), args.model)


if __name__ == "__main__":
    run_step(main)
