"""Join the tables of several recipe runs."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "runs", type=Path, nargs="+", metavar="RUN", help="a run's folder, or its results.tsv"
    )
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="write results.tsv, results.md and report.html here"
    )


def run(args: argparse.Namespace) -> None:
    from phoneport.errors import InputError
    from phoneport.scoring.results import Findings, merge_results
    from phoneport.scoring.tables import markdown

    tables = [path / "results.tsv" if path.is_dir() else path for path in args.runs]
    results = merge_results(tables)
    title = ", ".join(dict.fromkeys(result.recipe for result in results))
    if args.out:
        from phoneport.scoring.report import write_report

        if (args.out / "results.tsv").resolve() in [table.resolve() for table in tables]:
            raise InputError("holds one of the inputs", args.out, remedy="Choose another --out")
        write_report(args.out, title, Findings(results))
    print(markdown(title, results), end="")
