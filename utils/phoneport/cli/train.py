"""Train a model from scratch. With under an hour of speech, `adapt` does better."""

import argparse

import phoneport
from phoneport.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_corpus(parser)
    add = parser.add_argument
    add("--out", required=True, metavar="MODEL", help="the folder to write")
    add("--kind", choices=("mono", "tri", "neural"), default="mono", help="default: mono")
    add("--dev", metavar="CORPUS", help="other transcribed speech, only to tune weights")
    options.add_pronunciations(parser, "the letters themselves")


def run(args: argparse.Namespace) -> None:
    options.report(phoneport.train(**options.keywords(args)))
