"""Front ends: from audio to speaker-normalised feature matrices, kept on disk."""

import tempfile
import threading
import weakref
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, pairwise
from typing import overload

import numpy as np
from numba import njit

from phoneport.acoustic import spectra
from phoneport.formats.audio.samples import duration, read_samples
from phoneport.formats.corpus import Utterance
from phoneport.parallel import grouped, progress, thread_map

# Log energies this far under a speaker's level count as silence (about 52 dB).
DYNAMIC_RANGE = 12.0
# The average voice of a corpus counts as this many frames of each speaker.
_BORROWED_FRAMES = 100
_SECONDS_A_GROUP = 60


@dataclass(frozen=True)
class FrontEnd:
    """Frames are 25 ms long and 10 ms apart.

    `cepstra` = 0 keeps the log mel bands. `deltas` is the highest order appended; `splice` is
    the number of frames stacked on each side. `normalise` is per speaker: "none", "mean",
    "variance" (with the mean), or "speech" (bands only: a floor, then the mean of louder frames).
    `floor` is added to each band's energy, in the place of Kaldi's dither.
    """

    rate: int = 8000
    bands: int = 23
    cepstra: int = 13
    deltas: int = 2
    splice: int = 0
    normalise: str = "variance"
    floor: float = 100.0

    @property
    def raw_dimension(self) -> int:
        return self.cepstra or self.bands

    @property
    def dimension(self) -> int:
        return self.raw_dimension * (1 + self.deltas) * (1 + 2 * self.splice)

    def raw(self, samples: np.ndarray) -> np.ndarray:
        """[frames, raw_dimension], before normalisation."""
        bands = spectra.filterbank(samples, self.rate, self.bands, self.floor)
        return spectra.cepstra(bands, self.cepstra) if self.cepstra else bands

    def statistics(self, raw: np.ndarray) -> np.ndarray:
        """[3, raw_dimension] count, sum and sum of squares, to be added up per speaker."""
        if self.normalise == "speech" and len(raw):
            loudness = np.exp(raw / 2).sum(axis=1)
            raw = raw[loudness >= np.quantile(loudness, 0.95) / 8]
        wide = raw.astype(np.float64)
        return np.stack([np.full(raw.shape[1], len(raw)), wide.sum(0), (wide * wide).sum(0)])

    def finish(self, raw: np.ndarray, statistics: np.ndarray) -> np.ndarray:
        """[frames, dimension]: normalised, with deltas and spliced."""
        if self.normalise == "none":
            statistics = np.zeros_like(statistics)
        depth = DYNAMIC_RANGE if self.normalise == "speech" else np.inf
        frames = _finish(raw, statistics, depth, self.normalise == "variance", self.deltas)
        return splice(frames, self.splice)

    def steadied(self, own: np.ndarray, others: np.ndarray) -> np.ndarray:
        """`own` statistics, with a few frames of `others` at the same loudness."""
        if self.normalise != "speech" or not own[0, 0] or not others[0, 0]:
            return own
        borrowed = others / others[0, 0]
        borrowed[1] += (own[1] / own[0] - borrowed[1]).mean()
        return np.asarray(own + _BORROWED_FRAMES * borrowed)


WIDEBAND = FrontEnd(rate=16000, bands=30)
NETWORK_BANDS = FrontEnd(rate=16000, bands=40, cepstra=0, deltas=0, normalise="speech")


def toward(front_end: FrontEnd, own: np.ndarray, others: np.ndarray) -> np.ndarray:
    """A speaker's statistics, steadied by those of `others`.

    The mean of one short clip says more about its phones than about its speaker.
    """
    return front_end.steadied(own, others)


def side_by_side(widths: Iterable[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate(widths, initial=0))]


@dataclass(frozen=True)
class JoinedFrontEnd(FrontEnd):
    """The columns of several front ends, which have the same rate and frames."""

    parts: tuple[FrontEnd, ...] = ()

    @property
    def raw_dimension(self) -> int:
        return sum(part.raw_dimension for part in self.parts)

    @property
    def dimension(self) -> int:
        return sum(part.dimension for part in self.parts)

    def _each(self, method: str, *matrices: np.ndarray) -> np.ndarray:
        places = side_by_side(part.raw_dimension for part in self.parts)
        shares = ([matrix[:, place].copy() for matrix in matrices] for place in places)
        pairs = zip(self.parts, shares, strict=True)
        return np.hstack([getattr(part, method)(*own) for part, own in pairs])

    def raw(self, samples: np.ndarray) -> np.ndarray:
        return np.hstack([part.raw(samples) for part in self.parts])

    def statistics(self, raw: np.ndarray) -> np.ndarray:
        return self._each("statistics", raw)

    def steadied(self, own: np.ndarray, others: np.ndarray) -> np.ndarray:
        return self._each("steadied", own, others)

    def finish(self, raw: np.ndarray, statistics: np.ndarray) -> np.ndarray:
        return self._each("finish", raw, statistics)


