"""The records that every corpus reader produces."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from phoneport.errors import InputError

VIDEO_SUFFIXES = (
    *(".mp4", ".mov", ".webm", ".m4v", ".mkv", ".avi", ".mpg", ".mpeg", ".mts", ".m2ts", ".ts"),
    *(".mxf", ".wmv", ".asf", ".3gp", ".3g2", ".flv", ".f4v", ".ogv", ".vob", ".mod", ".tod"),
    *(".dv", ".qt", ".rm", ".nut"),
)
# Where one recording exists in several formats, the earliest here is used.
AUDIO_SUFFIXES = (
    *(".wav", ".flac", ".sph", ".aif", ".aiff", ".w64", ".rf64", ".caf", ".au", ".g722"),
    *(".wave", ".bwf", ".aifc", ".nist", ".snd", ".voc", ".wv", ".ape", ".tta", ".shn"),
    *(".ogg", ".oga", ".opus", ".m4a", ".mp3", ".aac", ".wma", ".m4b", ".mka", ".weba", ".mp2"),
    *(".mpga", ".ac3", ".eac3", ".oma", ".spx", ".3ga", ".amr", ".awb", ".dss", ".ra"),
    *VIDEO_SUFFIXES,
    ".gsm",
)


@dataclass(frozen=True)
class Utterance:
    """A stretch of one recording. Times are seconds from the start of the audio file.

    `end` is None for "to the end of the file"; `words` is None where there is no transcript.
    `source` is the file that the transcript came from, for messages. `translation` is the free
    translation that the same file gives, if any. `channel` counts from 0, and is None for the mix.
    `typed` keeps the transcript as it stood, once `words` are only the spoken words.
    """

    id: str
    recording: str
    audio: Path
    speaker: str
    words: tuple[str, ...] | None = None
    start: float = 0.0
    end: float | None = None
    source: Path | None = field(default=None, compare=False)
    translation: str = field(default="", compare=False)
    channel: int | None = None
    typed: str = field(default="", compare=False, repr=False)

    @property
    def own_speaker(self) -> str:
        """The speaker, without the recording's name that keeps unnamed speakers apart."""
        return self.speaker.removeprefix(f"{self.recording}:")

    def problem(self, kind: str, detail: str) -> "Problem":
        """`detail` completes a sentence about this utterance, such as "is too short"."""
        path = self.source or self.audio
        named_by_file = path.stem.replace(" ", "_") in self.id and path.suffix
        span = "" if self.end is None else f"{self.start:.2f} to {self.end:.2f} s"
        subject = span if named_by_file else f"{self.id} ({span})" if span else self.id
        return Problem(kind, path, f"{subject} {detail}".strip())


@dataclass(frozen=True)
class Problem:
    """Something that was set aside. Summaries count problems by `kind`."""

    kind: str
    path: Path
    detail: str

    @classmethod
    def from_error(cls, kind: str, error: InputError, path: Path) -> "Problem":
        line = "" if error.line is None else f"line {error.line}: "
        remedy = f". {error.remedy}" if error.remedy else ""
        return cls(kind, Path(error.path or path), f"{line}{error.cause}{remedy}")

    def __str__(self) -> str:
        return f"{self.path}: {self.detail}"


def count_problems(problems: Iterable[Problem]) -> str:
    """Such as "empty audio: 2, no transcript: 1"."""
    counts = Counter(problem.kind for problem in problems)
    return ", ".join(f"{kind}: {count}" for kind, count in counts.most_common())


@dataclass(frozen=True)
class Corpus:
    """`annotations` pairs recordings with the annotation file that belongs to each."""

    path: Path
    utterances: tuple[Utterance, ...]
    problems: tuple[Problem, ...] = ()
    annotations: tuple[tuple[str, Path], ...] = ()

    def keeping(self, results: Iterable[Utterance | Problem]) -> "Corpus":
        """This corpus with only these utterances, and with these problems added."""
        results = list(results)
        return replace(
            self,
            utterances=tuple(r for r in results if isinstance(r, Utterance)),
            problems=(*self.problems, *(r for r in results if isinstance(r, Problem))),
        )
