"""Train tied triphones with LDA and MLLT. Several languages are pooled by IPA symbol."""

from phoneport.acoustic.gmm.lda import with_front_end
from phoneport.acoustic.gmm.triphones import train_tri
from phoneport.acoustic.storage import load_gmm, save_model
from phoneport.workflow.inputs import load_languages
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__, "--gaussians model languages... out")
    parser.add_argument("--leaves", type=int, default=0, help="default: by the amount of speech")
    args = parser.parse_args()

    start = load_gmm(args.model)
    data = with_front_end(load_languages(args.languages), start.front_end)
    save_model(train_tri(data, start, args.leaves, args.gaussians or 0), args.out)