def _finish(
    raw: np.ndarray, statistics: np.ndarray, depth: float, unit_variance: bool, order: int
) -> np.ndarray:
    """Floor at `depth` under the highest mean, normalise, and append deltas as Kaldi does."""
    length, width = raw.shape
    out = np.empty((length, width * (order + 1)), np.float32)
    if length == 0:
        return out
    mean, square = statistics[1:] / max(statistics[0, 0], 1)
    floor = np.float32(mean.max() - depth)
    spread = np.sqrt(np.maximum(square - mean * mean, 1e-3)) if unit_variance else np.ones(width)
    moments = np.array([np.maximum(mean, floor), spread], np.float32)
    flats = np.empty((order + 1, (length + 4 * order) * width), np.float32)
    _fill(raw, floor, moments, flats, out)
    return out


# It keeps the GIL: it is over sooner than another thread would wake.
@njit(cache=True, error_model="numpy")
def _fill(
    raw: np.ndarray, floor: np.float32, moments: np.ndarray, flats: np.ndarray, out: np.ndarray
) -> None:
    """Only loops: expressions on whole arrays take seconds to compile."""
    (length, width), order = raw.shape, len(flats) - 1
    shift, spread = moments[0], moments[1]
    # One long loop vectorises, where rows of 13 do not.
    for t in range(length + 4 * order):
        row, target = raw[min(max(t - 2 * order, 0), length - 1)], flats[0, t * width :]
        for d in range(width):
            target[d] = (max(row[d], floor) - shift[d]) / spread[d]
    for level in range(order + 1):
        flat = flats[level]
        for t in range(length):
            source, target = flat[(t + 2 * (order - level)) * width :], out[t, level * width :]
            for d in range(width):
                target[d] = source[d]
        if level < order:
            a, b, c, e = flat, flat[width:], flat[3 * width :], flat[4 * width :]
            deltas = flats[level + 1]
            for i in range((length + 4 * (order - level - 1)) * width):
                deltas[i] = np.float32(0.1) * (c[i] - b[i]) + np.float32(0.2) * (e[i] - a[i])


def splice(frames: np.ndarray, context: int) -> np.ndarray:
    if context == 0:
        return frames
    rows = np.arange(len(frames))[:, None] + np.arange(-context, context + 1)
    width = frames.shape[1] * rows.shape[1]
    return frames[rows.clip(0, max(len(frames) - 1, 0))].reshape(len(frames), width)


class Features(Sequence[np.ndarray]):
    """One [frames, dimension] matrix per utterance. They wait in a temporary file, not memory."""

    def __init__(
        self, front_end: FrontEnd, speakers: Sequence[str], raw: Iterable[np.ndarray]
    ) -> None:
        self.front_end, self.speakers = front_end, speakers
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._lock = threading.Lock()
        self.statistics: dict[str, np.ndarray] = defaultdict(
            lambda: np.zeros((3, front_end.raw_dimension))
        )
        lengths = []
        for matrix, speaker in zip(raw, speakers, strict=True):
            self._file.write(matrix.astype(np.float32, copy=False).tobytes())
            self.statistics[speaker] += front_end.statistics(matrix)
            lengths.append(len(matrix))
        self.overall = sum(self.statistics.values(), np.zeros((3, front_end.raw_dimension)))
        self.statistics = {
            speaker: toward(front_end, own, self.overall)
            for speaker, own in self.statistics.items()
        }
        self.lengths = np.array(lengths, np.int64)
        self._starts = np.cumsum(self.lengths) - self.lengths

    def raw(self, index: int) -> np.ndarray:
        matrix = np.empty((self.lengths[index], self.front_end.raw_dimension), np.float32)
        with self._lock:
            self._file.seek(int(self._starts[index]) * matrix.shape[1] * matrix.itemsize)
            self._file.readinto(matrix.data)
        return matrix

    def __len__(self) -> int:
        return len(self.lengths)

    @overload
    def __getitem__(self, index: int) -> np.ndarray: ...
    @overload
    def __getitem__(self, index: slice) -> list[np.ndarray]: ...
    def __getitem__(self, index: int | slice) -> np.ndarray | list[np.ndarray]:
        if isinstance(index, slice):
            return [self[i] for i in range(len(self))[index]]
        return self.front_end.finish(self.raw(index), self.statistics[self.speakers[index]])


def extract(utterances: Sequence[Utterance], front_end: FrontEnd) -> Features:
    def analyse(group: Sequence[Utterance]) -> list[np.ndarray]:
        # All are decoded first: threads that alternate between the two kinds of work collide more.
        clips = [read_samples(utterance, front_end.rate) for utterance in group]
        return [front_end.raw(samples) for samples in clips]

    raw = chain.from_iterable(thread_map(analyse, grouped(utterances, duration, _SECONDS_A_GROUP)))
    speakers = [utterance.speaker for utterance in utterances]
    return Features(front_end, speakers, progress(raw, "features", len(utterances)))
