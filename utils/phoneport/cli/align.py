"""Find the times of the words and phones of transcripts."""

import argparse

import phoneport
from phoneport.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help=options.MODEL_HELP)
    options.add_corpus(parser)
    add("--out", required=True, metavar="PATH", help="a file for ctm, a folder for the others")
    add(
        "--format",
        choices=("ctm", "textgrid", "eaf", "srt", "vtt"),
        help="textgrid and eaf add phones to the words (default: by the ending of PATH, or ctm)",
    )
    options.add_pronunciations(parser, "the model's own")


def run(args: argparse.Namespace) -> None:
    options.report(phoneport.align(**options.keywords(args)))
