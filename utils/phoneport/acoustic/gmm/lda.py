"""Linear discriminant analysis of spliced frames, and the rotation (MLLT) that follows it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy.linalg
from numba import njit

from phoneport.acoustic.features import Features, FrontEnd
from phoneport.acoustic.gmm.mixtures import Mixtures
from phoneport.acoustic.gmm.model import GmmModel
from phoneport.acoustic.gmm.monophones import (
    FramePdfs,
    Gmm,
    align_pdfs,
    default_gaussians,
    growth_schedule,
    train_mono,
    viterbi_train,
)
from phoneport.acoustic.training_set import Example, TrainingSet
from phoneport.parallel import thread_map

SPLICE = 4
DIMENSION = 40
_EXAMPLES_PER_CHUNK = 64
# Transforms are rounded to this, far above what float64 LAPACK varies by between processors.
_GRID = 2.0**-16


def with_front_end(data: TrainingSet, front_end: FrontEnd) -> TrainingSet:
    """The same speech with other deltas or splicing. The audio is not read again."""
    if front_end == data.front_end:
        return data
    stores = {}
    for key, old in {id(example.store): example.store for example in data.examples}.items():
        stores[key] = Features(front_end, old.speakers, map(old.raw, range(len(old))))
        stores[key].statistics = old.statistics
    examples = tuple(replace(e, store=stores[id(e.store)]) for e in data.examples)
    return replace(data, examples=examples, front_end=front_end)


def spliced(data: TrainingSet, context: int = SPLICE) -> TrainingSet:
    """`context` frames on each side, in the place of deltas."""
    return with_front_end(data, replace(data.front_end, deltas=0, splice=context))


def _rounded(transform: np.ndarray) -> np.ndarray:
    return np.asarray(np.round(transform / _GRID) * _GRID)


def _chunks(examples: Sequence[Example], alignments: FramePdfs) -> list[list[tuple]]:
    pairs = [pair for pair in zip(examples, alignments, strict=True) if pair[1] is not None]
    return [pairs[i : i + _EXAMPLES_PER_CHUNK] for i in range(0, len(pairs), _EXAMPLES_PER_CHUNK)]


@njit(cache=True, nogil=True, fastmath=True)
def add_rows(sums: np.ndarray, classes: np.ndarray, rows: np.ndarray) -> None:
    """sums[classes[t]] += rows[t]."""
    for t in range(len(rows)):
        total, row = sums[classes[t]], rows[t]
        for d in range(len(row)):
            total[d] += row[d]


@njit(cache=True, nogil=True, fastmath=True)
def _add_products(sums: np.ndarray, classes: np.ndarray, rows: np.ndarray) -> None:
    for t in range(len(rows)):
        row = rows[t]
        for i in range(len(row)):
            total = sums[classes[t], i]
            for j in range(len(row)):
                total[j] += row[i] * row[j]


def discriminants(
    counts: np.ndarray, sums: np.ndarray, products: np.ndarray, dimension: int
) -> np.ndarray:
    """[dimension, n] directions that best part the classes, with unit variance within them.

    `counts` [classes] and `sums` [classes, n] are by class; `products` [n, n] is over all frames.
    """
    mean = sums.sum(axis=0) / counts.sum()
    explained = (sums.T / np.maximum(counts, 1)) @ sums / counts.sum()
    within = products / counts.sum() - explained
    # The ridge keeps the problem well posed with fewer frames than dimensions.
    within += (np.trace(within) / counts.sum() + 1e-6) * np.eye(len(within))
    _, vectors = scipy.linalg.eigh(explained - np.outer(mean, mean), within)
    rows = vectors.T[::-1][:dimension]
    return np.asarray(rows * np.sign(rows[np.arange(len(rows)), np.abs(rows).argmax(1)])[:, None])


def estimate_lda(
    data: TrainingSet, alignments: FramePdfs, classes: int, dimension: int = DIMENSION
) -> np.ndarray:
    """[dimension, front end's dimension]. The classes are the pdfs of `alignments`."""
    width = data.front_end.dimension
    counts, sums, products = np.zeros(classes), np.zeros((classes, width)), np.zeros((width, width))

    def gather(chunk: list[tuple]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        frames = np.concatenate([example.features for example, _ in chunk])
        pdfs = np.concatenate([pdfs for _, pdfs in chunk])
        part = np.zeros((classes, width))
        add_rows(part, pdfs, frames)
        # Sums in float32 round by the processor, and close eigenvalues would magnify that.
        wide = frames.astype(np.float64)
        return np.bincount(pdfs, minlength=classes), part, wide.T @ wide

    for count, total, product in thread_map(gather, _chunks(data.examples, alignments)):
        counts, sums, products = counts + count, sums + total, products + product
    return _rounded(discriminants(counts, sums, products, dimension))


def diagonalise(counts: np.ndarray, covariances: np.ndarray, iterations: int = 20) -> np.ndarray:
    """The [n, n] matrix under which diagonal Gaussians fit the classes best (Gales's semi-tied
    covariances). `covariances` is [classes, n, n]."""
    size = covariances.shape[1]
    rotation, flat = np.eye(size), covariances.reshape(len(counts), -1)
    for _ in range(iterations):
        variances = flat @ np.einsum("di,dj->ijd", rotation, rotation).reshape(-1, size)
        weighted = ((counts[:, None] / variances).T @ flat).reshape(size, size, size)
        inverses = np.linalg.inv(weighted / counts.sum())
        for row in [*range(size)] * 3:
            cofactors = np.linalg.inv(rotation)[:, row]
            direction = inverses[row] @ cofactors
            rotation[row] = direction / np.sqrt(direction @ cofactors)
    return rotation


def add_mllt(
    transform: np.ndarray, data: TrainingSet, alignments: FramePdfs, classes: int
) -> np.ndarray:
    """`transform`, rotated so that the frames of each pdf are nearly uncorrelated."""
    size, narrow = len(transform), transform.T.astype(np.float32)
    moments = np.zeros((classes, size + 1, size + 1))

    def project(chunk: list[tuple]) -> tuple[np.ndarray, np.ndarray]:
        frames = np.concatenate([example.features for example, _ in chunk]) @ narrow
        rows = np.column_stack([frames, np.ones(len(frames), np.float32)])
        return np.concatenate([pdfs for _, pdfs in chunk]), rows

    for pdfs, rows in thread_map(project, _chunks(data.examples, alignments)):
        _add_products(moments, pdfs, rows)
    moments = moments[moments[:, -1, -1] > 0]
    counts, sums = moments[:, -1, -1], moments[:, -1, :-1]
    scatter = moments[:, :-1, :-1] - sums[:, :, None] * sums[:, None, :] / counts[:, None, None]
    # After LDA the average covariance is the identity, which steadies the rare classes.
    covariances = (scatter + size * np.eye(size)) / (counts + size)[:, None, None]
    return _rounded(diagonalise(counts, covariances) @ transform)


def unit_gaussians(pdfs: int, dimension: int) -> Mixtures:
    """A start for re-estimation from a given alignment; pdfs with no frames stay broad."""
    return Mixtures.single(np.zeros((pdfs, dimension)), np.full((pdfs, dimension), 4.0))


def train_projected(
    model: Gmm, data: TrainingSet, alignments: FramePdfs, transform: np.ndarray | None
) -> Gmm:
    """New mixtures for the states of `model`, over `transform` times the features of `data`."""
    pdfs = len(model.transitions)
    mixtures = unit_gaussians(
        pdfs, data.front_end.dimension if transform is None else len(transform)
    )
    schedule = growth_schedule(
        pdfs, max(len(model.mixtures.weights), default_gaussians(data)), 12, 6
    )
    model = replace(model, front_end=data.front_end, transform=transform, mixtures=mixtures)
    return viterbi_train(model, data, alignments, schedule)


def with_lda(
    model: Gmm, data: TrainingSet, context: int = SPLICE, dimension: int = DIMENSION
) -> Gmm:
    """`model` trained again over an LDA of spliced frames, whose classes are its states."""
    alignments, data = align_pdfs(model, data.examples), spliced(data, context)
    transform = estimate_lda(data, alignments, len(model.transitions), dimension)
    model = replace(model, made=model.made | {"method": "lda"})
    return train_projected(model, data, alignments, transform)


def with_transform_of(other: GmmModel, model: Gmm, data: TrainingSet) -> Gmm:
    """`model` trained again in the feature space of `other`."""
    alignments = align_pdfs(model, data.examples)
    return train_projected(
        model, with_front_end(data, other.front_end), alignments, other.transform
    )


def train_mono_like(source: GmmModel, data: TrainingSet) -> GmmModel:
    """Monophones from a flat start, in the feature space of `source` so that the two compare."""
    if source.transform is None:
        return train_mono(data)
    plain = with_front_end(data, replace(data.front_end, deltas=2, splice=0))
    return with_transform_of(source, train_mono(plain), plain)
