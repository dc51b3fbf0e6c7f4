"""Adapt, index and draft a folder of recordings, and open a page to search and correct them."""

import argparse

import phoneport
from phoneport.cli import options
from phoneport.cli.adapt import ENCODER_HELP


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="FOLDER", help="recordings, with any transcripts beside them")
    add("--port", type=int, metavar="N", help="default: 8417 if it is free; 0 takes any")
    add("--no-browser", dest="browser", action="store_false", help="only print the address")
    add("--work", metavar="DIR", help="where the work is kept (default: FOLDER/phoneport-work)")
    add("--defaults", action="store_true", help="forget the options below, which are remembered")
    add = parser.add_argument_group("adapting").add_argument
    add("--from", dest="source", metavar="MODEL", help=options.MODEL_HELP)
    add("--encoder", metavar="CHECKPOINT", help=ENCODER_HELP)
    add("--text", metavar="F", help="sentences in the language, which improve the drafts")
    options.add_reading(parser)
    options.add_pronunciations(parser, "the letters themselves")


def run(args: argparse.Namespace) -> None:
    phoneport.open_folder(**options.keywords(args))
