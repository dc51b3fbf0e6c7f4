"""Two-column files of spellings and sounds, as editors and spreadsheets save them."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.text.table import join_broken_cells, split_cells
from phoneport.phones.headless_table import IsTitle, Row, settle

WRITTEN_HEADING = re.compile(r"words?|orth\w*|graphemes?|letters?|spelling|from", re.I)
# Dictionary programs' names for the word. They yield to those above.
ENTRY_HEADING = re.compile(r"head ?word|lexeme( form)?|lemma|entry|form|characters?", re.I)
SOUND_HEADING = re.compile(
    r"(ipa|api|afi|(x-?)?sampa|arpabet|(ph|f)on\w*|pron\w*|sounds?|transcription|to)"
    r"( \(.*\)| form| symbols?| transcription)?",
    re.I,
)
# Not the decimal comma of `ship 0,9 ʃ ɪ p`.
COMMA_OR_SEMICOLON = re.compile(r";|(?<! \d),")
# Excel's note of its separator, and the fence around text that was copied from Markdown.
_WRAPPING = re.compile(r'"?sep=."?|```\w*')


def _delimiter(lines: Sequence[tuple[int, str]]) -> str | None:
    if 2 * sum("\t" in line.strip() for _, line in lines) > len(lines):
        return "\t"
    # The first in each line counts: a later cell, such as a gloss, may hold the other sign.
    firsts = Counter(m[0] for _, line in lines if (m := COMMA_OR_SEMICOLON.search(line)))
    return max(",;", key=firsts.__getitem__) if 2 * firsts.total() > len(lines) else None


def _columns(headings: Sequence[str], *patterns: re.Pattern[str]) -> list[int]:
    return [i for p in patterns for i, heading in enumerate(headings) if p.fullmatch(heading)]


def _unindented(cells: list[str]) -> list[str]:
    """Tabs that start a line may be indentation, but not where one cell is all that follows."""
    filled = [i for i, cell in enumerate(cells) if cell]
    return cells[filled[0] :] if filled[1:] else cells


def split_rows(
    lines: Sequence[tuple[int, str]],
    path: Path,
    is_title: IsTitle = lambda row, below: False,
) -> list[Row]:
    """A header row names the columns. Without one, they are told by what they hold.

    `is_title` then judges each of the first rows, given those below it.
    """
    lines = [(number, line) for number, line in lines if not _WRAPPING.fullmatch(line)]
    delimiter, rows = _delimiter(lines), []
    if delimiter != "\t":
        lines = [(number, line.lstrip()) for number, line in lines]
    for number, line in join_broken_cells(lines, delimiter) if delimiter else lines:
        if delimiter is None or delimiter not in line:
            cells = line.split(None, 1)
        else:
            try:
                cells = split_cells(line, delimiter)
            except csv.Error as error:
                raise InputError(f"is not valid CSV ({error})", path, number) from None
        if any(cells := [cell.strip() for cell in cells]):
            rows.append((number, cells))
    for index, (_, headings) in enumerate(rows[:4]):
        written = _columns(headings, WRITTEN_HEADING, ENTRY_HEADING)
        sounds = _columns(headings, SOUND_HEADING)
        if written and sounds:
            width = len(headings)
            body = rows[index + 1 :]
            if delimiter == "\t" and headings[0]:
                body = [(n, _unindented(cells) if cells[width:] else cells) for n, cells in body]
            padded = ((n, cells + [""] * width) for n, cells in body)
            return [Row(n, cells[written[0]], cells[sounds[0]]) for n, cells in padded]
    if delimiter == "\t":
        rows = [(number, _unindented(cells)) for number, cells in rows]
    found = [Row(number, cells[0], "\t".join(cells[1:]).rstrip("\t")) for number, cells in rows]
    return settle(found, delimiter is not None, path, is_title)
