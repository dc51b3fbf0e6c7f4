"""Find words, phrases or a spoken example in an index."""

import argparse
import re
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from phoneport.cli import options
from phoneport.errors import InputError

if TYPE_CHECKING:
    from phoneport import Hit


_KEYWORD = 'a word, a "quoted phrase", /IPA/, a part (wawki*, *kuna, -kuna) or spellings ("a|b")'
_SENTENCE_WIDTH = 70
_MOST_ON_A_TERMINAL = 500


def prepare(words: list[str]) -> list[str]:
    """argparse takes a suffix such as -kuna for an option, unless a space comes first."""
    return [f" {word}" if re.match(r"-[^-\d.]", word) and word != "-h" else word for word in words]


def _stretch(text: str) -> tuple[float, float]:
    try:
        start, end = map(float, text.split("-"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not seconds, as in 61.5-62.3") from None
    return start, end


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("index", metavar="INDEX")
    add("keyword", nargs="*", metavar="KEYWORD", help=_KEYWORD)
    add("--keywords", type=Path, metavar="F", help="one keyword a line, or a NIST kwlist (.xml)")
    add("--example", type=Path, metavar="AUDIO", help="find what sounds like this")
    add("--at", type=_stretch, metavar="START-END", help="the example's seconds in AUDIO")
    add("--ecf", type=Path, metavar="F", help="keep to the excerpts of this NIST ECF")
    add("--all", action="store_true", help="keep the candidates below the decision threshold")
    add("--out", type=Path, metavar="PATH", help="a file for tables and kwslist, or a folder")
    add(
        "--format",
        choices=("tsv", "csv", "kwslist", "eaf", "textgrid", "clips"),
        help="default: by the ending of PATH, or tsv",
    )
    add = parser.add_argument_group("which hits").add_argument
    add("--threshold", type=float, metavar="P", help="the least probability (default: 0.3)")
    add("--limit", type=int, metavar="N", help="only the best N hits of each keyword")
    for name in ("speaker", "recording"):
        more = f"only of this {name}; may be repeated, and may hold *"
        add(f"--{name}", dest=f"{name}s", action="append", default=[], metavar="NAME", help=more)
    add("--untranscribed", action="store_true", help="only where nobody has transcribed")
    tone = "whether tone counts (default: only in a keyword that is typed with tone marks)"
    add("--tone", action=argparse.BooleanOptionalAction, help=tone)
    for name in ("transcripts", "marks"):
        more = f"let the {name} add and remove hits (default: yes, but not for NIST's files)"
        add(f"--{name}", action=argparse.BooleanOptionalAction, help=more)
    options.add_index_options(parser)


def _print_table(hits: Sequence["Hit"]) -> None:
    """The columns after `confidence` are shown only if they have something to say."""
    rows = [["keyword", "recording", "start", "end", "score", "confidence"]]
    for hit in hits:
        sure = "" if hit.confidence is None else f"{hit.confidence:.0%}"
        times = (f"{hit.start:.2f}", f"{hit.end:.2f}")
        rows.append([hit.keyword, hit.recording, *times, f"{hit.score:.2f}", sure])
    for name in ("source", "speaker", "sentence", "translation"):
        texts = (getattr(hit, name) for hit in hits)
        cells = [text[:_SENTENCE_WIDTH] + "…" * (len(text) > _SENTENCE_WIDTH) for text in texts]
        if any(getattr(hit, name) not in ("", "audio", hit.recording) for hit in hits):
            rows = [[*row, cell] for row, cell in zip(rows, [name, *cells], strict=True)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows if hits else ():
        padded = zip(row, "<<>>>><<<<", widths, strict=False)
        print("  ".join(f"{cell:{side}{width}}" for cell, side, width in padded).rstrip())


def _keywords(args: argparse.Namespace) -> dict[str, str]:
    """Keyword text by its id in a kwslist."""
    from phoneport.formats.keywords.hits import number_keywords, read_keywords
    from phoneport.formats.keywords.nist import read_kwlist

    if args.keywords and args.keywords.suffix.lower() in (".xml", ".kwlist"):
        kwlist = read_kwlist(args.keywords, args.encoding)
        return kwlist | number_keywords(args.keyword, kwlist)
    listed = read_keywords(args.keywords, args.encoding) if args.keywords else []
    return number_keywords([*args.keyword, *listed])


def _choices(args: argparse.Namespace) -> dict[str, Any]:
    """An evaluation must not see the answers, unless they are asked for."""
    from phoneport.api.hit_output import hit_format
    from phoneport.formats.keywords.nist import is_xml

    written = args.out and hit_format(args.format, args.out)
    is_nist = bool(args.ecf or written == "kwslist" or (args.keywords and is_xml(args.keywords)))
    names = ("threshold", "limit", "speakers", "recordings", "untranscribed", "tone")
    helps = {"transcripts": args.transcripts, "marks": args.marks}
    chosen = {name: not is_nist if given is None else given for name, given in helps.items()}
    return {"keep_all": args.all, **{name: getattr(args, name) for name in names}, **chosen}


def run(args: argparse.Namespace) -> None:
    from phoneport.formats.keywords.hits import format_hits
    from phoneport.formats.keywords.nist import inside, read_ecf
    from phoneport.formats.paths import refuse_overwriting

    if not (args.keyword or args.keywords or args.example):
        raise InputError("nothing to search for", remedy="Give a KEYWORD, --keywords or --example")
    if args.at and not args.example:
        raise InputError("--at is a stretch of the example", remedy="Give --example too")
    if args.format not in (None, "tsv", "csv") and not args.out:
        raise InputError(f"--format {args.format} writes files", remedy="Give --out too")
    refuse_overwriting([args.out] if args.out else [], [args.keywords, args.example, args.ecf])
    keywords, excerpts = _keywords(args), args.ecf and read_ecf(args.ecf)
    searcher, choices = options.open_index(args), _choices(args)
    if shortened := args.limit is None and not (args.out or args.format) and sys.stdout.isatty():
        choices["limit"] = _MOST_ON_A_TERMINAL
    hits = searcher.search(keywords.values(), **choices) if keywords else []
    if args.example:
        hits += searcher.search_example(args.example, *(args.at or ()), **choices)
    if args.ecf:
        hits = inside(hits, excerpts)
    if args.out:
        kwlist = args.keywords.name if args.keywords else ""
        searcher.save(
            hits, args.out, args.format, keywords=keywords, kwlist=kwlist, transcripts=True
        )
    elif args.format:
        print(format_hits(hits, delimiter="," if args.format == "csv" else "\t"), end="")
    else:
        _print_table(hits)
    count = f"{len(hits)} hit{'s' * (len(hits) != 1)}"
    hint = "" if hits or args.all else "; --all or --threshold shows weaker candidates"
    if shortened and _MOST_ON_A_TERMINAL in Counter(hit.keyword for hit in hits).values():
        hint = (
            f"; these are a keyword's best {_MOST_ON_A_TERMINAL}, and --limit or --out gives more"
        )
    print(f"Wrote {count} to {args.out}{hint}" if args.out else f"{count}{hint}", file=sys.stderr)
