"""Options that several commands share, and the summary that they all print."""

import argparse
import sys
from typing import Any

import phoneport

MODEL_HELP = "a model's folder, or `universal` for the bundled multilingual model"


def add_encoding(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--encoding", metavar="NAME", help="the code page of files that are not Unicode: cp1250"
    )


def add_corpus(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "corpus",
        metavar="CORPUS",
        help="a folder of recordings, one audio file, a CSV or TSV list, or a Kaldi data directory",
    )
    add_reading(parser)


def add_reading(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the corpus")
    for name, what in (("tier", "tier or Toolbox marker"), ("speaker", "speaker")):
        group.add_argument(
            f"--{name}",
            dest=f"{name}s",
            action="append",
            default=[],
            metavar="NAME",
            help=f"use only this {what}; may be repeated, and may hold *",
        )
    group.add_argument(
        "--channel",
        metavar="N",
        help="the channel to hear: 1, 2, left or right; by speaker, as Ana=1,Ben=2; `each` apart;"
        " or their `mix` (default: the mix, unless annotated speakers have a channel each)",
    )
    add_encoding(group)
    group.add_argument("--allow-pipes", action="store_true", help="run the commands in wav.scp")


def add_pronunciations(parser: argparse.ArgumentParser, default: str) -> None:
    group = parser.add_argument_group(f"pronunciations (default: {default})")
    group.add_argument("--lexicon", metavar="F", help="words and their phones")
    group.add_argument("--spelling", metavar="F", help="a table from your letters to IPA")
    group.add_argument("--voice", metavar="NAME", help="an eSpeak NG voice, such as cs or es-419")
    group.add_argument(
        "--alphabet",
        choices=("ipa", "arpabet", "xsampa"),
        help="of the sounds in the lexicon, or else in the table (default: told from them)",
    )


def add_index_options(parser: argparse.ArgumentParser) -> None:
    add_encoding(parser)
    add_pronunciations(parser, "those of the model that made the index")
    add = parser.add_argument_group("lattice indexes").add_argument
    add("--fuse", action="append", default=[], metavar="INDEX", help="another source's lattices")
    add(
        "--mapping",
        dest="mappings",
        action="append",
        default=[],
        metavar="DIR",
        help="a learnt phone mapping for each index in turn (default: by articulatory features)",
    )


def open_index(args: argparse.Namespace) -> "phoneport.Searcher":
    names = ("fuse", "mappings", "lexicon", "spelling", "voice", "alphabet", "encoding")
    return phoneport.open_index(args.index, **{name: getattr(args, name) for name in names})


def keywords(args: argparse.Namespace) -> dict[str, Any]:
    """The parsed arguments, for the API function whose parameters have the same names."""
    return vars(args)


def report(summary: "phoneport.Summary", next_step: str = "") -> None:
    first, *others = summary.written
    wrote = f"{first} and {len(others)} more" if others else first
    print(f"Used {summary}.\nWrote {wrote}", file=sys.stderr)
    if next_step:
        print(f"Next: {next_step}", file=sys.stderr)
