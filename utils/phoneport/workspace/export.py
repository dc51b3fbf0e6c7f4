"""Corrected and drafted sentences as tiers of their own, beside the user's tiers."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.annotations.tiers import Interval, Tier
from phoneport.formats.annotations.writer import SUFFIXES, AnnotationWriter
from phoneport.workspace.folder import Workspace
from phoneport.workspace.timeline import Line


def _tiers(lines: Iterable[Line]) -> list[Tier]:
    """An unfinished sentence has not been called right, so it goes with the draft."""
    intervals = defaultdict(list)
    for line in lines:
        if line.text and line.kind != "transcribed":
            name = "corrected" if line.is_right else "draft"
            intervals[name, line.speaker].append(Interval(line.start, line.end, line.text))
    return [
        Tier(f"{name}@{speaker}" if speaker else name, tuple(found), speaker)
        for (name, speaker), found in sorted(intervals.items())
    ]


def export(space: Workspace, recordings: Iterable[str], out: Path, format: str) -> list[Path]:
    """Write an ELAN file or a TextGrid for each recording that has a correction or a draft."""
    if format not in SUFFIXES:
        raise InputError(f"no format {format!r}", remedy=f"Choose from {', '.join(SUFFIXES)}")
    tiers = {name: found for name in recordings if (found := _tiers(space.lines(name)))}
    if not tiers:
        raise InputError("there are no corrected or drafted sentences to export")
    audio = {name: space.whole(name).audio for name in tiers}
    own = space.recordings.corpus.annotations
    return AnnotationWriter(out, format, audio, own, space.options.get("encoding")).write(tiers)
