"""What the readers of this folder produce, and its conversion to tiers."""

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.annotations.links import Link, name_key, origin_in
from phoneport.formats.annotations.tiers import TRANSCRIPT, Interval, Tier
from phoneport.formats.audio.samples import audio_info

log = logging.getLogger(__name__)

UNINTELLIGIBLE = "[unintelligible]"


@dataclass(frozen=True)
class Passage:
    """One sentence, cue or row: its text by field, and its seconds if it has any."""

    fields: Mapping[str, str]
    times: tuple[float, float] | None = None
    speaker: str = ""
    links: tuple[Link, ...] = ()


@dataclass(frozen=True)
class Transcript:
    """`roles` marks the fields that the format itself declares a transcript or a translation.

    With `unit_unknown`, the times are whole numbers that need not be seconds.
    """

    passages: Sequence[Passage]
    roles: Mapping[str, str] = field(default_factory=dict)
    unit_unknown: bool = False


def _of_recording(passages: Sequence[Passage], path: Path, audio: Path) -> Sequence[Passage]:
    """A file that holds several texts gives a recording those that name it."""
    texts = {passage.links for passage in passages if passage.links}
    if len(texts) < 2:
        return passages
    stem = name_key(audio.stem)
    if not (own := {links for links in texts if any(stem in link.stems for link in links)}):
        cause = f"holds {len(texts)} texts, and none names {audio.name} as its recording or title"
        raise InputError(cause, path, remedy="Export the one text by itself")
    return [passage for passage in passages if passage.links in own]


def _units_a_second(last: float, path: Path, audio: Path) -> int:
    """The largest of the customary units in which the labels fit into the recording."""
    info = audio_info(audio)
    units = {1: "seconds", 1000: "milliseconds", info.rate: "samples", 10**7: "HTK's 100 ns"}
    count = next((n for n in units if last / n <= info.seconds + 1), 1) if last >= 1000 else 1
    if count > 1:
        log.info("%s: the times are read as %s", path, units[count])
    return count


def tiers_of(transcript: Transcript, path: Path, audio: Path) -> list[Tier]:
    """A tier for each field and speaker. A text with no times at all spans the recording."""
    passages = _of_recording(transcript.passages, path, audio)
    ends = [passage.times[1] for passage in passages if passage.times]
    scale = _units_a_second(max(ends), path, audio) if ends and transcript.unit_unknown else 1
    origin = origin_in(passages[-1].links, audio, path) if ends else 0.0
    speakers = {passage.speaker for passage in passages}
    found: dict[tuple[str, str], list[Interval]] = defaultdict(list)
    untimed: dict[str, list[str]] = defaultdict(list)
    for passage in passages:
        for name, text in passage.fields.items():
            if (words := text.split()) and passage.times:
                start, end = (time / scale + origin for time in passage.times)
                found[name, passage.speaker].append(Interval(start, end, " ".join(words)))
            elif words:
                untimed[name] += words
    for name, words in untimed.items():
        if not ends:
            whole = Interval(0.0, audio_info(audio).seconds, " ".join(words))
            found[name, min(speakers) if len(speakers) == 1 else ""] = [whole]
        elif not transcript.roles or transcript.roles.get(name) == TRANSCRIPT:
            log.warning("%s: %r has %d word(s) without times, left out", path, name, len(words))
    return [
        Tier(
            f"{name}@{speaker}" if speaker and "@" not in name and name != speaker else name,
            tuple(sorted(intervals)),
            speaker,
            role=transcript.roles.get(name, ""),
            timed=bool(ends),
        )
        for (name, speaker), intervals in found.items()
    ]
