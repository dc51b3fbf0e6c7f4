"""Train monophone GMM-HMMs from a flat start. Several languages are pooled by IPA symbol."""

from phoneport.acoustic.gmm.monophones import train_mono
from phoneport.acoustic.storage import save_model
from phoneport.workflow.inputs import load_languages
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    args = step_parser(__doc__, "--gaussians languages... out").parse_args()
    save_model(train_mono(load_languages(args.languages), args.gaussians), args.out)
