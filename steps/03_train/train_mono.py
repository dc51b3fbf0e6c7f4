"""Train monophone GMM-HMMs from a flat start. Several languages are pooled by IPA symbol."""

from pathlib import Path

from phoneport.acoustic.gmm.monophones import train_mono
from phoneport.acoustic.storage import save_model
from phoneport.workflow.inputs import load_languages
from phoneport.workflow.step import run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__)
    parser.add_argument("--gaussians", type=int, help="default: by the amount of speech")
    parser.add_argument("languages", type=Path, nargs="+", metavar="DATA LEXICON")
    parser.add_argument("model", type=Path)
    args = parser.parse_args()

    save_model(train_mono(load_languages(args.languages), args.gaussians), args.model)


if __name__ == "__main__":
    run_step(main)
