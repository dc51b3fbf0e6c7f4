"""Two-column files of spellings and sounds, as editors and spreadsheets save them."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path

from phoneport.errors import InputError

WRITTEN_HEADING = re.compile(r"words?|orth\w*|graphemes?|letters?|spelling|from", re.I)
SOUND_HEADING = re.compile(r"(ipa|phon\w*|pron\w*|sounds?|transcription|to)( \(.*\))?", re.I)


def _delimiter(lines: Sequence[tuple[int, str]]) -> str | None:
    for delimiter in "\t,;":
        if 2 * sum(delimiter in line for _, line in lines) > len(lines):
            return delimiter
    return None


def split_rows(lines: Sequence[tuple[int, str]], path: Path) -> list[tuple[int, str, str]]:
    """(line number, spelling, sounds). A header row names their columns; else spelling is first."""
    delimiter, rows = _delimiter(lines), []
    for number, line in lines:
        if delimiter is None or delimiter not in line:
            cells = line.split(None, 1)
        elif delimiter == "\t" and not re.fullmatch(r'"[^\t]*"\t.*', line):
            cells = line.split("\t")  # X-SAMPA's stress mark is a quotation mark
        else:
            try:
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            except csv.Error as error:
                raise InputError(f"is not valid CSV ({error})", path, number) from None
        if any(cells := [cell.strip() for cell in cells]):
            rows.append((number, cells))
    for index, (_, headings) in enumerate(rows[:4]):
        written = [i for i, heading in enumerate(headings) if WRITTEN_HEADING.fullmatch(heading)]
        sounds = [i for i, heading in enumerate(headings) if SOUND_HEADING.fullmatch(heading)]
        if written and sounds:
            padded = ((n, cells + [""] * len(headings)) for n, cells in rows[index + 1 :])
            return [(n, cells[written[0]], cells[sounds[0]]) for n, cells in padded]
    return [(number, cells[0], "\t".join(cells[1:])) for number, cells in rows]
