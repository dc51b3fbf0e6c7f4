"""Join the experiments' findings into results.tsv, results.md and report.html."""

from dataclasses import replace
from pathlib import Path

from phoneport.formats.text.lines import read_text
from phoneport.scoring.report import write_report
from phoneport.scoring.results import read_findings
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__, "findings... folder", findings="from the scoring steps")
    parser.add_argument("--name", default="results", help="the recipe's name")
    parser.add_argument("--description", help="what the recipe compares")
    parser.add_argument("--settings", type=Path, help="a file to show at the end of the page")
    args = parser.parse_args()

    findings = read_findings(args.findings)
    results = [replace(result, recipe=args.name) for result in findings.results]
    title = f"{args.name}: {args.description}" if args.description else args.name
    appendices = {"Settings": read_text(args.settings)} if args.settings else {}
    write_report(args.folder, title, replace(findings, results=results), appendices)
