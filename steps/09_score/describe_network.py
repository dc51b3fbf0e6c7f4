"""Tabulate the speech that a multilingual network was trained on."""

from phoneport.acoustic.storage import load_model
from phoneport.scoring.results import Findings, Result, write_findings
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    args = step_parser(__doc__, "model findings").parse_args()
    model = load_model(args.model)
    rows = [
        Result("Training speech", "all", name, "", measure, about[measure], digits=digits)
        for name, about in model.made["languages"].items()
        for measure, digits in (("minutes", 1), ("weight", 2))
    ]
    note = f"The network has {len(model.phones) - 1} phones. Adapt it with --from {args.model}."
    write_findings(args.findings, Findings(rows, notes=[note]))
