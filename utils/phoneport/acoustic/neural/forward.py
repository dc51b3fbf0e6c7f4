"""A network's operations as kernels, which need neither PyTorch nor the GIL."""

import numpy as np
from numba import njit

NORM_EPSILON = 1e-5
# The frames and the bands that a convolution over both takes in.
PATCH = (3, 5)
_FRAMES_IN_CACHE = 32


@njit(cache=True, nogil=True, fastmath=True)
def layer_norm(x: np.ndarray) -> np.ndarray:
    width, out = x.shape[1], np.empty_like(x)
    for t in range(len(x)):
        total = square = np.float32(0)
        for d in range(width):
            total += x[t, d]
        mean = total / np.float32(width)
        for d in range(width):
            square += (x[t, d] - mean) * (x[t, d] - mean)
        scale = np.float32(1 / np.sqrt(square / width + NORM_EPSILON))
        for d in range(width):
            out[t, d] = (x[t, d] - mean) * scale
    return out


@njit(cache=True, nogil=True)
def _in_context(x: np.ndarray, dilation: int) -> np.ndarray:
    """[frames, 3 * width]: frames t - dilation, t and t + dilation, with zeros past the ends."""
    out = np.empty((len(x), 3 * x.shape[1]), np.float32)
    for t in range(len(x)):
        for side in range(3):
            source, target = t + (side - 1) * dilation, out[t, side * x.shape[1] :]
            if 0 <= source < len(x):
                for d in range(x.shape[1]):
                    target[d] = x[source, d]
            else:
                target[: x.shape[1]] = 0
    return out


@njit(cache=True, nogil=True)
def affine(
    x: np.ndarray, weights: np.ndarray, bias: np.ndarray, dilation: int, rectified: bool
) -> np.ndarray:
    out = np.empty((len(x), len(bias)), np.float32)
    if len(x):
        np.dot(_in_context(x, dilation) if dilation else x, weights.T, out)
    lowest = np.float32(0 if rectified else -np.inf)
    for t in range(len(out)):
        for d in range(len(bias)):
            out[t, d] = max(out[t, d] + bias[d], lowest)
    return out


@njit(cache=True, nogil=True)
def patches(x: np.ndarray, weights: np.ndarray, bias: np.ndarray) -> np.ndarray:
    """[frames, bands / 2, outputs] from [frames, bands, channels], with zeros past the edges."""
    frames, bands, channels = x.shape
    places, span = bands // 2, PATCH[1] * channels
    flat = x.reshape(frames, bands * channels)
    out = np.empty((frames * places, len(bias)), np.float32)
    for first in range(0, frames, _FRAMES_IN_CACHE):
        last = min(first + _FRAMES_IN_CACHE, frames)
        taken = np.zeros(((last - first) * places, PATCH[0] * span), np.float32)
        for row in range(len(taken)):
            start = (2 * (row % places) - PATCH[1] // 2) * channels
            low, high = max(start, 0), min(start + span, bands * channels)
            for side in range(PATCH[0]):
                t = first + row // places + side - PATCH[0] // 2
                if 0 <= t < frames:
                    source, target = flat[t, low:high], taken[row, side * span + low - start :]
                    for d in range(len(source)):
                        target[d] = source[d]
        np.dot(taken, weights.T, out[first * places : last * places])
        for row in range(first * places, last * places):
            for d in range(len(bias)):
                out[row, d] = max(out[row, d] + bias[d], np.float32(0))
    return out.reshape(frames, places, len(bias))
