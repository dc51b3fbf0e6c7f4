"""Front ends: from audio to speaker-normalised feature matrices, kept on disk."""

import tempfile
import threading
import weakref
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import overload

import numpy as np
from numba import njit

from phoneport.acoustic import spectra
from phoneport.formats.audio import read_samples
from phoneport.formats.corpus import Utterance
from phoneport.parallel import progress, thread_map

# Log energies this far under a speaker's level count as silence (about 52 dB).
DYNAMIC_RANGE = 12.0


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
        bands = spectra.filterbank(samples, self.rate, self.bands)
        if self.floor:
            bands = np.log(np.exp(bands) + np.float32(self.floor))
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
        mean, square = statistics[1:] / max(statistics[0, 0], 1)
        if self.normalise == "speech":
            floor = np.float32(mean.max() - DYNAMIC_RANGE)
            raw, mean = np.maximum(raw, floor), np.maximum(mean, floor)
        if self.normalise != "none":
            raw = raw - mean.astype(np.float32)
        if self.normalise == "variance":
            raw /= np.sqrt(np.maximum(square - mean * mean, 1e-3)).astype(np.float32)
        return splice(add_deltas(raw, self.deltas), self.splice)


@njit(cache=True, nogil=True, fastmath=True)
def _filter_frames(frames: np.ndarray, taps: np.ndarray, out: np.ndarray, column: int) -> None:
    for t in range(len(frames)):
        target = out[t, column:]
        for k in range(len(taps)):
            row = frames[min(max(t + k - len(taps) // 2, 0), len(frames) - 1)]
            for d in range(len(row)):
                target[d] += taps[k] * row[d]


def add_deltas(frames: np.ndarray, order: int) -> np.ndarray:
    """Append regression coefficients over two frames each side, as Kaldi's add-deltas does."""
    if order == 0:
        return frames
    width = frames.shape[1]
    out = np.zeros((len(frames), width * (order + 1)), np.float32)
    taps = np.ones(1)
    for level in range(order + 1):
        _filter_frames(frames, taps.astype(np.float32), out, level * width)
        taps = np.convolve(taps, np.arange(-2, 3) / 10)
    return out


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
    raw = thread_map(lambda u: front_end.raw(read_samples(u, front_end.rate)), utterances)
    speakers = [utterance.speaker for utterance in utterances]
    return Features(front_end, speakers, progress(raw, "features", len(utterances)))
