"""Prepare recordings for search. Run again, it indexes only what is new or changed."""

import argparse
import shlex

import phoneport
from phoneport.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help=options.MODEL_HELP)
    options.add_corpus(parser)
    add("--out", required=True, metavar="INDEX", help="the folder to write or bring up to date")
    add(
        "--lattices",
        action="store_true",
        help="store phone lattices, for search through a mapping; MODEL may then be `sphinx`",
    )
    add(
        "--transcripts",
        action=argparse.BooleanOptionalAction,
        help="keep the transcripts, so that search returns what they hold (default: for a folder"
        " of recordings, but not for a Kaldi directory or a list)",
    )


def run(args: argparse.Namespace) -> None:
    summary, out = phoneport.index(**options.keywords(args)), shlex.quote(args.out)
    options.report(summary, f"phoneport search {out} WORD, or phoneport serve {out}")
