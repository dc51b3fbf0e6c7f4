"""Tables of times and text: Audacity's labels, ELAN's and Praat's exports, and spreadsheets."""

import csv
import logging
import re
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.annotations.imported.label_columns import (
    TIME,
    Layout,
    find_layout,
    is_header,
)
from phoneport.formats.annotations.imported.passages import Passage, Transcript
from phoneport.formats.annotations.links import Link
from phoneport.formats.text.headings import UNIT
from phoneport.formats.text.lines import parse_time
from phoneport.formats.text.table import join_broken_cells, split_cells, unprotect

log = logging.getLogger(__name__)

# Audacity follows a label with its frequencies if it was made in a spectrogram.
IGNORED = re.compile(r'"?\\"?[\t,;][-\d.,;\t"]+|[\s,;"]*|"?sep=."?')
ELAN_MEDIA = re.compile(r'"?#(.*?) -- offset: (\d{1,12})')
SPACED = re.compile(rf"\s*({TIME.pattern})(?:\s*[-–]\s*|\s+)({TIME.pattern})(?:\s+(.*))?")
STARTS_WITH_TIME = re.compile(r'\s*"?\d+[.,:]\d')
MAX_TITLE_LINES = 5
REMEDY = "Write the start, the end and the text, with tabs between them"

Row = tuple[int, list[str]]


def _is_timed(cells: Sequence[str]) -> bool:
    return sum(bool(TIME.fullmatch(cell)) for cell in cells) >= 2


def _split(lines: Sequence[tuple[int, str]], delimiter: str) -> list[Row]:
    if delimiter == " ":
        matches = ((number, line, SPACED.fullmatch(line)) for number, line in lines)
        return [(n, list(m.groups("")) if m else [line]) for n, line, m in matches]
    try:
        joined = join_broken_cells(lines, delimiter)
        return [(n, [cell.strip() for cell in split_cells(x, delimiter)]) for n, x in joined]
    except csv.Error:
        return []


def _table(lines: Sequence[tuple[int, str]]) -> tuple[str, list[Row]] | None:
    """The delimiter and the rows, unless this is prose with a number here and there."""
    for delimiter in "\t; ,|":
        rows = _split(lines, delimiter)
        if any(is_header(cells) for _, cells in rows[:MAX_TITLE_LINES]):
            return delimiter, rows
        timed = [_is_timed(cells) for _, cells in rows]
        if any(timed):
            after_title = len(rows) - min(timed.index(True), MAX_TITLE_LINES)
            if delimiter == "\t" or 2 * sum(timed) >= after_title:
                return delimiter, rows
    return None


def _passage(row: Row, layout: Layout, links: tuple[Link, ...], path: Path) -> Passage:
    line, cells = row

    def cell(column: int | None) -> str:
        return cells[column] if column is not None and column < len(cells) else ""

    times = None
    if cell(layout.start) or cell(layout.end):
        start = parse_time(cell(layout.start), "the start", path, line) / layout.units
        end = parse_time(cell(layout.end), "the end", path, line) / layout.units
        times = start, start + end if layout.end_is_duration else end
    fields = {name: unprotect(cell(column)) for name, column in layout.texts.items()}
    if cell(layout.tier) and fields:
        first, *others = fields
        fields = {cell(layout.tier): fields[first]} | {name: fields[name] for name in others}
    links = (Link((cell(layout.file),)),) if cell(layout.file) else links
    return Passage(fields, times, cell(layout.speaker), links)


def _media(text: str, path: Path) -> tuple[Link, ...]:
    found = [match for line in text.split("\n", 20)[:20] if (match := ELAN_MEDIA.match(line))]
    links = tuple(Link((match[1],), int(match[2]) / 1000) for match in found)
    if any(link.origin for link in links):
        log.warning("%s: its media offset is added, so it must not be in the times already", path)
    return links


def _is_words(cells: Sequence[str]) -> bool:
    """As a title is, and a row with a mistyped time is not."""
    return not any(map(TIME.fullmatch, cells)) and not STARTS_WITH_TIME.match(cells[0])


def _head(rows: Sequence[Row]) -> tuple[list[str], int]:
    """The header, if any, and the number of rows before the labels: a title, a row of units."""
    top = [cells for _, cells in rows[:MAX_TITLE_LINES]]
    at = next((at for at, cells in enumerate(top) if is_header(cells)), -1)
    above = list(takewhile(_is_words, top[at + 1 :]))
    if at < 0:
        return next((cells for cells in above if sum(map(bool, cells)) > 2), []), len(above)
    has_units = any(UNIT.fullmatch(f" {cell}") for cells in above[:1] for cell in cells)
    return top[at], at + 1 + has_units


def parse_labels(text: str, path: Path) -> Transcript | None:
    """None if the text is no such table."""
    numbered = enumerate(text.split("\n"), 1)
    lines = [(n, x) for n, x in numbered if not (IGNORED.fullmatch(x) or ELAN_MEDIA.match(x))]
    if (table := _table(lines)) is None:
        return None
    delimiter, rows = table
    header, first = _head(rows)
    data = [cells for _, cells in rows[first:] if _is_timed(cells)]
    if (layout := find_layout(header, data, delimiter, path)) is None:
        return None
    links, passages = _media(text, path), []
    for line, cells in (row for row in rows[first:] if row[1] != header):
        if not _is_timed(cells) and not (header and len(cells) > layout.start + 1):
            raise InputError("is not a label, as other lines are", path, line, REMEDY)
        if header and any(cells[len(header) :]):
            cause = f"the row has {len(cells)} cells and the header has {len(header)}"
            raise InputError(cause, path, line, f"Put cells that hold {delimiter!r} in quotes")
        if (rest := layout.rest) is not None:
            cells = [*cells[:rest], f"{delimiter} ".join(filter(None, cells[rest:]))]
        passages.append(_passage((line, cells), layout, links, path))
    return Transcript(passages, layout.roles, layout.unit_unknown)
