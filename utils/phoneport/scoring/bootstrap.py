"""Percentile bootstrap intervals. Unlike in SciPy, a resample is counts: nothing is copied."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

RESAMPLES = 1000


def bootstrap(statistic: Callable[[np.ndarray], ArrayLike], units: int) -> np.ndarray:
    """[2, ...] bounds of the 95% interval of `statistic`, which is given [units] draw counts.

    The seed is fixed, so systems scored on the same units see the same resamples.
    """
    random = np.random.default_rng(0)
    draws = (
        np.bincount(random.integers(units, size=units), minlength=units) for _ in range(RESAMPLES)
    )
    return np.asarray(np.percentile(np.array([statistic(d) for d in draws]), [2.5, 97.5], axis=0))


def ratio_interval(counts: ArrayLike, totals: ArrayLike) -> tuple[float, float]:
    """The interval of sum(counts) / sum(totals), both [units]."""
    top, bottom = np.asarray(counts), np.asarray(totals)
    low, high = bootstrap(lambda draw: draw @ top / max(draw @ bottom, 1), len(top))
    return float(low), float(high)
