"""Praat TextGrids. The long and the short form hold the same values; the rest is comment.

Not through praatio, which refuses or renames tiers of the same name, and strips labels.
"""

import re
from collections.abc import Iterable
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.annotations.tiers import Interval, Tier, without_overlaps
from phoneport.formats.stores.atomic import write_text
from phoneport.formats.text.lines import MAX_TIME, decode, read_bytes

VALUE = re.compile(
    r"""
    "(?P<text>(?:[^"]++|"")*+)"
    | (?<![^\s=])(?P<number>[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?)(?!\S)
    | \[\ *\d*\ *\] | !.*
    """,
    re.VERBOSE,
)
SAVE_AS_TEXT = "In Praat, choose Save as text file"
RECOUNT = "Correct the line that gives their number"


class _Values:
    def __init__(self, source: str, path: Path) -> None:
        self.source, self.path, self.at = source, path, 0
        self.matches = (match for match in VALUE.finditer(source) if match.lastgroup)

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.path, self.source.count("\n", 0, self.at) + 1, SAVE_AS_TEXT)

    def _next(self, kind: str) -> str:
        if (match := next(self.matches, None)) is None:
            raise self.error("is truncated")
        self.at = match.start()
        if match.lastgroup != kind:
            raise self.error(f"a {kind} is expected before {match[0][:40]}")
        return match[kind]

    def text(self) -> str:
        return self._next("text").replace('""', '"')

    def number(self) -> float:
        if abs(value := float(self._next("number"))) > MAX_TIME:
            raise self.error("a number is too large")
        return value


def _read_tier(values: _Values) -> Tier:
    kind, name = values.text(), values.text()
    if kind not in ("IntervalTier", "TextTier"):
        raise values.error(f"unknown kind of tier {kind[:40]!r}")
    points, intervals = kind == "TextTier", []
    _start, _end, count = (values.number() for _ in range(3))
    for _ in range(int(count)):
        start = values.number()
        end = start if points else values.number()
        if (text := values.text()).strip() or points:
            intervals.append(Interval(start, end, text))
    return Tier(name, tuple(intervals), points=points)


def read_textgrid(path: Path, encoding: str | None = None) -> list[Tier]:
    data = read_bytes(path)
    if data.startswith(b"ooBinaryFile"):
        raise InputError("is a binary TextGrid", path, remedy=SAVE_AS_TEXT)
    values = _Values(decode(data, path, encoding), path)
    if not values.text().startswith("ooTextFile") or values.text() != "TextGrid":
        raise values.error("is not a TextGrid in long or short text form")
    _start, _end = values.number(), values.number()
    if values.source[values.at :][:80].count("<absent>"):
        return []
    tiers = [_read_tier(values) for _ in range(int(values.number()))]
    # Scripts miscount, and the labels past the count would be lost.
    if extra := next((match for match in values.matches if (match["text"] or "").strip()), None):
        line = values.source.count("\n", 0, extra.start()) + 1
        raise InputError("holds more tiers or intervals than it announces", path, line, RECOUNT)
    return tiers


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _time(seconds: float) -> str:
    return f"{seconds:.15f}".rstrip("0").rstrip(".") if seconds < 1e-4 else f"{seconds:.15g}"


def _items(tier: Tier, end: float) -> list[tuple[str, ...]]:
    if tier.points:
        return [(f"number = {_time(p.start)}", f"mark = {_quoted(p.text)}") for p in tier.intervals]
    # Praat wants the gaps as intervals too.
    spans, reached = [], 0.0
    for interval in (*(i for i in tier.intervals if i.end > i.start), Interval(end, end, "")):
        if interval.start > reached + 1e-9:
            spans.append(Interval(reached, interval.start, ""))
            reached = interval.start
        if interval.end > reached + 1e-9:
            spans.append(Interval(reached, interval.end, interval.text))
            reached = interval.end
    return [
        (f"xmin = {_time(s.start)}", f"xmax = {_time(s.end)}", f"text = {_quoted(s.text)}")
        for s in spans
    ]


def format_textgrid(tiers: Iterable[Tier], seconds: float) -> str:
    """The long form, for a recording of this length."""
    tiers = without_overlaps(tiers)
    end = max([seconds, *(interval.end for tier in tiers for interval in tier.intervals)])
    span = ["xmin = 0", f"xmax = {_time(end)}"]
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *span]
    lines += ["tiers? <exists>", f"size = {len(tiers)}", "item []:"]
    for number, tier in enumerate(tiers, 1):
        kind, label = ("TextTier", "points") if tier.points else ("IntervalTier", "intervals")
        items = _items(tier, end)
        body = [f'class = "{kind}"', f"name = {_quoted(tier.name)}", *span]
        body.append(f"{label}: size = {len(items)}")
        for index, fields in enumerate(items, 1):
            body += [f"{label} [{index}]:", *(f"    {field}" for field in fields)]
        lines += [f"    item [{number}]:", *(f"        {line}" for line in body)]
    # Praat ends each value with a space, and some readers count on it.
    return "".join(
        f"{line} \n" if n > 2 and line[-1] != ":" else f"{line}\n" for n, line in enumerate(lines)
    )


def write_textgrid(path: Path, tiers: Iterable[Tier], seconds: float) -> None:
    write_text(path, format_textgrid(tiers, seconds))
