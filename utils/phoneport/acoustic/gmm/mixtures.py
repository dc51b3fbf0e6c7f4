"""Diagonal Gaussian mixtures, one per pdf: scoring, statistics, re-estimation and splitting."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from phoneport.acoustic.gmm import mixture_kernels

# Summed posteriors miss a whole number of frames by a rounding error, whose sign depends on the
# processor. Without this slack, a count that meets a threshold exactly would fall on either side.
_SLACK = 0.01


@dataclass(frozen=True, eq=False)
class Mixtures:
    """Pdf i owns the Gaussians offsets[i] to offsets[i + 1].

    `weights` is [gaussians]; `means` and `variances` are [gaussians, dimension].
    """

    offsets: np.ndarray
    weights: np.ndarray
    means: np.ndarray
    variances: np.ndarray

    @classmethod
    def single(cls, means: np.ndarray, variances: np.ndarray) -> "Mixtures":
        return cls(np.arange(len(means) + 1), np.ones(len(means)), means, variances)

    @property
    def sizes(self) -> np.ndarray:
        return np.diff(self.offsets)

    @cached_property
    def owners(self) -> np.ndarray:
        """[gaussians] the pdf of each."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @cached_property
    def coefficients(self) -> np.ndarray:
        """[gaussians, 2 * dimension + 1]: log(weight * density) is this times [x, x * x, 1]."""
        linear = self.means / self.variances
        normaliser = (np.log(2 * np.pi * self.variances) + self.means * linear).sum(axis=1)
        constant = np.log(self.weights) - normaliser / 2
        return np.column_stack([linear, -0.5 / self.variances, constant]).astype(np.float32)

    def select(self, pdfs: Sequence[int] | np.ndarray) -> "Mixtures":
        """Copies of these pdfs, in this order."""
        chosen = np.asarray(pdfs)
        sizes = self.sizes[chosen]
        offsets = np.concatenate([[0], np.cumsum(sizes)])
        rows = np.repeat(self.offsets[chosen] - offsets[:-1], sizes) + np.arange(offsets[-1])
        return Mixtures(offsets, self.weights[rows], self.means[rows], self.variances[rows])

    def scores(self, frames: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        """[frames, pdfs] log likelihoods."""
        pdfs = np.arange(len(self.offsets) - 1) if pdfs is None else pdfs
        return mixture_kernels.scores(
            np.ascontiguousarray(frames, np.float32),
            self.coefficients,
            self.offsets,
            pdfs.astype(np.int64),
        )


def expand(frames: np.ndarray) -> np.ndarray:
    """[frames, 2 * dimension + 1] rows of [x, x * x, 1]."""
    return mixture_kernels.expand(np.ascontiguousarray(frames, np.float32), np.arange(len(frames)))


@dataclass
class Statistics:
    """Sums that add over utterances and over shards.

    `sums` is [gaussians, 2 * dimension + 1], of [x, x * x, 1] weighted by each Gaussian's
    posterior. `visits` is [pdfs]: how often each was entered.
    """

    sums: np.ndarray
    visits: np.ndarray
    log_likelihood: float = 0.0

    @classmethod
    def empty(cls, mixtures: Mixtures) -> "Statistics":
        return cls(np.zeros(mixtures.coefficients.shape), np.zeros(len(mixtures.sizes)))

    def __add__(self, other: "Statistics") -> "Statistics":
        likelihood = self.log_likelihood + other.log_likelihood
        return Statistics(self.sums + other.sums, self.visits + other.visits, likelihood)

    @property
    def occupancy(self) -> np.ndarray:
        return self.sums[:, -1]

    @property
    def first(self) -> np.ndarray:
        return self.sums[:, : self.sums.shape[1] // 2]

    @property
    def second(self) -> np.ndarray:
        return self.sums[:, self.sums.shape[1] // 2 : -1]

    def accumulate(
        self, mixtures: Mixtures, frames: np.ndarray, pdfs: np.ndarray, hard: bool = False
    ) -> None:
        """Add frames aligned to `pdfs`; `hard` gives each frame to its best Gaussian alone."""
        if len(frames) != len(pdfs):  # the kernel does not check bounds
            raise ValueError(f"{len(frames)} frames cannot be aligned to {len(pdfs)} pdfs")
        frames, pdfs = np.ascontiguousarray(frames, np.float32), pdfs.astype(np.int32, copy=False)
        entered = pdfs[np.diff(pdfs, prepend=-1) != 0]
        self.visits += np.bincount(entered, minlength=len(self.visits))
        self.log_likelihood += mixture_kernels.accumulate(
            frames, pdfs, mixtures.coefficients, mixtures.offsets, hard, self.sums
        )


def pdf_occupancy(mixtures: Mixtures, statistics: Statistics) -> np.ndarray:
    return np.add.reduceat(statistics.occupancy, mixtures.offsets[:-1])


def normalised(weights: np.ndarray, mixtures: Mixtures) -> np.ndarray:
    """`weights`, scaled to sum to one within each pdf."""
    return np.asarray(weights / np.add.reduceat(weights, mixtures.offsets[:-1])[mixtures.owners])


def reestimate(mixtures: Mixtures, statistics: Statistics, variance_prior: float = 0) -> Mixtures:
    """Maximum likelihood, with `variance_prior` frames' worth of the average variance added.

    A Gaussian with under three frames keeps its mean and variance.
    """
    count = statistics.occupancy[:, None]
    seen = count >= 3 - _SLACK
    means = np.where(seen, statistics.first / np.maximum(count, 1), mixtures.means)
    scatter = np.where(seen, statistics.second - count * means * means, 0).clip(0)
    average = scatter.sum(axis=0) / max((count * seen).sum(), 1)
    variances = (scatter + variance_prior * average) / np.maximum(count + variance_prior, 3)
    variances = np.where(seen, np.maximum(variances, 0.01 * average + 1e-6), mixtures.variances)
    weights = normalised(count[:, 0] + 0.01 * mixtures.weights + 1e-6, mixtures)
    return Mixtures(mixtures.offsets, weights, means, variances)


def split(
    mixtures: Mixtures, occupancy: np.ndarray, total: int, frames_per_gaussian: float = 20
) -> Mixtures:
    """Grow to about `total` Gaussians, shared among pdfs by the fourth root of `occupancy`.

    The heaviest Gaussian of a pdf is split first, and no pdf shrinks.
    """
    share = occupancy**0.25 / max((occupancy**0.25).sum(), 1e-9)
    wanted = np.minimum(np.round(total * share), (occupancy + _SLACK) // frames_per_gaussian)
    sizes = np.maximum(wanted.astype(np.int64), mixtures.sizes)
    offsets = np.concatenate([[0], np.cumsum(sizes)])
    weights = np.zeros(offsets[-1])
    means, variances = np.zeros((2, offsets[-1], mixtures.means.shape[1]))
    kept = np.arange(len(mixtures.weights)) + (offsets - mixtures.offsets)[mixtures.owners]
    weights[kept], means[kept] = mixtures.weights, mixtures.means
    variances[kept] = mixtures.variances
    random = np.random.default_rng(total)
    for pdf, size in enumerate(mixtures.sizes):
        for new in range(offsets[pdf] + size, offsets[pdf + 1]):
            old = offsets[pdf] + np.argmax(weights[offsets[pdf] : new])
            step = 0.1 * np.sqrt(variances[old]) * random.standard_normal(means.shape[1])
            weights[old] = weights[new] = weights[old] / 2
            means[new], variances[new] = means[old] + step, variances[old]
            means[old] -= step
    return Mixtures(offsets, weights, means, variances)
