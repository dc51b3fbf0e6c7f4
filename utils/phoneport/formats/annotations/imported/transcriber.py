"""Transcriber's .trs files: turns, cut at their Sync marks and shared out at their Who marks."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from xml.etree.ElementTree import Element

from phoneport.errors import InputError
from phoneport.formats.annotations.imported.passages import UNINTELLIGIBLE, Passage, Transcript
from phoneport.formats.annotations.links import Link
from phoneport.formats.annotations.tiers import TRANSCRIPT
from phoneport.formats.text.lines import clean, parse_time
from phoneport.formats.text.safe_xml import read_xml

FIELD = "speech"
# "pi" and "pif" are the codes in Transcriber's own menu.
NOT_UNDERSTOOD = re.compile(r"pif?|.*(intelligible|inaudible).*", re.I)


def _is_unknown_speech(event: Element) -> bool:
    """An event with an extent only describes words that are written out."""
    alone = event.get("extent", "instantaneous") == "instantaneous"
    return alone and bool(NOT_UNDERSTOOD.fullmatch(event.get("desc", "")))


def _passages(
    turn: Element, names: Mapping[str | None, str], links: tuple[Link, ...], path: Path
) -> Iterator[Passage]:
    def time(element: Element, key: str) -> float:
        return parse_time(element.get(key, ""), f"the {key} of a {element.tag}", path)

    speakers = [names.get(key) or key for key in turn.get("speaker", "").split()] or [""]
    numbered = {str(number): name for number, name in enumerate(speakers, 1)}
    speaker, starts = speakers[0], [time(turn, "startTime")]
    said: dict[tuple[int, str], str] = defaultdict(str, {(0, speaker): turn.text or ""})
    for mark in turn:
        if mark.tag == "Sync":
            starts.append(time(mark, "time"))
        elif mark.tag == "Who":
            if mark.get("nb") not in numbered:
                cause = f"the turn at {starts[0]} s has no speaker number {mark.get('nb')}"
                raise InputError(cause, path, remedy="Choose its speakers again in Transcriber")
            speaker = numbered[mark.attrib["nb"]]
        event = UNINTELLIGIBLE if _is_unknown_speech(mark) else ""
        said[len(starts) - 1, speaker] += f" {event} {mark.tail or ''}"
    ends = [*starts[1:], time(turn, "endTime")]
    for (at, who), text in said.items():
        yield Passage({FIELD: clean(text)}, (starts[at], ends[at]), who, links)


def read_transcriber(path: Path, encoding: str | None = None) -> Transcript:
    root = read_xml(path, "Trans", encoding)
    names = {speaker.get("id"): speaker.get("name", "").strip() for speaker in root.iter("Speaker")}
    links = (Link((root.get("audio_filename", ""),)),)
    turns = (_passages(turn, names, links, path) for turn in root.iter("Turn"))
    return Transcript([passage for turn in turns for passage in turn], {FIELD: TRANSCRIPT})
