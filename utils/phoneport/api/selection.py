"""The options that say which of a keyword's candidates a search returns."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import TypedDict

from phoneport.api.engines import FrameEngine, LatticeEngine
from phoneport.errors import InputError
from phoneport.formats.annotations.tiers import matches
from phoneport.formats.keywords.hits import Hit
from phoneport.formats.keywords.marks import read_marks
from phoneport.search.decisions import Decider, runners_up

Engine = FrameEngine | LatticeEngine


class SearchOptions(TypedDict, total=False):
    """`transcripts` and `marks` are used unless they are False.

    `tone` says whether tone counts. By default it does in a keyword that is typed with tone marks.
    """

    keep_all: bool
    threshold: float | None
    limit: int | None
    speakers: Sequence[str]
    recordings: Sequence[str]
    untranscribed: bool
    transcripts: bool
    marks: bool
    tone: bool | None


def speakers_of(engine: Engine) -> list[str]:
    heard = (turn[2] for recording in engine.recordings.values() for turn in recording.turns)
    return sorted({*heard, *(sentence.speaker for sentence in engine.transcripts.sentences)})


def _among(
    given: Sequence[str], known: Callable[[], Collection[str]], what: str, path: Path
) -> Callable[[str], bool]:
    patterns = [given] if isinstance(given, str) else given
    for pattern in patterns:
        if not any(matches(name, [pattern]) for name in known()):
            some = ", ".join(sorted(known())[:20])
            remedy = f"Choose from {some}" if some else "Run `phoneport index` again"
            raise InputError(f"has no {what} {pattern!r}", path, remedy=remedy)
    return cache(lambda name: not patterns or matches(name, patterns))


def _threshold(engine: Engine, threshold: float | None) -> float:
    if threshold is None:
        return engine.threshold
    if math.isnan(threshold) or (isinstance(engine, FrameEngine) and not 0 <= threshold <= 1):
        cause = f"the threshold is {threshold:g}, and no probability"
        raise InputError(cause, remedy="Give a number from 0 to 1, such as 0.5")
    return threshold


def make_decider(engine: Engine, path: Path, marks: Path, options: SearchOptions) -> Decider:
    if (limit := options.get("limit")) is not None and limit < 1:
        raise InputError(f"the limit is {limit}", remedy="Ask for 1 hit or more")
    named = options.get("recordings", ())
    is_speaker = _among(options.get("speakers", ()), lambda: speakers_of(engine), "speaker", path)
    is_recording = _among(_without_endings(named, engine), engine.audio.keys, "recording", path)
    reads, untranscribed = options.get("transcripts", True), options.get("untranscribed")

    def wanted(hit: Hit) -> bool:
        if untranscribed and any(engine.transcripts.around(hit)):
            return False
        return is_speaker(hit.speaker) and is_recording(hit.recording)

    verdicts = read_marks(marks) if options.get("marks", True) and marks.exists() else []
    more = runners_up(engine.seconds) if isinstance(engine, FrameEngine) else 1 << 30
    return Decider(
        _threshold(engine, options.get("threshold")),
        more if options.get("keep_all") else 0,
        limit,
        wanted,
        engine.recordings,
        engine.transcripts if reads and engine.transcripts.sentences else None,
        [mark for mark in verdicts if mark.recording in engine.audio],
    )


def _without_endings(names: Iterable[str], engine: Engine) -> list[str]:
    """A recording may be given by its file's name."""
    names = [names] if isinstance(names, str) else list(names)
    files = {file.name: name for name, file in engine.audio.items()} if names else {}
    return [name if name in engine.audio else files.get(name, name) for name in names]
