"""Two-column files of spellings and sounds, as editors and spreadsheets save them."""

import csv
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from phoneport.errors import InputError

WRITTEN_HEADING = re.compile(r"words?|orth\w*|graphemes?|letters?|spelling|from", re.I)
SOUND_HEADING = re.compile(r"(ipa|phon\w*|pron\w*|sounds?|transcription|to)\b", re.I)


def _delimiter(lines: Sequence[tuple[int, str]]) -> str | None:
    for delimiter in "\t,;":
        if 2 * sum(delimiter in line[1:] for _, line in lines) > len(lines):
            return delimiter
    return None


def split_rows(lines: Sequence[tuple[int, str]], path: Path) -> Iterator[tuple[int, str, str]]:
    """(line number, first column, the others joined by tabs), after any title and header row."""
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
            rows.append((number, cells[0], "\t".join(cells[1:])))
    headers = (
        index + 1
        for index, (_, written, sounds) in enumerate(rows[:4])
        if WRITTEN_HEADING.fullmatch(written) and SOUND_HEADING.match(sounds)
    )
    yield from rows[next(headers, 0) :]
