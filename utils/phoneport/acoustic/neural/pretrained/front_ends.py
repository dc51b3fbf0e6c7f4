"""What pretrained encoders read, on the same frames as the bundled one."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy.fft

from phoneport.acoustic.features import FrontEnd
from phoneport.extras import require

RATE, WINDOW, SHIFT = 16000, 400, 160
# Log energies are floored this far under the speaker's strongest band (65 dB).
DEPTH = 15.0
_HANN = np.hanning(WINDOW + 1)[:-1].astype(np.float32)


@dataclass(frozen=True)
class LevelledFrontEnd(FrontEnd, ABC):
    """`bands` columns at one level for all speakers, and otherwise as in pretraining."""

    rate: int = RATE
    cepstra: int = 0
    deltas: int = 0
    normalise: str = "level"
    floor: float = 1e-10

    @abstractmethod
    def _analyse(self, windows: np.ndarray) -> np.ndarray:
        """[frames, bands] from [frames, WINDOW] samples."""

    @abstractmethod
    def _loudness(self, own: np.ndarray) -> np.ndarray:
        """Each frame's amplitude."""

    @abstractmethod
    def _levelled(self, own: np.ndarray, mean: np.ndarray, square: np.ndarray) -> np.ndarray:
        """Given the means of the speaker's loud frames, and of their squares."""

    def raw(self, samples: np.ndarray) -> np.ndarray:
        if len(samples) < WINDOW:
            return np.zeros((0, self.bands), np.float32)
        windows = np.lib.stride_tricks.sliding_window_view(samples, WINDOW)[::SHIFT]
        return np.asarray(self._analyse(windows), np.float32)

    def statistics(self, raw: np.ndarray) -> np.ndarray:
        if len(raw):
            loudness = self._loudness(raw)
            raw = raw[loudness >= np.quantile(loudness, 0.95) / 8]
        return super().statistics(raw)

    def finish(self, raw: np.ndarray, statistics: np.ndarray) -> np.ndarray:
        mean, square = (statistics[1:] / max(statistics[0, 0], 1)).astype(np.float32)
        return self._levelled(raw, mean, square)


@cache
def mel_filters(bands: int) -> np.ndarray:
    """[frequencies, bands], as Whisper was trained with."""
    bank = require("transformers.audio_utils", "pretrained").mel_filter_bank
    return np.asarray(bank(WINDOW // 2 + 1, bands, 0, RATE / 2, RATE, "slaney", "slaney"), "f4")


@dataclass(frozen=True)
class MelFrontEnd(LevelledFrontEnd):
    """Whisper's bands as natural logarithms, with the speaker's strongest at zero."""

    def _analyse(self, windows: np.ndarray) -> np.ndarray:
        power = np.abs(scipy.fft.rfft(windows * _HANN)) ** 2
        return np.asarray(np.log(power @ mel_filters(self.bands) + np.float32(self.floor)))

    def _loudness(self, own: np.ndarray) -> np.ndarray:
        return np.asarray(np.exp(own / 2).sum(axis=1))

    def _levelled(self, own: np.ndarray, mean: np.ndarray, square: np.ndarray) -> np.ndarray:
        # Without the lower bound, digital silence would be raised to the level of speech.
        return np.asarray(np.maximum(own - max(mean.max(), -DEPTH), -DEPTH))


@dataclass(frozen=True)
class WaveFrontEnd(LevelledFrontEnd):
    """The 10 ms of samples at the middle of each frame, at about unit variance."""

    bands: int = SHIFT

    def _analyse(self, windows: np.ndarray) -> np.ndarray:
        return np.asarray(windows[:, (WINDOW - SHIFT) // 2 :][:, :SHIFT] - windows.mean())

    def _loudness(self, own: np.ndarray) -> np.ndarray:
        return np.asarray(own.std(axis=1))

    def _levelled(self, own: np.ndarray, mean: np.ndarray, square: np.ndarray) -> np.ndarray:
        return np.asarray(own / np.sqrt(0.6 * square.mean() + np.float32(self.floor)))
