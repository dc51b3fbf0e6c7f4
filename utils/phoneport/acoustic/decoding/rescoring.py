"""A model's scores, fitted to one corpus in a second and without training.

A linear discriminant learns from an alignment what each state's scores look like in this corpus.
It mends a wrong guess at a letter's sound as well as a strange microphone. No stretch of speech is
scored by a discriminant that saw it, so a wrong transcript cannot vouch for itself.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp

_FOLDS = 5
# Scores further under a frame's best than this tell nothing more.
_DEPTH = 25.0
# A state's mean starts from that of the states like it, which counts as this many frames.
_PRIOR_FRAMES = 60
_RIDGE = 0.01
# With this many frames to learn from, the discriminant has half its final weight.
_HALF_TRUST_FRAMES = 1000
# The weight that the model's own scores lose, for each unit that the discriminant gains.
_DISPLACED = 1.8


def _centred(scores: np.ndarray) -> np.ndarray:
    floored = np.maximum(scores - scores.max(axis=1, keepdims=True), -_DEPTH, dtype=np.float32)
    return np.asarray(floored - floored.mean(axis=1, keepdims=True))


def _discriminant(
    counts: np.ndarray, sums: np.ndarray, squares: np.ndarray, alike: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Weights [states, states] and biases [states] of Gaussians that share one covariance."""
    frames, size = counts.sum(), len(counts)
    covariance = (squares - sums.T @ (sums / np.maximum(counts, 1)[:, None])) / frames
    covariance += (_RIDGE * np.trace(covariance) / size + 1e-3) * np.eye(size)
    like = (alike @ sums + sums.sum(axis=0) / frames) / (alike @ counts + 1)[:, None]
    means = (sums + _PRIOR_FRAMES * like) / (counts + _PRIOR_FRAMES)[:, None]
    weights = np.linalg.solve(covariance, means.T)
    return weights.astype(np.float32), (-0.5 * (means * weights.T).sum(axis=1)).astype(np.float32)


def rescore(
    scores: Sequence[np.ndarray], states: Sequence[np.ndarray], alike: np.ndarray
) -> list[np.ndarray]:
    """Each stretch's [frames, states] log likelihood ratios against speech in general.

    `states` gives each frame's aligned state. `alike` [states, states] is 1 for similar sounds.
    """
    size = len(alike)
    counts, (sums, squares) = np.zeros((_FOLDS, size)), np.zeros((2, _FOLDS, size, size))
    for row, (matrix, aligned) in enumerate(zip(scores, states, strict=True)):
        frames, fold = _centred(matrix), row % _FOLDS
        counts[fold] += np.bincount(aligned, minlength=size)
        sums[fold] += np.eye(size, dtype=np.float32)[aligned].T @ frames
        squares[fold] += frames.T @ frames
    prior = np.log((counts.sum(axis=0) + 1) / (counts.sum() + size)).astype(np.float32)
    rescored = list(scores)
    for fold in range(min(_FOLDS, len(scores))):
        seen, total, square = (part.sum(axis=0) - part[fold] for part in (counts, sums, squares))
        trust = float(0.5 * seen.sum() / (seen.sum() + _HALF_TRUST_FRAMES))
        linear = _discriminant(seen, total, square, alike) if trust else None
        for row in range(fold, len(scores), _FOLDS):
            mixed = (1 - _DISPLACED * trust) * scores[row].astype(np.float32)
            if linear:
                mixed += trust * (_centred(scores[row]) @ linear[0] + linear[1])
            rescored[row] = (mixed - logsumexp(mixed + prior, 1, keepdims=True)).astype(np.float16)
    return rescored
