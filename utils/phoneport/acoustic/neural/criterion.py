"""Lattice-free MMI with a cross-entropy term, on chunks cut anywhere from aligned speech.

The numerator is the chunk's own state sequence, held loosely to the alignment's times, so the
network can mend the alignment as it learns. The denominator is a phone bigram loop.
"""

import numpy as np
from numba import njit

from phoneport.acoustic.neural.model import STATES

SKIP = 0.02
# Below the floor of the likelihoods. A network that trains long on little speech otherwise learns
# to skip one state of a phone always, and recognition, which skips none, then drops the phone.
SKIP_ONLY_IF_FORCED = 1e-12
# Log score lost per frame between a frame and its state's place in the alignment.
_ANCHOR = 0.7
_REACH = 5
_TINY = 1e-30


@njit(cache=True, nogil=True, fastmath=True)
def numerator(
    likelihoods: np.ndarray, pdfs: np.ndarray, edges: np.ndarray, skip: float = SKIP
) -> np.ndarray:
    """[frames, pdfs] occupancies, where state s emits pdfs[s] at about edges[s] to edges[s + 1]."""
    frames, states = len(likelihoods), len(pdfs)
    emission = np.zeros((frames, states + 2))
    for s in range(states):
        first, last = int(edges[s]) - _REACH, int(edges[s + 1]) + _REACH + 1
        for t in range(max(first, 0), min(last, frames)):
            away = max(edges[s] - t - 0.5, t + 0.5 - edges[s + 1], 0.0)
            emission[t, s] = likelihoods[t, pdfs[s]] * np.exp(-_ANCHOR * away)
    alpha = np.zeros((frames, states))
    alpha[0] = emission[0, :states]
    for t in range(frames):
        for s in range(states if t else 0):
            arriving = alpha[t - 1, s] + _TINY
            if s >= 1:
                arriving += alpha[t - 1, s - 1]
            if s >= 2:
                arriving += skip * alpha[t - 1, s - 2]
            alpha[t, s] = arriving * emission[t, s]
        alpha[t] /= alpha[t].sum()
    occupancy = np.zeros(likelihoods.shape, np.float32)
    beta = np.ones(states + 2)
    for t in range(frames - 1, -1, -1):
        total = (alpha[t] * beta[:states]).sum()
        for s in range(states):
            occupancy[t, pdfs[s]] += alpha[t, s] * beta[s] / total
        beta *= emission[t]
        beta /= beta.sum()
        for s in range(states):
            beta[s] += beta[s + 1] + skip * beta[s + 2] + _TINY
    return occupancy


@njit(cache=True, nogil=True, fastmath=True)
def denominator(likelihoods: np.ndarray, bigram: np.ndarray) -> np.ndarray:
    """[frames, pdfs] occupancies over all phone sequences, which may start and end in any state."""
    frames, phones = len(likelihoods), len(bigram)
    emission = likelihoods.reshape(frames, phones, STATES)
    alpha = np.empty((frames, phones, STATES))
    alpha[0] = emission[0] / emission[0].sum()
    entering = np.empty(phones)
    for t in range(1, frames):
        entering[:] = 0
        for p in range(phones):
            for q in range(phones):
                entering[q] += alpha[t - 1, p, STATES - 1] * bigram[p, q]
        for p in range(phones):
            for k in range(STATES):
                arriving = alpha[t - 1, p, k - 1] if k else entering[p]
                alpha[t, p, k] = (alpha[t - 1, p, k] + arriving) * emission[t, p, k]
        alpha[t] /= alpha[t].sum()
    occupancy = np.empty((frames, phones, STATES), np.float32)
    beta = np.ones((phones, STATES))
    for t in range(frames - 1, -1, -1):
        both = alpha[t] * beta
        occupancy[t] = both / both.sum()
        beta *= emission[t]
        beta /= beta.sum()
        entering[:] = beta[:, 0]
        for p in range(phones):
            for k in range(STATES - 1):
                beta[p, k] += beta[p, k + 1]
            leaving = 0.0
            for q in range(phones):
                leaving += bigram[p, q] * entering[q]
            beta[p, STATES - 1] += leaving
    return occupancy.reshape(frames, phones * STATES)


def relative_likelihoods(scores: np.ndarray) -> np.ndarray:
    """exp(score - the frame's best score), floored so that no path becomes impossible."""
    return np.asarray(np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), -25)))


def gradient(
    scores: np.ndarray,
    pdfs: np.ndarray,
    edges: np.ndarray,
    bigram: np.ndarray,
    prior: np.ndarray,
    mmi_weight: float,
    skip: float = SKIP,
) -> tuple[np.ndarray, float]:
    """The loss's gradient for [frames, pdfs] log likelihoods, and the cross-entropy per frame."""
    likelihoods = relative_likelihoods(scores)
    target = numerator(likelihoods, pdfs, edges, skip)
    posterior = likelihoods * prior
    posterior /= posterior.sum(axis=1, keepdims=True)
    guess = mmi_weight * denominator(likelihoods, bigram) + (1 - mmi_weight) * posterior
    return guess - target, float(-(target * np.log(posterior)).sum() / len(scores))
