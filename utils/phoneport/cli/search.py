"""Find words, phrases or a spoken example in an index."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from phoneport.cli import options
from phoneport.errors import InputError

if TYPE_CHECKING:
    from phoneport import Hit


def _stretch(text: str) -> tuple[float, float]:
    try:
        start, end = map(float, text.split("-"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not seconds, as in 61.5-62.3") from None
    return start, end


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("index", metavar="INDEX")
    add("keyword", nargs="*", metavar="KEYWORD", help='a word, a "quoted phrase" or /IPA/')
    add("--keywords", type=Path, metavar="F", help="one keyword a line, or a NIST kwlist (.xml)")
    add("--example", type=Path, metavar="AUDIO", help="find what sounds like this")
    add("--at", type=_stretch, metavar="START-END", help="the example's seconds in AUDIO")
    add("--ecf", type=Path, metavar="F", help="keep to the excerpts of this NIST ECF")
    add("--all", action="store_true", help="keep the candidates below the decision threshold")
    add("--out", type=Path, metavar="PATH", help="a file for tsv and kwslist, or else a folder")
    add(
        "--format",
        choices=("tsv", "kwslist", "eaf", "textgrid", "clips"),
        help="default: by the ending of PATH, or tsv",
    )
    options.add_index_options(parser)


def _print_table(hits: Sequence["Hit"]) -> None:
    rows = [("keyword", "recording", "start", "end", "score", "confidence")]
    for hit in hits:
        sure = "" if hit.confidence is None else f"{hit.confidence:.0%}"
        times = (f"{hit.start:.2f}", f"{hit.end:.2f}")
        rows.append((hit.keyword, hit.recording, *times, f"{hit.score:.2f}", sure))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows if hits else ():
        cells = (f"{cell:{side}{n}}" for cell, side, n in zip(row, "<<>>>>", widths, strict=True))
        print("  ".join(cells).rstrip())


def _keywords(args: argparse.Namespace) -> dict[str, str]:
    """Keyword text by its id in a kwslist."""
    from phoneport.formats.keywords.hits import number_keywords, read_keywords
    from phoneport.formats.keywords.nist import read_kwlist

    if args.keywords and args.keywords.suffix.lower() in (".xml", ".kwlist"):
        kwlist = read_kwlist(args.keywords, args.encoding)
        return kwlist | number_keywords(args.keyword, kwlist)
    listed = read_keywords(args.keywords, args.encoding) if args.keywords else []
    return number_keywords([*args.keyword, *listed])


def run(args: argparse.Namespace) -> None:
    from phoneport.formats.keywords.hits import format_hits
    from phoneport.formats.keywords.nist import inside, read_ecf
    from phoneport.formats.paths import refuse_overwriting

    if not (args.keyword or args.keywords or args.example):
        raise InputError("nothing to search for", remedy="Give a KEYWORD, --keywords or --example")
    if args.at and not args.example:
        raise InputError("--at is a stretch of the example", remedy="Give --example too")
    if args.format not in (None, "tsv") and not args.out:
        raise InputError(f"--format {args.format} writes files", remedy="Give --out too")
    refuse_overwriting([args.out] if args.out else [], [args.keywords, args.example, args.ecf])
    keywords, excerpts = _keywords(args), args.ecf and read_ecf(args.ecf)
    searcher = options.open_index(args)
    hits = searcher.search(keywords.values(), keep_all=args.all) if keywords else []
    if args.example:
        hits += searcher.search_example(args.example, *(args.at or ()), keep_all=args.all)
    if args.ecf:
        hits = inside(hits, excerpts)
    if args.out:
        kwlist = args.keywords.name if args.keywords else ""
        searcher.save(hits, args.out, args.format, keywords=keywords, kwlist=kwlist)
    elif args.format:
        print(format_hits(hits), end="")
    else:
        _print_table(hits)
    count = f"{len(hits)} hit{'s' * (len(hits) != 1)}"
    hint = "" if hits or args.all else "; --all shows weaker candidates"
    print(f"Wrote {count} to {args.out}{hint}" if args.out else f"{count}{hint}", file=sys.stderr)
