"""Pitch, for tone: the smoothest path through normalised cross-correlations, as in RAPT."""

from dataclasses import dataclass

import numpy as np
import soxr
from numba import njit

from phoneport.acoustic.features import FrontEnd
from phoneport.acoustic.spectra import FRAME_LENGTH, FRAME_SHIFT

_RATE = 4000
_SHIFT, _WINDOW = round(_RATE * FRAME_SHIFT), round(_RATE * FRAME_LENGTH)
_SHORTEST_LAG, _LONGEST_LAG = _RATE // 500, _RATE // 60
# The cost of a jump, per unit of log pitch, and of a lag, whose double correlates just as well.
_JUMP, _LAG_COST = 1.2, 0.0025
_NEIGHBOURHOOD = np.hanning(151)
COLUMNS = 4
_BORROWED_FRAMES = 100


@njit(cache=True, nogil=True, fastmath=True)
def _correlations(samples: np.ndarray, frames: int, ballast: float) -> np.ndarray:
    """[frames, lags from 0]. `samples` has _LONGEST_LAG zeros before it, and more after."""
    out = np.zeros((frames, _LONGEST_LAG + 2), np.float32)
    for t in range(frames):
        for lag in range(_SHORTEST_LAG - 1, _LONGEST_LAG + 2):
            early = samples[t * _SHIFT + _LONGEST_LAG - lag // 2 :]
            late = early[lag:]
            both = first = second = np.float32(0)
            for i in range(_WINDOW):
                both += early[i] * late[i]
                first += early[i] * early[i]
                second += late[i] * late[i]
            out[t, lag] = both / (np.sqrt(first * second) + ballast)
    return out


@njit(cache=True, nogil=True, fastmath=True)
def _best_lags(correlations: np.ndarray) -> np.ndarray:
    lags = np.arange(_SHORTEST_LAG, _LONGEST_LAG + 1)
    places, score = _JUMP * np.log(lags), np.zeros(len(lags))
    came_from = np.empty((len(correlations), len(lags)), np.int16)
    for t in range(len(correlations)):
        before = score.copy()
        for i in range(len(lags)):
            best, origin = before[i], i
            for j in range(len(lags)):
                arriving = before[j] - abs(places[i] - places[j])
                if arriving > best:
                    best, origin = arriving, j
            came_from[t, i] = origin
            score[i] = best + correlations[t, lags[i]] * (1 - _LAG_COST * lags[i])
    path, at = np.empty(len(correlations), np.int64), score.argmax()
    for t in range(len(path) - 1, -1, -1):
        path[t], at = lags[at], came_from[t, at]
    return path


def track(samples: np.ndarray, rate: int, frames: int) -> np.ndarray:
    """[frames, 2] on the frames of `spectra`: log hertz, and voicing from 0 to 1."""
    if frames == 0:
        return np.zeros((0, 2), np.float32)
    low = soxr.resample(np.asarray(samples, np.float32), rate, _RATE)
    # Taking out the slow part removes hum and rumble, which correlate at every lag.
    low = np.pad(low, (_LONGEST_LAG, 2 * _WINDOW))
    low -= np.convolve(low, np.full(41, 1 / 41, np.float32), "same")
    correlations = _correlations(low, frames, 0.003 * _WINDOW * float(np.mean(low**2)) + 1e-12)
    lags = _best_lags(correlations)
    left, peak, right = (correlations[np.arange(frames), lags + side] for side in (-1, 0, 1))
    between = ((right - left) / np.maximum(4 * peak - 2 * (left + right), 1e-3)).clip(-0.5, 0.5)
    voicing = ((peak - 0.45) / 0.4).clip(0, 1)
    return np.column_stack([np.log(_RATE / (lags + between)), voicing]).astype(np.float32)


def tone_features(tracked: np.ndarray, usual: float) -> np.ndarray:
    """[frames, COLUMNS]: voicing; height over the `usual` log pitch and over that nearby; slope."""
    if len(tracked) < 2:
        return np.zeros((len(tracked), COLUMNS), np.float32)
    height, voicing = (tracked[:, 0] - usual).clip(-0.7, 0.7), tracked[:, 1]

    def around(values: np.ndarray) -> np.ndarray:
        return np.convolve(values, _NEIGHBOURHOOD)[len(_NEIGHBOURHOOD) // 2 :][: len(values)]

    local = height - around(height * voicing) / (around(voicing) + 1)
    slope = np.gradient(height).clip(-0.04, 0.04)
    columns = [np.full(len(height), 3), 15 * height, 20 * local, 150 * slope]
    return np.asarray(np.column_stack(columns) * voicing[:, None], np.float32)


def vary(features: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Tone features as a speaker with another range, or in another register, would give them."""
    varied = features.copy()
    varied[:, 1:] *= np.exp(random.normal(0, 0.15))
    varied[:, 1] += random.normal(0, 0.2) * features[:, 0]
    return varied


@dataclass(frozen=True)
class PitchFrontEnd(FrontEnd):
    rate: int = 16000
    normalise: str = "pitch"
    raw_dimension = 2
    dimension = COLUMNS

    def raw(self, samples: np.ndarray) -> np.ndarray:
        spare = len(samples) - round(self.rate * FRAME_LENGTH)
        return track(samples, self.rate, max(0, spare // round(self.rate * FRAME_SHIFT) + 1))

    def statistics(self, raw: np.ndarray) -> np.ndarray:
        """Each frame counts by its voicing."""
        return np.stack([raw[:, 1].astype(np.float64) @ raw**power for power in range(3)])

    def steadied(self, own: np.ndarray, others: np.ndarray) -> np.ndarray:
        return np.asarray(own + _BORROWED_FRAMES * others / max(others[0, 0], 1))

    def finish(self, raw: np.ndarray, statistics: np.ndarray) -> np.ndarray:
        return tone_features(raw, statistics[1, 0] / max(statistics[0, 0], 1e-6))
