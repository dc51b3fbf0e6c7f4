"""What people call the columns of a table of speech."""

import re
from collections.abc import Mapping, Sequence

HEADINGS: dict[str, tuple[str, ...]] = {
    "text": ("text", "sentence", "transcript", "transcription", "utterance", "orthography"),
    "translation": ("translation", "free_translation", "ft"),
    "speaker": ("speaker", "speaker_id", "client_id", "participant"),
    "start": ("start", "begin", "start_time", "begin_time", "starttime", "tmin", "onset", "from"),
    "end": ("end", "stop", "end_time", "endtime", "tmax", "to"),
    "duration": ("duration", "dur"),
}
# As in "Start (s)", "start_ms" and ELAN's "Begin Time - ss.msec".
UNIT = re.compile(
    r"[\s_(\[-]+(?:(ms|msec|milliseconds)|s|secs?|seconds|ss\.msec|hh:[\w:.]+)[)\]]?$"
)


def plain_heading(heading: str) -> tuple[str, int | None]:
    """The heading as `begin_time`, and its units in a second if it names any."""
    heading = heading.strip().lower()
    unit = UNIT.search(heading[:200])
    name = re.sub(r"[\s-]+", "_", heading[: unit.start()] if unit else heading)
    return name, unit and (1000 if unit[1] else 1)


def meaning_of(heading: str, meanings: Mapping[str, Sequence[str]]) -> tuple[str, int | None]:
    """The key of `meanings` that lists the heading, or "", and its units in a second."""
    name, units = plain_heading(heading)
    return next((meaning for meaning, names in meanings.items() if name in names), ""), units
