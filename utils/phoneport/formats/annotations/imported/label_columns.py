"""Which column of a table of labels holds what, from its header or else from its cells."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.annotations.tiers import TRANSCRIPT, TRANSLATION
from phoneport.formats.text.headings import HEADINGS, meaning_of, plain_heading

TIME = re.compile(r"[-−+]?(?:(?:\d+:){0,3}\d+(?:[.,]\d*)?|\.\d+)(?:[eE][-+]?\d+)?")
# From the form that a spreadsheet harms least to the one that cannot be read.
DECIMAL, CLOCK, WHOLE, FRAMES = range(4)
# Shorter whole numbers in front of a text may as well be chapters and verses.
WHOLE_TIME_DIGITS = 4
MEANINGS = HEADINGS | {
    "text": (*HEADINGS["text"], "label", "labels", "annotation", "value"),
    "tier": ("tier", "tier_name"),
    "file": ("file", "file_path"),
    "number": ("line", "id", "index", "no", "number", "#", ""),
}


@dataclass(frozen=True)
class Layout:
    """Positions of columns. The text runs from `rest` to the end of the row, if that is set."""

    start: int
    end: int
    texts: Mapping[str, int]
    roles: Mapping[str, str] = field(default_factory=dict)
    tier: int | None = None
    speaker: int | None = None
    file: int | None = None
    rest: int | None = None
    units: int = 1
    unit_unknown: bool = False
    end_is_duration: bool = False


def _time_columns(rows: Sequence[Sequence[str]]) -> dict[int, int]:
    """The form of each column that mostly holds times. Its other cells are reported later."""
    forms = {}
    for at, cells in enumerate(zip_longest(*rows, fillvalue="")):
        if 2 * len(times := list(filter(TIME.fullmatch, cells))) >= len(cells):
            colons = max(time.count(":") for time in times)
            whole = all(time.isdecimal() for time in times)
            forms[at] = FRAMES if colons > 2 else CLOCK if colons else WHOLE if whole else DECIMAL
    return forms


def _meanings(header: Sequence[str]) -> list[tuple[str, int | None]]:
    """ELAN heads its times in the user's language, but always in this order, and with a unit."""
    meanings = [meaning_of(heading, MEANINGS) for heading in header]
    if any(meaning == "start" for meaning, _ in meanings):
        return meanings
    names = [plain_heading(heading) for heading in header]
    timed = dict.fromkeys(
        n for (n, units), h in zip(names, header, strict=True) if units and " - " in h
    )
    order = dict(zip(timed, ("start", "end", "duration"), strict=False))
    return [(order.get(n, m), units) for (n, units), (m, _) in zip(names, meanings, strict=True)]


def is_header(cells: Sequence[str]) -> bool:
    found = {meaning for meaning, _ in _meanings(cells)}
    return len(cells) > 2 and "start" in found and bool(found & {"end", "duration"})


def _start_and_end(forms: Mapping[int, int], path: Path) -> list[int]:
    """ELAN gives the start, the end and the duration, each in every form that was ticked."""
    if len(forms) == 2 and FRAMES not in forms.values():
        return list(forms)
    for wanted in ((DECIMAL,), (CLOCK,), (DECIMAL, WHOLE)):
        if len(columns := [at for at, form in forms.items() if form in wanted]) >= 2:
            return columns[:2]
    cause = "has no two columns of times in seconds, milliseconds or hh:mm:ss.ms"
    raise InputError(cause, path, remedy="Export it again, with the begin and the end time")


def _from_cells(rows: Sequence[Sequence[str]], delimiter: str, path: Path) -> Layout | None:
    if len(forms := _time_columns(rows)) < 2 and delimiter != "\t":
        return None
    start, end = _start_and_end(forms, path)
    whole = forms[start] == forms[end] == WHOLE
    if whole and all(len("".join(row[end : end + 1])) < WHOLE_TIME_DIGITS for row in rows):
        return None
    names = [at for at in range(start) if at not in forms]
    text = next(at for at in range(end + 1, end + len(forms) + 2) if at not in forms)
    if names:  # ELAN: the tier, the participant, the times, the annotation, its file.
        named = all(row[text + 1 :] and row[text + 1].lower().endswith(".eaf") for row in rows)
        return Layout(
            start,
            end,
            {"labels": text},
            tier=names[0],
            speaker=names[1] if names[1:] else None,
            file=text + 1 if named else None,
            rest=None if named else text,
            units=1000 if whole else 1,
        )
    width = min(max((at + 1 for at, cell in enumerate(row) if cell), default=0) for row in rows)
    if delimiter == "\t" and width > text + 1:
        texts = {f"column {at + 1}": at for at in range(text, width)}
        return Layout(start, end, texts, unit_unknown=whole)
    return Layout(start, end, {"labels": text}, rest=text, unit_unknown=whole)


def _from_header(header: Sequence[str], rows: Sequence[Sequence[str]], path: Path) -> Layout:
    forms = _time_columns(rows)
    meanings = _meanings(header)

    def column(wanted: str) -> int | None:
        own = [at for at, (meaning, _) in enumerate(meanings) if meaning == wanted]
        return min(own, key=lambda at: forms.get(at, DECIMAL), default=None)

    start, end = column("start"), column("duration" if column("end") is None else "end")
    if start is None or end is None or forms.get(start) == FRAMES:
        start, end = _start_and_end(forms, path)
    named = (meaning for meaning, _ in meanings)
    free = [at for at, meaning in enumerate(named) if not meaning and at not in forms]
    roles = {"text": TRANSCRIPT, "translation": TRANSLATION}
    known = {at: role for name, role in roles.items() if (at := column(name)) is not None}
    tier = column("tier")
    whole = forms.get(start) == forms.get(end) == WHOLE
    layout = Layout(
        start,
        end,
        {header[at]: at for at in (*known, *free)},
        {header[at]: role for at, role in known.items() if tier is None},
        tier,
        column("speaker"),
        column("file"),
        end_is_duration=end < len(meanings) and meanings[end][0] == "duration",
    )
    units = meanings[start][1] if start < len(meanings) else None
    return replace(layout, units=units or 1, unit_unknown=whole and not units)


def find_layout(
    header: Sequence[str], rows: Sequence[Sequence[str]], delimiter: str, path: Path
) -> Layout | None:
    """`rows` are those that hold times. None if they are only numbered lines of text."""
    return _from_header(header, rows, path) if header else _from_cells(rows, delimiter, path)
