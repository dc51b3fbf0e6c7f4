"""Which drafts to correct next: those whose voices and words the transcripts cover least."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from phoneport.acoustic.features import FrontEnd
from phoneport.formats.audio.samples import read_samples
from phoneport.formats.corpus import Utterance
from phoneport.phones.spelling import normalise_words
from phoneport.workspace.timeline import Line

_FRONT_END = FrontEnd()
MOST_COMPARED, NEIGHBOURS = 400, 20
# A voice is called new if even the nearest transcribed sentence is this much further than usual.
NEW_VOICE = 1.5
# What it costs to turn to another sentence, in seconds of speech.
OVERHEAD_SECONDS = 1.0


@dataclass(frozen=True)
class Suggestion:
    line: Line
    new_voice: bool
    new_words: tuple[str, ...]


def voice_of(stretch: Utterance) -> tuple[float, ...]:
    """The mean cepstrum of the louder half of the frames, without their loudness."""
    cepstra = _FRONT_END.raw(read_samples(stretch, _FRONT_END.rate))
    if not len(cepstra):
        return (0.0,) * (_FRONT_END.cepstra - 1)
    loud = cepstra[cepstra[:, 0] >= np.median(cepstra[:, 0]), 1:]
    return tuple(round(float(mean), 2) for mean in loud.mean(axis=0))


def _seconds(lines: Sequence[Line]) -> np.ndarray:
    return np.array([line.end - line.start for line in lines])


def _nearest(distances: np.ndarray) -> np.ndarray:
    """[rows, NEIGHBOURS] the smallest of each row, or all if there are fewer."""
    return np.sort(distances, axis=1)[:, :NEIGHBOURS]


class _Voices:
    """A voice is new if it is further from the transcribed speech than from other drafts.

    A lone odd sound, such as a cough, is far from both, and gains nothing.
    """

    def __init__(self, drafts: Sequence[Line], known: Sequence[Line]) -> None:
        points = np.array([line.voice for line in (*drafts, *known) if line.voice])
        points /= points.std(axis=0) + 1e-6
        self._own, self._lengths = points[: len(drafts)], _seconds(drafts)
        apart = cdist(self._own, self._own[:: len(drafts) // MOST_COMPARED + 1])
        self._usual = _nearest(apart).mean(axis=1) + 1e-6
        unheard = np.full((len(drafts), NEIGHBOURS), apart.max())
        self._known = _nearest(np.hstack([cdist(self._own, points[len(drafts) :]), unheard]))

    def gains(self) -> np.ndarray:
        strangeness = self._known.mean(axis=1) / self._usual
        return np.asarray(np.maximum(strangeness - 1, 0) ** 2 * self._lengths)

    def is_new(self, row: int) -> bool:
        return bool(self._known[row, 0] > NEW_VOICE * self._usual[row])

    def take(self, row: int) -> None:
        self._known = _nearest(np.hstack([self._known, cdist(self._own, self._own[[row]])]))


class _Words:
    """A word that no transcript holds is worth the number of drafts that hold it."""

    def __init__(self, drafts: Sequence[Line], known: Sequence[Line]) -> None:
        seen = {word for line in known for word in normalise_words(line.text)}
        self._new = [
            [word for word in dict.fromkeys(normalise_words(line.text)) if word not in seen]
            for line in drafts
        ]
        counts = Counter(word for words in self._new for word in words)
        self._column = {word: column for column, word in enumerate(counts)}
        self._worth = np.array([*counts.values(), 0], float)
        columns = np.array([self._column[word] for words in self._new for word in words], int)
        starts = np.cumsum([0, *map(len, self._new)])
        shape = len(drafts), len(self._worth)
        self._holds = csr_array((np.ones(len(columns)), columns, starts), shape)

    def gains(self) -> np.ndarray:
        return np.asarray(self._holds @ self._worth)

    def new_in(self, row: int) -> tuple[str, ...]:
        return tuple(word for word in self._new[row] if self._worth[self._column[word]])

    def take(self, row: int) -> None:
        self._worth[[self._column[word] for word in self._new[row]]] = 0


def suggest(drafts: Sequence[Line], known: Sequence[Line]) -> Iterator[Suggestion]:
    """All `drafts`, best first, each on the assumption that those before it have been corrected.

    Voices and words weigh the same. Only a sample of the `known` lines need have a `voice`.
    """
    if not drafts:
        return
    voices, words = _Voices(drafts, known), _Words(drafts, known)
    cost, left = _seconds(drafts) + OVERHEAD_SECONDS, np.ones(len(drafts), bool)
    while left.any():
        rates = [part.gains() / cost for part in (voices, words)]
        gain = sum(rate / (rate[left].mean() or 1) for rate in rates)
        row = int(np.where(left, gain, -1).argmax())
        yield Suggestion(drafts[row], voices.is_new(row), words.new_in(row))
        left[row] = False
        voices.take(row)
        words.take(row)
