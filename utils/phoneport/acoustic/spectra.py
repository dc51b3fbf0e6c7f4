"""Log mel filterbanks and MFCC, with Kaldi's defaults and no dither.

Written here because it is several times as fast as kaldi-native-fbank: benchmarks/kernel_speed.py.
"""

from functools import cache

import numpy as np
import scipy  # which loads scipy.fft when it is used: a search for typed words never does
from numba import njit

FRAME_SHIFT = 0.01
FRAME_LENGTH = 0.025
# A frame stands for the 10 ms at the middle of its window.
FRAME_OFFSET = (FRAME_LENGTH - FRAME_SHIFT) / 2
LOW_HZ = 20.0
_PREEMPHASIS = np.float32(0.97)
_LIFTER = 22
_FLOOR = np.finfo(np.float32).eps
_FRAMES_IN_CACHE = 256


def mel(hertz: np.ndarray | float) -> np.ndarray:
    return np.asarray(1127 * np.log1p(np.asarray(hertz) / 700))


def band_edges(rate: int, bands: int) -> np.ndarray:
    """[bands + 2] mels: band i rises from edge i to edge i + 1 and falls to edge i + 2."""
    return np.linspace(mel(LOW_HZ), mel(rate / 2), bands + 2)


@cache
def _filters(rate: int, bands: int, points: int) -> np.ndarray:
    edges = band_edges(rate, bands)
    bins = mel(np.arange(points // 2 + 1) * rate / points)[:, None]
    triangles = 1 - np.abs(bins - edges[1:-1]) / (edges[1] - edges[0])
    # Each row twice, for the squared real and imaginary parts as they lie in memory.
    return np.repeat(np.maximum(triangles, 0), 2, axis=0).astype(np.float32)


@cache
def _povey_window(length: int) -> np.ndarray:
    return (np.hanning(length) ** 0.85).astype(np.float32)


@cache
def _liftered_dct(bands: int, cepstra: int) -> np.ndarray:
    dct = scipy.fft.dct(np.eye(bands), norm="ortho")[:, :cepstra]
    lifter = 1 + _LIFTER / 2 * np.sin(np.pi * np.arange(cepstra) / _LIFTER)
    return np.asarray(dct * lifter, np.float32)


@njit(cache=True, nogil=True, fastmath=True)
def _window_frames(samples: np.ndarray, shift: int, window: np.ndarray, out: np.ndarray) -> None:
    length = len(window)
    for t in range(len(out)):
        frame, row = samples[t * shift : t * shift + length], out[t]
        total = np.float32(0)
        for i in range(length):
            total += frame[i]
        offset = total / np.float32(length) * (np.float32(1) - _PREEMPHASIS)
        for i in range(length - 1):  # the window is zero at the first sample
            row[i + 1] = (frame[i + 1] - _PREEMPHASIS * frame[i] - offset) * window[i + 1]


@njit(cache=True, fastmath=True)
def _floor(energies: np.ndarray, added: np.float32) -> None:
    for row in energies:
        for band in range(len(row)):
            row[band] = max(row[band], _FLOOR) + added


def filterbank(samples: np.ndarray, rate: int, bands: int, added: float = 0.0) -> np.ndarray:
    """[frames, bands] log(mel energy + added) of samples in -1 to 1, on Kaldi's 16-bit scale."""
    length, shift = int(rate * FRAME_LENGTH), int(rate * FRAME_SHIFT)
    points = 1 << (length - 1).bit_length()
    samples = np.ascontiguousarray(samples, np.float32)
    window = _povey_window(length) * np.float32(32768)
    energies = np.empty((max(0, (len(samples) - length) // shift + 1), bands), np.float32)
    frames = np.zeros((_FRAMES_IN_CACHE, points), np.float32)
    for first in range(0, len(energies), _FRAMES_IN_CACHE):
        block = energies[first : first + _FRAMES_IN_CACHE]
        _window_frames(samples[first * shift :], shift, window, frames[: len(block)])
        spectrum = scipy.fft.rfft(frames[: len(block)]).view(np.float32)
        np.matmul(np.square(spectrum, out=spectrum), _filters(rate, bands, points), out=block)
    _floor(energies, np.float32(added))
    return np.log(energies, out=energies)


def cepstra(log_energies: np.ndarray, count: int) -> np.ndarray:
    """[frames, count] MFCC from log mel energies. The first is C0, not the frame's energy."""
    return np.asarray(log_energies @ _liftered_dct(log_energies.shape[1], count))
