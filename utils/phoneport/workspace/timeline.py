"""A recording's sentences in order, from the user's files, their corrections and the draft."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby
from typing import Literal

from phoneport.acoustic.drafting.sentences import DraftWord
from phoneport.formats.corpus import Utterance
from phoneport.workspace.corrections import Correction

Kind = Literal["transcribed", "corrected", "unfinished", "draft"]


@dataclass(frozen=True)
class Line:
    """`id` is that of a correction. `words` and `voice` come from the draft."""

    recording: str
    start: float
    end: float
    text: str
    kind: Kind
    speaker: str = ""
    translation: str = ""
    id: str | None = None
    words: tuple[DraftWord, ...] = ()
    voice: tuple[float, ...] = ()

    @property
    def is_right(self) -> bool:
        return self.kind in ("transcribed", "corrected")

    def utterance(self, whole: Utterance) -> Utterance:
        """This stretch of the recording `whole`, to learn from."""
        return replace(
            whole,
            id=f"{whole.id}-at-{self.start:.3f}",
            speaker=self.speaker or whole.speaker,
            words=tuple(self.text.split()),
            start=self.start,
            end=self.end,
        )


def middle(stretch: Line | DraftWord | Correction) -> float:
    return (stretch.start + stretch.end) / 2


class Stretches:
    """Finds what lies at a time, among lines that may overlap."""

    def __init__(self, lines: Iterable[Line]) -> None:
        self._lines = sorted(lines, key=lambda line: line.start)
        self._starts = [line.start for line in self._lines]
        self._reach = list(accumulate((line.end for line in self._lines), max))

    def within(self, start: float, end: float) -> list[Line]:
        near = self._lines[bisect_right(self._reach, start) : bisect_left(self._starts, end)]
        return [line for line in near if line.end > start]

    def at(self, time: float) -> list[Line]:
        return self.within(time, time + 1e-6)


def _left_of(draft: Line, taken: Stretches) -> Iterator[Line]:
    """The runs of the draft's words that lie outside everything which the user has written."""
    if not (others := taken.within(draft.start, draft.end)):
        yield draft
        return

    def gap(word: DraftWord) -> tuple[float, float] | None:
        time = middle(word)
        if any(other.start <= time < other.end for other in others):
            return None
        start = max((other.end for other in others if other.end <= time), default=draft.start)
        return start, min((o.start for o in others if o.start > time), default=draft.end)

    for free, run in groupby(draft.words, gap):
        if free and free[0] < free[1]:
            words = tuple(run)
            text = " ".join(word.text for word in words)
            yield replace(draft, start=free[0], end=free[1], text=text, words=words)


def merge(
    recording: str,
    transcribed: Sequence[Line],
    corrections: Iterable[Correction],
    drafts: Sequence[Line],
) -> list[Line]:
    """A correction that the user has since copied into their own file is listed once."""
    own, drafted, lines = Stretches(transcribed), Stretches(drafts), list(transcribed)
    for made in corrections:
        if any(line.text == made.text for line in own.at(middle(made))):
            continue
        kind: Kind = "corrected" if made.checked else "unfinished"
        under = (word for line in drafted.within(made.start, made.end) for word in line.words)
        words = () if made.checked else (*(w for w in under if made.start <= middle(w) < made.end),)
        lines.append(
            Line(recording, made.start, made.end, made.text, kind, made.speaker, "", made.id, words)
        )
    taken = Stretches(lines)
    lines += [rest for draft in drafts for rest in _left_of(draft, taken)]
    return sorted(lines, key=lambda line: (line.start, line.end))
