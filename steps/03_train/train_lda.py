"""Train a monophone model again over an LDA of spliced frames: its own, or another model's."""

from phoneport.acoustic.gmm import lda
from phoneport.acoustic.storage import load_gmm, save_model
from phoneport.workflow.inputs import load_languages
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__, "model languages... out", model="the one that aligns the data")
    parser.add_argument("--like", metavar="MODEL", help="use this model's LDA")
    parser.add_argument("--splice", type=int, default=lda.SPLICE, help="frames on each side")
    parser.add_argument("--dimension", type=int, default=lda.DIMENSION)
    args = parser.parse_args()

    start = load_gmm(args.model)
    data = lda.with_front_end(load_languages(args.languages), start.front_end)
    if args.like:
        model = lda.with_transform_of(load_gmm(args.like), start, data)
    else:
        model = lda.with_lda(start, data, args.splice, args.dimension)
    save_model(model, args.out)
