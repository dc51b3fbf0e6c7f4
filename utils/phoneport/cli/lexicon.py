"""Extract a pronunciation dictionary from unsegmented phones and their written translations."""

import argparse
import sys
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

from phoneport.cli import options

SWITCHES = {
    "monolingual": "use the translations alone, without a word model of the language itself",
    "merge": "keep separate entries for each source word, as the paper does",
    "feedback": "do not move boundaries to fit the extracted pronunciations",
    "pool": "segment by each translation apart and concatenate the dictionaries, as the paper does",
    "filter": "keep the doubtful entries in lexicon.txt",
}


def _between(kind: Callable[[str], float], low: float, high: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not low <= (value := kind(text)) <= high:
            raise argparse.ArgumentTypeError(f"must be from {low} to {high}")
        return value

    return number


def add_aligner_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the aligner").add_argument
    sized = "(default: by the size of the corpus)"
    add("--seed", type=_between(int, 0, 2**32), default=0, metavar="N")
    add("--chains", type=_between(int, 1, 100), metavar="N", help=f"runs to average {sized}")
    add("--sweeps", type=_between(int, 3, 1000), metavar="N", help=f"passes in each run {sized}")
    add(
        "--word-ratio",
        type=_between(float, 0.1, 10),
        metavar="X",
        help="words of the language per word of the translation, if you know it",
    )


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
    from phoneport.discovery.aligner import AlignerOptions
    from phoneport.discovery.discover import ExtractionOptions, align_all, discover
    from phoneport.discovery.reading import log_problems, read_parallel
    from phoneport.discovery.times import read_times
    from phoneport.discovery.writing import prepare_folder, write_discovery

    corpus, problems = read_parallel(args.phones, args.translations, args.encoding)
    times, untimed = read_times(args.times, corpus, args.encoding) if args.times else (None, [])
    log_problems(problems := problems + untimed)
    prepare_folder(args.out, [args.phones, *args.translations, args.times])
    aligner = AlignerOptions(args.seed, args.chains, args.sweeps, args.word_ratio, args.monolingual)
    extraction = ExtractionOptions(args.merge, args.feedback, args.pool, args.filter)
    found = discover(corpus, align_all(corpus, aligner), extraction)
    write_discovery(args.out, corpus, found, asdict(aligner) | asdict(extraction), problems, times)
    print(
        f"Cut {len(corpus.ids)} lines into {len(found.words)} words: {len(found.lexicon)} entries, "
        f"and {len(found.entries) - len(found.lexicon)} doubtful ones.\n"
        f"Wrote {args.out}; start with dictionary.tsv",
        file=sys.stderr,
    )
