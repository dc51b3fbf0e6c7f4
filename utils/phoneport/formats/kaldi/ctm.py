"""Timed words or phones, and the CTM format: `recording channel start duration text`."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.stores.atomic import write_text
from phoneport.formats.text.lines import as_field, as_fields, parse_number, read_fields

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Token:
    """A word or a phone. Times are seconds in the recording, and channels count from 0."""

    recording: str
    start: float
    end: float
    text: str
    speaker: str = ""
    channel: int | None = None
    confidence: float | None = None
    subtype: str = "lex"  # in an RTTM, also frag for a fragment, fp for a filled pause, and others


def write_ctm(path: Path, tokens: Iterable[Token]) -> None:
    """Sorted by recording, channel and time, as sclite requires."""
    tokens = list(tokens)
    names = as_fields(token.recording for token in tokens)
    for name, written in names.items():
        if written != as_field(name):
            log.warning(
                "%s: %r is called %s, as %s is another", path, name, written, as_field(name)
            )
    lines = (
        f"{names[t.recording]} {(t.channel or 0) + 1} {t.start:.3f} {t.end - t.start:.3f} "
        f"{as_field(t.text)}{'' if t.confidence is None else f' {t.confidence:.3f}'}\n"
        for t in sorted(tokens, key=lambda t: (names[t.recording], t.channel or 0, t.start))
    )
    write_text(path, "".join(lines))


def parse_duration(field: str, path: Path, line: int) -> float:
    if (seconds := parse_number(field, "the duration", path, line)) < 0:
        raise InputError(f"the duration {field} is negative", path, line, "Correct it")
    return seconds


def read_ctm(path: Path, encoding: str | None = None) -> list[Token]:
    tokens = []
    for line, fields in read_fields(path, encoding):
        if fields[0].startswith(";;"):
            continue
        if len(fields) < 5:
            remedy = "Write: recording channel start duration word"
            raise InputError("too few fields for CTM", path, line, remedy)
        start = parse_number(fields[2], "the start", path, line)
        length = parse_duration(fields[3], path, line)
        tokens.append(Token(fields[0], start, start + length, fields[4]))
    return tokens
