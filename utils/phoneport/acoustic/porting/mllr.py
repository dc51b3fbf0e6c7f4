"""Maximum likelihood linear regression of the means, by regression classes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from phoneport.acoustic.gmm.mixtures import Mixtures, Statistics
from phoneport.acoustic.gmm.monophones import Gmm, accumulate, align_pdfs
from phoneport.acoustic.training_set import TrainingSet

DEPTH = 5
# A class needs this many frames for each column of its transform.
FRAMES_PER_COLUMN = 25
# Frames' worth of pull towards the parent's means, which keeps the equations solvable.
_PULL = 1.0


def _halves(points: np.ndarray) -> np.ndarray:
    """A mask that cuts `points` in two: two-means, started along the principal axis."""
    centred = points - points.mean(axis=0)
    side = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1] > 0
    for _ in range(10):
        if side.all() or not side.any():
            break
        one, other = centred[side].mean(axis=0), centred[~side].mean(axis=0)
        side = (centred - (one + other) / 2) @ (one - other) > 0
    return np.asarray(side)


def regression_classes(
    mixtures: Mixtures, silent_pdfs: int, depth: int = DEPTH
) -> list[np.ndarray]:
    """The Gaussians of each node of a binary tree, parents before children.

    The first split parts the first `silent_pdfs` pdfs from speech; the others go by the means.
    """
    points = mixtures.means / np.sqrt(mixtures.variances.mean(axis=0))

    def below(members: np.ndarray, levels: int) -> Iterator[np.ndarray]:
        if len(members):
            yield members
        if levels and len(members) > 1:
            side = _halves(points[members])
            if side.any() and not side.all():
                yield from below(members[side], levels - 1)
                yield from below(members[~side], levels - 1)

    everything, silent = np.arange(len(points)), mixtures.owners < silent_pdfs
    return [everything, *below(everything[silent], 0), *below(everything[~silent], depth)]


def _regress(
    inputs: np.ndarray, variances: np.ndarray, counts: np.ndarray, sums: np.ndarray
) -> np.ndarray:
    """[gaussians, dimension] the likeliest means that are linear in `inputs`.

    Row i of the transform solves (sum of n x x' / var_i) w = sum of x * sums_i / var_i.
    """
    weights = (counts[:, None] / variances).T
    grams = np.stack([(inputs.T * weight) @ inputs for weight in weights])
    targets = (sums / variances).T @ inputs
    # With fewer Gaussians than columns many transforms fit, and all give the same means.
    rows = np.linalg.pinv(grams, 1e-10, hermitian=True) @ targets[:, :, None]
    return np.asarray(inputs @ rows[:, :, 0].T)


def mllr_update(
    mixtures: Mixtures, statistics: Statistics, classes: list[np.ndarray]
) -> tuple[Mixtures, int]:
    """Each mean becomes A @ mean + b, by the smallest class around it that has enough frames.

    With too few frames for any class, all means move by one offset. Also returns the number
    of classes that got a transform.
    """
    counts, variances = statistics.occupancy, mixtures.variances
    inputs = np.column_stack([mixtures.means, np.ones(len(counts))])
    residual = (statistics.first - counts[:, None] * mixtures.means) / variances
    means = mixtures.means + residual.sum(0) / ((counts[:, None] / variances).sum(0) + _PULL)
    served = np.full(len(counts), -1)
    for number, rows in enumerate(classes):
        if counts[rows].sum() >= FRAMES_PER_COLUMN * inputs.shape[1]:
            pull = _PULL * inputs.shape[1] / len(rows)
            sums = statistics.first[rows] + pull * means[rows]
            means[rows] = _regress(inputs[rows], variances[rows], counts[rows] + pull, sums)
            served[rows] = number
    return replace(mixtures, means=means), len(np.unique(served[served >= 0]))


def mllr_adapt(seed: Gmm, data: TrainingSet, iterations: int = 4) -> Gmm:
    """Realign and transform the seed's means, `iterations` times."""
    classes = regression_classes(seed.mixtures, seed.states)
    model, likelihoods, transforms = seed, [], 0
    for _ in range(iterations):
        statistics = accumulate(model, data.examples, align_pdfs(model, data.examples))
        likelihoods.append(statistics.log_likelihood / max(statistics.occupancy.sum(), 1))
        mixtures, transforms = mllr_update(seed.mixtures, statistics, classes)
        model = replace(model, mixtures=mixtures)
    made = {"method": "mllr", "minutes": round(data.minutes, 2), "transforms": transforms}
    return replace(
        model, made=seed.made | made | {"log_likelihoods": np.round(likelihoods, 4).tolist()}
    )
