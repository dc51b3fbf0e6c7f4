"""Search, listen and mark hits in a web page that only this computer can open."""

import argparse

import phoneport
from phoneport.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("index", metavar="INDEX")
    add("--port", type=int, metavar="N", help="default: 8417 if it is free; 0 takes any")
    add("--marks", metavar="F", help="where marks are kept (default: INDEX.marks.json)")
    options.add_index_options(parser)


def run(args: argparse.Namespace) -> None:
    phoneport.serve(options.open_index(args), port=args.port, marks=args.marks)
