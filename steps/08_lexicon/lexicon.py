"""From phones and translations to a dictionary in one step: the same as `phoneport lexicon`."""

from phoneport.cli.lexicon import add_arguments, run
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__)
    add_arguments(parser)
    run(parser.parse_args())
