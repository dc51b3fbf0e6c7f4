"""Extract a pronunciation dictionary from unsegmented phones and their written translations."""

import argparse
import sys
from pathlib import Path

import phoneport
from phoneport.cli import options

SWITCHES = {
    "monolingual": "use the translations alone, without a word model of the language itself",
    "merge": "keep separate entries for each source word, as the paper does",
    "feedback": "do not move boundaries to fit the extracted pronunciations",
    "pool": "segment by each translation apart and concatenate the dictionaries, as the paper does",
    "filter": "keep the doubtful entries in lexicon.txt",
}


def add_aligner_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the aligner").add_argument
    sized = "(default: by the size of the corpus)"
    add("--seed", type=int, default=0, metavar="N")
    add("--chains", type=int, metavar="N", help=f"runs to average {sized}")
    add("--sweeps", type=int, metavar="N", help=f"passes in each run {sized}")
    ratio = "words of the language per word of the translation, if you know it"
    add("--word-ratio", type=float, metavar="X", help=ratio)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("phones", metavar="PHONES", type=Path, help="lines of `id phone phone ...`")
    add("translations", metavar="TRANSLATION", type=Path, nargs="+", help="lines of `id text`")
    add("--out", required=True, metavar="DIR", type=Path)
    add("--times", metavar="CTM", type=Path, help="the same phones with times, to link entries to")
    options.add_encoding(parser)
    add_aligner_options(parser)
    group = parser.add_argument_group("switches, for comparing methods")
    for name, meaning in SWITCHES.items():
        group.add_argument(f"--no-{name}", dest=name, action="store_false", help=meaning)


def run(args: argparse.Namespace) -> None:
    found = phoneport.extract_dictionary(**vars(args))
    print(
        f"Cut {found.lines} lines into {found.words} words: {len(found.entries)} entries, "
        f"and {len(found.doubtful)} doubtful ones.\nWrote {args.out}; start with dictionary.tsv",
        file=sys.stderr,
    )
