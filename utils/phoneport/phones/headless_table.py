"""Telling titles and the order of columns in a table of spellings and sounds with no header."""

import logging
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from phoneport.phones.ipa import unreadable

log = logging.getLogger(__name__)

_PHONETIC = re.compile(r"[\u0250-\u02b8ˈˌː˥-˩ŋθðχβ\u0361]|^/.*/$|^\[.*\]$")
_CAPITALISED, _YEAR = re.compile(r"\b[A-ZÀ-Þ][a-zß-ÿ]{2}"), re.compile(r"\d{4}")
_TITLE_ROWS = 3


class Row(NamedTuple):
    """Further cells follow the sounds after tabs."""

    line: int
    written: str
    sounds: str

    @property
    def second(self) -> str:
        return self.sounds.partition("\t")[0]

    @property
    def text(self) -> str:
        return f"{self.written} {self.sounds}".strip()


# Judges a row, given those below it.
IsTitle = Callable[[Row, Sequence[Row]], bool]


def _phonetic(cell: str) -> int:
    """1 if this has a symbol that spellings seldom have, and -1 if it has one that IPA lacks."""
    if any(char.isalpha() and not char.isascii() for char in unreadable(cell.lower())):
        return -1
    return int(bool(_PHONETIC.search(cell)))


def _sounds_come_first(rows: Sequence[Row]) -> bool:
    """Told by the spaces between phones, or else by the symbols."""
    rows = [row for row in rows if row.sounds]
    spaced = sum((" " in row.written) - (" " in row.second) for row in rows)
    if 2 * abs(spaced) > len(rows):
        return spaced > 0
    back = forth = 0
    # A table from IPA to X-SAMPA has capitals in its second column.
    for row in (row for row in rows if not row.second.isupper()):
        vote = _phonetic(row.written) - _phonetic(row.sounds)
        digraph = len(row.written) == 1 < len(row.second)
        back, forth = back + (vote > 0) * (1 + digraph), forth + (vote < 0)
    return back > max(1, 3 * forth)


def _words_come_last(rows: Sequence[Row]) -> bool:
    """In lines such as `ʃ ɪ p ship`, the last field is longer and more varied than the first."""
    ends = [(row.written, row.sounds.split()[-1]) for row in rows if " " in row.sounds]
    ends = [(first, last) for first, last in ends if len(first) < 4 and _phonetic(first) >= 0]
    if 2 * len(ends) <= len(rows):
        return False
    firsts, lasts = zip(*ends, strict=True)
    longer = sum(sum(map(str.isalpha, last)) - len(first) for first, last in ends)
    return longer > 1.5 * len(ends) and len({*lasts}) >= len({*firsts})


def _turned(rows: list[Row], in_cells: bool) -> list[Row] | None:
    if not in_cells and _words_come_last(rows):
        ends = ((row.line, *row.text.rpartition(" ")) for row in rows)
        return [Row(line, word, sounds) for line, sounds, _, word in ends]
    if _sounds_come_first(rows):
        return [Row(row.line, row.second, row.written) if row.sounds else row for row in rows]
    return None


def _looks_like_a_title(row: Row, below: Sequence[Row]) -> bool:
    """It has a capitalised word for its sounds, or a year, as no other row has."""
    if _CAPITALISED.search(row.second) and all(r.second == r.second.lower() for r in below):
        return True
    return bool(_YEAR.search(row.text)) and not any(_YEAR.search(other.text) for other in below)


def settle(rows: list[Row], in_cells: bool, path: Path, is_title: IsTitle) -> list[Row]:
    """The rows with their spellings first and without titles. Each guess is told to the user.

    `in_cells` is whether the columns are set apart by something other than spaces.
    """
    if turned := _turned(rows, in_cells):
        advice = "A header row such as `spelling,IPA` would settle it"
        log.warning("%s: the sounds seem to come first, and are read so. %s", path, advice)
    kept = turned or rows
    for typed in rows[: min(_TITLE_ROWS, len(rows) - 1)]:
        if not (_looks_like_a_title(kept[0], kept[1:]) or is_title(kept[0], kept[1:])):
            break
        log.warning("%s, line %d: %r is taken for a title", path, typed.line, typed.text)
        kept = kept[1:]
    return kept
