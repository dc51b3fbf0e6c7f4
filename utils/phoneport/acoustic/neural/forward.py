"""The network's scores as one kernel, which needs neither PyTorch nor the GIL."""

import numpy as np
from numba import njit

NORM_EPSILON = 1e-5


@njit(cache=True, nogil=True, fastmath=True)
def _layer_norm(x: np.ndarray, out: np.ndarray) -> None:
    width = x.shape[1]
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


@njit(cache=True, nogil=True)
def _in_context(x: np.ndarray, dilation: int, out: np.ndarray) -> None:
    """[frames, 3 * width]: frames t - dilation, t and t + dilation, with zeros past the ends."""
    for t in range(len(x)):
        for side in range(3):
            source, target = t + (side - 1) * dilation, out[t, side * x.shape[1] :]
            if 0 <= source < len(x):
                for d in range(x.shape[1]):
                    target[d] = x[source, d]
            else:
                target[: x.shape[1]] = 0


@njit(cache=True, nogil=True)
def _affine(
    x: np.ndarray, weights: np.ndarray, bias: np.ndarray, floor: float, out: np.ndarray
) -> None:
    np.dot(x, weights.T, out)
    lowest = np.float32(floor)
    for t in range(len(out)):
        for d in range(len(bias)):
            out[t, d] = max(out[t, d] + bias[d], lowest)


@njit(cache=True, nogil=True)
def forward(
    frames: np.ndarray,
    dilations: np.ndarray,
    front: np.ndarray,
    front_bias: np.ndarray,
    contexts: np.ndarray,
    context_biases: np.ndarray,
    projections: np.ndarray,
    projection_biases: np.ndarray,
    output: np.ndarray,
    output_bias: np.ndarray,
) -> np.ndarray:
    """[frames, pdfs], from the layers that NeuralModel describes."""
    length, width = len(frames), len(front)
    out = np.empty((length, len(output)), np.float32)
    if length == 0:
        return out
    x, spare = np.empty((length, width), np.float32), np.empty((length, width), np.float32)
    hidden = np.empty((length, contexts.shape[1]), np.float32)
    wide = np.empty((length, 3 * frames.shape[1]), np.float32)
    _in_context(frames, 1, wide)
    _affine(wide, front, front_bias, -np.inf, x)
    wide = np.empty((length, 3 * width), np.float32)
    for i, dilation in enumerate(dilations):
        _layer_norm(x, spare)
        _in_context(spare, dilation, wide)
        _affine(wide, contexts[i], context_biases[i], 0.0, hidden)
        _affine(hidden, projections[i], projection_biases[i], -np.inf, spare)
        for t in range(length):
            for d in range(width):
                x[t, d] += spare[t, d]
    _layer_norm(x, spare)
    _affine(spare, output, output_bias, -np.inf, out)
    return out
