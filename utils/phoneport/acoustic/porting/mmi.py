"""Frame-level maximum mutual information: its statistics, and the extended Baum-Welch update."""

from dataclasses import replace

import numpy as np

from phoneport.acoustic.gmm.mixtures import Mixtures, Statistics, normalised, reestimate
from phoneport.acoustic.gmm.monophones import VARIANCE_PRIOR
from phoneport.parallel import thread_map


def as_one_mixture(mixtures: Mixtures, pdfs: np.ndarray, frames: np.ndarray) -> Statistics:
    """The statistics of the Gaussians of `pdfs` alone, among all of which each frame is shared."""
    chosen = mixtures.select(pdfs)
    joined = replace(chosen, offsets=chosen.offsets[[0, -1]])
    statistics = Statistics.empty(joined)
    statistics.accumulate(joined, frames, np.zeros(len(frames), np.int32))
    return statistics


def mmi_statistics(
    mixtures: Mixtures, frames: np.ndarray, labels: np.ndarray, right: np.ndarray
) -> tuple[np.ndarray, np.ndarray, float]:
    """Numerator minus denominator sums, the denominator's occupancy, and sum of log p(right | x).

    right[labels[t]] marks the pdfs that are right for frame t. Classes are equally likely.
    """
    kinds, kind_of = np.unique(right, axis=0, return_inverse=True)
    frame_kinds, everything = kind_of.ravel()[labels], np.arange(len(mixtures.sizes))

    def gather(kind: int) -> tuple[int, Statistics, Statistics]:
        own, pdfs = frames[frame_kinds == kind], np.flatnonzero(kinds[kind])
        return kind, as_one_mixture(mixtures, pdfs, own), as_one_mixture(mixtures, everything, own)

    sums, occupancy = np.zeros(mixtures.coefficients.shape), np.zeros(len(mixtures.weights))
    total = 0.0
    for kind, numerator, denominator in thread_map(gather, np.unique(frame_kinds).tolist()):
        sums[kinds[kind][mixtures.owners]] += numerator.sums
        sums -= denominator.sums
        occupancy += denominator.occupancy
        total += numerator.log_likelihood - denominator.log_likelihood
    return sums, occupancy, total


def least_damping(mixtures: Mixtures, statistics: Statistics) -> np.ndarray:
    """[gaussians] the D above which the new count and every new variance are positive.

    With sums taken about the old mean, that is the larger root of
    (second + D * variance) * (count + D) = first^2.
    """
    count, means, variances = statistics.occupancy[:, None], mixtures.means, mixtures.variances
    first = statistics.first - count * means
    second = (statistics.second - 2 * means * statistics.first + count * means**2) / variances
    roots = (np.sqrt((second - count) ** 2 + 4 * first**2 / variances) - second - count) / 2
    return np.asarray(roots.max(axis=1).clip(0))


def extended_baum_welch(
    mixtures: Mixtures, statistics: Statistics, damping: np.ndarray
) -> Mixtures:
    """mean = (c(x) + D * mean0) / (c(1) + D), and likewise for the second moment.

    Weights are (c(1) + D * weight0), renormalised, with one D for each pdf.
    """
    old = np.column_stack(
        [mixtures.means, mixtures.variances + mixtures.means**2, np.ones(len(damping))]
    )
    updated = reestimate(
        mixtures, replace(statistics, sums=statistics.sums + damping[:, None] * old), VARIANCE_PRIOR
    )
    if not damping.any():
        return updated
    starts, counts = mixtures.offsets[:-1], statistics.occupancy
    needed = np.maximum.reduceat(-2 * counts / mixtures.weights, starts)
    shared = np.maximum(np.add.reduceat(damping, starts), needed)[mixtures.owners]
    return replace(updated, weights=normalised(counts + shared * mixtures.weights + 1e-6, mixtures))
