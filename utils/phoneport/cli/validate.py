"""List every problem in a corpus. The exit status is 2 if there is one."""

import argparse

import phoneport
from phoneport.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_corpus(parser)
    parser.add_argument(
        "--model", help="compares transcripts with their audio (default: the bundled one)"
    )
    options.add_pronunciations(parser, "the letters themselves")


def run(args: argparse.Namespace) -> int:
    summary = phoneport.validate(**options.keywords(args))
    for problem in sorted(summary.problems, key=lambda problem: (problem.kind, problem.path)):
        print(f"{problem.kind}: {problem}")
    print(f"Usable for training: {summary}")
    # Recordings that are only there to be searched are as they should be.
    return 2 if any(problem.kind != "no transcript" for problem in summary.problems) else 0
