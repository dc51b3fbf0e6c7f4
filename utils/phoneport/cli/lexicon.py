"""Extract a pronunciation dictionary from unsegmented phones and their written translations."""

import argparse
import sys
from pathlib import Path

import phoneport
from phoneport.cli import options

SWITCHES = {
    "monolingual": "use the translations alone, without a word model of the language itself",
    "cache": "let no source word remember its whole target words",
    "pauses": "use --times only to say where entries are spoken, not to find boundaries",
    "merge": "keep separate entries for each source word, as the paper does",
    "feedback": "do not move boundaries to fit the extracted pronunciations",
    "pool": "segment by each translation apart and concatenate the dictionaries, as the paper does",
    "filter": "keep the doubtful entries in lexicon.txt",
}


def add_aligner_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the aligner").add_argument
    sized = "(default: by the size of the corpus)"
    kinds = "ours (the default), or the paper's Model 3P"
    add("--aligner", choices=("phoneport", "model3p"), default="phoneport", help=kinds)
    add("--seed", type=int, default=0, metavar="N")
    add("--chains", type=int, metavar="N", help=f"runs to average {sized}")
    add("--sweeps", type=int, metavar="N", help=f"passes in each run {sized}")
    add("--converge", action="store_true", help="stop by a test; --sweeps is then only a limit")
    ratio = "words of the language per word of the translation, if you know it"
    add("--word-ratio", type=float, metavar="X", help=ratio)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("phones", metavar="PHONES", type=Path, help="lines of `id phone phone ...`")
    add("translations", metavar="TRANSLATION", type=Path, nargs="+", help="lines of `id text`")
    add("--out", required=True, metavar="DIR", type=Path)
    times = "the same phones with times, to find pauses and to link entries to"
    add("--times", metavar="CTM", type=Path, help=times)
    examples = "some of the lines with their true words, as `id p h o | n e s`, to learn from"
    add("--examples", metavar="FILE", type=Path, help=examples)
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
