"""Draft a transcript of recordings, or recognise their phones or the words of a list."""

import argparse

import phoneport
from phoneport.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help=options.MODEL_HELP)
    options.add_corpus(parser)
    add("--out", required=True, metavar="PATH", help="a file; or a folder, for a file each")
    add(
        "--format",
        choices=("text", "ctm", "textgrid", "eaf", "srt", "vtt"),
        help="text is `utterance phone phone ...` (default: by the ending of PATH, or text)",
    )
    add = parser.add_argument_group("words instead of phones (choose one)").add_argument
    add("--draft", action="store_true", help="any words, in the spelling of your transcripts")
    add("--all", action="store_true", help="with --draft: also what you have transcribed")
    add("--words", metavar="F", help="any sequence of the words in this list")
    add("--grammar", metavar="F", help="one of the phrases in this file, with (a | b) and [c]")
    add("--arpa", metavar="F", help="an n-gram model in the ARPA format")
    add("--lm-weight", type=float, metavar="X", help="of their probabilities against the sound")
    options.add_pronunciations(parser, "the model's own")


def run(args: argparse.Namespace) -> None:
    options.report(phoneport.transcribe(**options.keywords(args)))
