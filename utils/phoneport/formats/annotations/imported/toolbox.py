"""Toolbox and Shoebox texts: records of fields, each after a backslash marker."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from phoneport.errors import InputError
from phoneport.formats.annotations.imported.passages import Passage, Transcript
from phoneport.formats.annotations.links import Link
from phoneport.formats.annotations.tiers import TRANSCRIPT, TRANSLATION
from phoneport.formats.text.lines import parse_time

# Not any marker: a line of plain text may start with one of Praat's backslash symbols.
SIGN = re.compile(r"^\\(_sh|ref|id|tx|t|ft|lx|ELANBegin)(?!\S)", re.M)
FIELD = re.compile(r"\\(\S+)\s*(.*)")
# Projects choose their own markers. These are customary, in order of preference.
ROLES = {
    TRANSCRIPT: ("tx", "t", "text", "txt", "trs", "orth", "or", "utterance", "transcription"),
    TRANSLATION: ("ft", "f", "fte", "fe", "fg", "tf", "te", "ftn", "fn", "eng", "translation"),
}
TEXT_MARKERS = ("id", "itm", "title")
BEGIN = ("elanbegin", "eudicot0", "begin", "start", "in")
END = ("elanend", "eudicot1", "end", "stop", "out")
SPEAKER = ("elanparticipant", "eudicop", "speaker", "spkr", "sp", "participant")
SOUND = ("wav", "sound", "snd", "aud", "audio", "sf")
# A file, and then perhaps the start and the end in it.
SOUND_VALUE = re.compile(r"(.*?)(?:(?:^|\s+)([\d:.,]+)\s+([\d:.,]+))?")


class Field(NamedTuple):
    marker: str
    value: str
    line: int


def _fields(text: str, path: Path) -> list[Field]:
    fields: list[Field] = []
    for number, line in enumerate(text.split("\n"), 1):
        if match := FIELD.fullmatch(line := line.strip()):
            fields.append(Field(match[1].lower(), match[2], number))
        elif line and fields:
            fields[-1] = fields[-1]._replace(value=f"{fields[-1].value} {line}".strip())
    if text.strip() and not fields:
        raise InputError("has no Toolbox marker such as \\tx", path, remedy="Name plain text .txt")
    return [field for field in fields if not field.marker.startswith("_")]


def _media(fields: Sequence[Field], path: Path) -> tuple[Link, ...]:
    """ELAN lists the linked files at the end, each followed by its offset."""
    links: list[Link] = []
    for marker, value, line in fields:
        if marker == "elanmediaurl":
            links.append(Link((value,)))
        elif marker == "elanmediaorigin" and links:
            origin = parse_time(value, "the media offset", path, line) / 1000
            links[-1] = replace(links[-1], origin=origin)
    return tuple(links)


def _records(fields: Sequence[Field], counts: Counter[str]) -> Iterator[list[Field]]:
    """A record starts at `ref`, or else at the first marker that is as common as the times."""
    timed = max(counts[marker] for marker in (*BEGIN, *SOUND))
    first = next((marker for marker, count in counts.items() if count >= timed), "")
    openers = {"ref" if counts["ref"] else first, *TEXT_MARKERS[:2]}
    record: list[Field] = []
    for field in fields:
        if field.marker in openers and record:
            yield record
            record = []
        record.append(field)
    yield record


def _passage(record: Sequence[Field], path: Path) -> Passage:
    def find(markers: Sequence[str]) -> Field | None:
        return next((f for f in record if f.marker in markers and f.value), None)

    begin, end, speaker, sound = map(find, (BEGIN, END, SPEAKER, SOUND))
    links: tuple[Link, ...] = ()
    if sound and (match := SOUND_VALUE.fullmatch(sound.value)):
        links = (Link((match[1],)),) if match[1] else ()
        if match[2] and not (begin and end):
            begin, end = sound._replace(value=match[2]), sound._replace(value=match[3])
    times = None
    if begin and end:
        first, last = (parse_time(f.value, f"\\{f.marker}", path, f.line) for f in (begin, end))
        times = first, last
    # An interlinear line that was too long is wrapped into several fields with one marker.
    texts: dict[str, str] = {}
    for marker, value, _ in record:
        if marker not in (*BEGIN, *END, *SPEAKER, *SOUND) and not marker.startswith("elanmedia"):
            texts[marker] = f"{texts.get(marker, '')} {value}".strip()
    return Passage(texts, times, speaker.value if speaker else "", links)


def parse_toolbox(text: str, path: Path) -> Transcript:
    fields = _fields(text, path)
    counts, media = Counter(field.marker for field in fields), _media(fields, path)
    if fields and fields[0].marker == "lx":
        raise InputError("is a Toolbox dictionary, not a text", path, remedy="Move it elsewhere")
    roles = {
        marker: role
        for role, markers in ROLES.items()
        for marker in [marker for marker in markers if counts[marker]][:1]
    }
    # Some projects number their sentences with `id`, and have no `ref`.
    has_texts = bool(counts["ref"])
    passages: list[Passage] = []
    links: tuple[Link, ...] = ()
    for passage in (_passage(record, path) for record in _records(fields, counts)):
        titles = [passage.fields[m] for m in TEXT_MARKERS if passage.fields.get(m)]
        if has_texts and titles and "ref" not in passage.fields:
            links = tuple(Link((title,)) for title in titles)
        links = passage.links or links
        if "ref" in passage.fields or not has_texts or roles.keys() & passage.fields.keys():
            passages.append(replace(passage, links=media or links))
    return Transcript(passages, roles)
