"""Keyword lists, and keyword hits as TSV or CSV."""

import csv
import re
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.stores.atomic import write_text
from phoneport.formats.text.lines import clean, parse_number, read_lines
from phoneport.formats.text.table import (
    format_tsv,
    join_broken_cells,
    protect,
    read_table,
    split_cells,
    unprotect,
)

COLUMNS = ("keyword", "recording", "start", "end", "score", "confidence", "decision")
DETAILS = ("source", "speaker", "sentence", "translation")
KEYWORD_HEADING = re.compile(
    r"(key ?|head ?)?words?|terms?|query|phrases?|lexemes?|lemmas?|lx|vernacular"
    r"|((lexeme|citation|word) )?forms?|spelling|orthography",
    re.I,
)
OTHER_HEADING = re.compile(
    r"gloss(es)?|ge|meanings?|definitions?|translations?|english|id|no\.?|number|#|pos|notes?", re.I
)


@dataclass(frozen=True)
class Hit:
    """Times are seconds in the recording, and a higher score is better.

    `confidence` estimates the probability that the hit is right, where the search is calibrated.
    `decision` says whether the score passes the decision threshold. `source` is "audio",
    "transcript" or "mark": what says that the keyword is here. `channel` counts from 1.
    """

    keyword: str
    recording: str
    start: float
    end: float
    score: float
    confidence: float | None = None
    decision: bool = True
    source: str = "audio"
    speaker: str = ""
    sentence: str = ""
    translation: str = ""
    channel: int = 1


def format_hits(
    hits: Iterable[Hit], more: Mapping[str, Sequence[str]] | None = None, delimiter: str = "\t"
) -> str:
    """A table with a header. `more` holds further columns, each with one cell per hit.

    They come before DETAILS, so that they stay where programs have learnt to find them.
    """
    more = more or {}
    rows = (
        (
            protect(" ".join(hit.keyword.split())),
            protect(hit.recording),
            f"{hit.start:.3f}",
            f"{hit.end:.3f}",
            f"{hit.score:.6f}",
            "" if hit.confidence is None else f"{hit.confidence:.4f}",
            "yes" if hit.decision else "no",
            *(protect(cells[row]) for cells in more.values()),
            *(protect(" ".join(getattr(hit, name).split())) for name in DETAILS),
            str(hit.channel),
        )
        for row, hit in enumerate(hits)
    )
    return format_tsv((*COLUMNS, *more, *DETAILS, "channel"), rows, delimiter)


def write_hits(path: Path, hits: Iterable[Hit], spreadsheet: bool = False) -> None:
    """TSV, or CSV with the byte-order mark without which Excel garbles accents."""
    text = f"\ufeff{format_hits(hits, delimiter=',')}" if spreadsheet else format_hits(hits)
    write_text(path, text)


def read_hits(path: Path, encoding: str | None = None) -> list[Hit]:
    hits = []
    columns = {name: [name] for name in (*COLUMNS, *DETAILS, "channel")}
    for line, row in read_table(path, columns, COLUMNS[:5], encoding):
        start, end, score = (parse_number(row[name], name, path, line) for name in COLUMNS[2:5])
        cell = row.get("confidence")
        hits.append(
            Hit(
                unprotect(row["keyword"]),
                unprotect(row["recording"]),
                start,
                end,
                score,
                parse_number(cell, "confidence", path, line) if cell else None,
                row.get("decision", "").lower() not in ("no", "false", "0"),
                row.get("source") or "audio",
                unprotect(row.get("speaker", "")),
                unprotect(row.get("sentence", "")),
                unprotect(row.get("translation", "")),
                int(parse_number(row.get("channel") or "1", "channel", path, line)),
            )
        )
    return hits


def _keyword_column(lines: list[tuple[int, str]], path: Path) -> list[str]:
    """The cells under a heading such as `keyword`, which may follow a title; else the first."""
    first = (re.search("[\t;,]", re.sub('"[^"]*"', "", line)) for _, line in lines)
    signs = [match[0] for match in first if match]
    delimiter = "\t" if path.suffix.lower() == ".tsv" else max(",;\t", key=signs.count)
    try:
        rows = [split_cells(line, delimiter) for _, line in join_broken_cells(lines, delimiter)]
    except csv.Error as error:
        raise InputError(f"is not valid CSV ({error})", path) from None
    for index, cells in enumerate(rows[:4]):
        for column, cell in enumerate(cells):
            if KEYWORD_HEADING.fullmatch(cell.strip()):
                return [row[column] for row in rows[index + 1 :] if row[column:]]
        if any(cells[1:]) and OTHER_HEADING.fullmatch(cells[0].strip()):
            cause = f"has the columns {', '.join(cells)}, and none is known to hold the keywords"
            raise InputError(cause, path, remedy="Head that column `keyword`")
        if any(cells[1:]):  # no title, so the data has begun, and a later "word" is a gloss
            break
    return [row[0] for row in rows if row]


def read_keywords(path: Path, encoding: str | None = None) -> list[str]:
    """One word or phrase a line, or a column of a CSV or TSV file; without repeats."""
    lines = list(read_lines(path, encoding, indented=True))
    is_table = path.suffix.lower() in (".csv", ".tsv")
    typed = _keyword_column(lines, path) if is_table else [line for _, line in lines]
    keywords = dict.fromkeys(unprotect(" ".join(text.split())) for text in typed if text.strip())
    if not keywords:
        raise InputError("holds no keywords", path, remedy="Write one word or phrase a line")
    return list(keywords)


def number_keywords(keywords: Iterable[str], taken: Container[str] = ()) -> dict[str, str]:
    """Ids for keywords that came without any, as a kwslist needs them."""
    distinct = dict.fromkeys(" ".join(clean(keyword).split()) for keyword in keywords)
    free = (kwid for number in count(1) if (kwid := f"KW-{number:04d}") not in taken)
    return dict(zip(free, distinct, strict=False))
