"""Re-estimate a mapping by aligning a recogniser's lattices to target transcripts."""

from phoneport import learn_mapping
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__, "initial data lexicon lattices... mapping")
    parser.add_argument("--best-path", action="store_true", help="align best paths only")
    args = parser.parse_args()

    options = {"initial": args.initial, "best_path": args.best_path, "lexicon": args.lexicon}
    learn_mapping(args.lattices, args.data, args.mapping, **options)
