"""The inner loops of Gaussian mixtures. Each takes whole utterances, and holds no GIL.

`coefficients` is [gaussians, 2 * dimension + 1], and pdf i owns rows offsets[i] to offsets[i + 1].
"""

import numpy as np
from numba import njit

_FRAMES_IN_CACHE = 128
# A Gaussian this many nats under the best of its mixture gets no share of a frame.
_NEGLIGIBLE = 9
_LN_2, _LOG2_E = np.float32(np.log(2)), np.float32(1 / np.log(2))


def _fit(function: np.ufunc, degree: int) -> tuple[np.float32, ...]:
    """The polynomial, highest power first, that is close to `function` from 0 to 1."""
    series = np.polynomial.Chebyshev.interpolate(function, degree, (0, 1))
    return tuple(series.convert(kind=np.polynomial.Polynomial).coef[::-1].astype(np.float32))


# Loops over the C library's exp and log do not vectorise. These are right to float32's precision.
_EXP2, _LOG1P = _fit(np.exp2, 5), _fit(np.log1p, 7)


@njit(inline="always", fastmath=True)
def _exp(x: np.float32) -> np.float32:
    """For x <= 0."""
    power = max(x, np.float32(-60)) * _LOG2_E  # denormals are slow
    whole = np.floor(power)
    r, (a, b, c, d, e, f) = power - whole, _EXP2
    scale = np.int32((np.int32(whole) + 127) << 23).view(np.float32)
    return np.float32((((((a * r + b) * r + c) * r + d) * r + e) * r + f) * scale)


@njit(inline="always", fastmath=True)
def _log(x: np.float32) -> np.float32:
    """For x > 0."""
    bits, (a, b, c, d, e, f, g, h) = np.float32(x).view(np.int32), _LOG1P
    r = np.float32(np.int32(bits & 0x7FFFFF)) * np.float32(2**-23)
    whole = np.float32(np.int32((bits >> 23) - 127)) * _LN_2
    return np.float32(((((((a * r + b) * r + c) * r + d) * r + e) * r + f) * r + g) * r + h + whole)


@njit(cache=True, nogil=True, fastmath=True)
def expand(frames: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """[rows, 2 * dimension + 1] of [x, x * x, 1]."""
    dimension = frames.shape[1]
    out = np.empty((len(rows), 2 * dimension + 1), np.float32)
    for t in range(len(rows)):
        x, linear, square = frames[rows[t]], out[t, :dimension], out[t, dimension:]
        for d in range(dimension):
            linear[d], square[d] = x[d], x[d] * x[d]
        square[dimension] = 1
    return out


@njit(cache=True, nogil=True, fastmath=True)
def _find_peaks(block: np.ndarray, peaks: np.ndarray) -> None:
    for t in range(len(peaks)):
        peaks[t] = block[0, t]
    for g in range(1, len(block)):
        for t in range(len(peaks)):
            peaks[t] = max(peaks[t], block[g, t])


@njit(cache=True, nogil=True, fastmath=True)
def _log_sum(block: np.ndarray, peaks: np.ndarray, out: np.ndarray) -> None:
    _find_peaks(block, peaks)
    out[:] = 0
    for g in range(len(block)):
        for t in range(len(out)):
            out[t] += _exp(block[g, t] - peaks[t])
    for t in range(len(out)):
        out[t] = peaks[t] + _log(out[t])


@njit(cache=True, nogil=True, fastmath=True)
def scores(
    frames: np.ndarray, coefficients: np.ndarray, offsets: np.ndarray, pdfs: np.ndarray
) -> np.ndarray:
    """[frames, pdfs] log likelihoods."""
    bounds = np.zeros(len(pdfs) + 1, np.int64)
    for i, pdf in enumerate(pdfs):
        bounds[i + 1] = bounds[i] + offsets[pdf + 1] - offsets[pdf]
    chosen = np.empty((bounds[-1], coefficients.shape[1]), np.float32)
    for i, pdf in enumerate(pdfs):
        source = coefficients[offsets[pdf] : offsets[pdf + 1]].ravel()
        target = chosen[bounds[i] : bounds[i + 1]].ravel()
        for k in range(len(source)):
            target[k] = source[k]
    out = np.empty((len(frames), len(pdfs)), np.float32)
    room = np.empty(len(chosen) * _FRAMES_IN_CACHE, np.float32)
    for first in range(0, len(frames), _FRAMES_IN_CACHE):
        count = min(_FRAMES_IN_CACHE, len(frames) - first)
        block = room[: len(chosen) * count].reshape(len(chosen), count)
        np.dot(chosen, expand(frames, np.arange(first, first + count)).T, block)
        peaks, sums = np.empty(count, np.float32), np.empty(count, np.float32)
        for i in range(len(pdfs)):
            _log_sum(block[bounds[i] : bounds[i + 1]], peaks, sums)
            for t in range(count):
                out[first + t, i] = sums[t]
    return out


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _to_posteriors(block: np.ndarray, hard: bool) -> float:
    """Turn one mixture's [gaussians, frames] scores into posteriors; return the log likelihood."""
    frames = block.shape[1]
    peaks, totals = np.empty(frames, np.float32), np.zeros(frames, np.float32)
    _find_peaks(block, peaks)
    for row in block:
        for t in range(frames):
            below = row[t] - peaks[t]
            counts = (below == 0) & (totals[t] == 0) if hard else below > -_NEGLIGIBLE
            row[t] = _exp(below) if counts else np.float32(0)
            totals[t] += row[t]
    for row in block:
        for t in range(frames):
            row[t] /= totals[t]
    log_likelihood = 0.0
    for t in range(frames):
        log_likelihood += peaks[t] + _log(totals[t])
    return log_likelihood


@njit(cache=True, nogil=True, fastmath=True)
def accumulate(
    frames: np.ndarray,
    pdfs: np.ndarray,
    coefficients: np.ndarray,
    offsets: np.ndarray,
    hard: bool,
    sums: np.ndarray,
) -> float:
    """Add frames aligned to `pdfs` to `sums`, and return their log likelihood.

    The frames are grouped by pdf, which makes both halves of the work matrix products.
    """
    ends = np.zeros(len(offsets), np.int64)
    for pdf in pdfs:
        ends[pdf + 1] += 1
    ends, order = np.cumsum(ends), np.empty(len(pdfs), np.int64)
    for t, pdf in enumerate(pdfs):
        order[ends[pdf]] = t
        ends[pdf] += 1
    log_likelihood = 0.0
    for pdf in range(len(offsets) - 1):
        own = coefficients[offsets[pdf] : offsets[pdf + 1]]
        total = sums[offsets[pdf] : offsets[pdf + 1]].ravel()
        for first in range(ends[pdf - 1] if pdf else 0, ends[pdf], _FRAMES_IN_CACHE):
            expanded = expand(frames, order[first : min(first + _FRAMES_IN_CACHE, ends[pdf])])
            block = np.dot(own, expanded.T)
            log_likelihood += _to_posteriors(block, hard)
            part = np.dot(block, expanded).ravel()
            for k in range(len(total)):
                total[k] += part[k]
    return log_likelihood
