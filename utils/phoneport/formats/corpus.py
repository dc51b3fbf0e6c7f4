"""The records that every corpus reader produces."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Utterance:
    """A stretch of one recording. Times are seconds from the start of the audio file.

    `end` is None for "to the end of the file"; `words` is None where there is no transcript.
    """

    id: str
    recording: str
    audio: Path
    speaker: str
    words: tuple[str, ...] | None = None
    start: float = 0.0
    end: float | None = None


@dataclass(frozen=True)
class Problem:
    """Something that was set aside. Summaries count problems by `kind`."""

    kind: str
    path: Path
    detail: str


@dataclass(frozen=True)
class Corpus:
    path: Path
    utterances: tuple[Utterance, ...]
    problems: tuple[Problem, ...] = ()
