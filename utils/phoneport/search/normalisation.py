"""Putting the scores of different keywords, and of different systems, on one scale."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from phoneport.errors import InputError

_ROUNDS = 6


def with_own_frequency(
    log_odds: np.ndarray,
    counted: np.ndarray,
    keywords: np.ndarray | None,
    prior: Callable[[np.ndarray], np.ndarray],
) -> np.ndarray:
    """Each candidate's log odds, with the `prior` for how often its keyword is found elsewhere.

    That count is the sum of the probabilities of the other candidates with the same number in
    `keywords`, each as often as it is `counted`, so the two are estimated in turn.
    """
    raised = log_odds + prior(np.zeros(1))
    for _ in range(_ROUNDS - 1):
        raised = log_odds + prior(found_elsewhere(probability(raised), counted, keywords))
    return np.asarray(raised)


def found_elsewhere(
    chances: np.ndarray, counted: np.ndarray, keywords: np.ndarray | None
) -> np.ndarray:
    shares = chances * counted
    # Added in order, so that candidates which do not count change no rounding.
    totals = shares.cumsum()[-1:] if keywords is None else np.bincount(keywords, shares)[keywords]
    return np.asarray(totals - np.minimum(shares, chances)).clip(0)


def probability(log_odds: np.ndarray) -> np.ndarray:
    return np.asarray(1 / (1 + np.exp(-log_odds.clip(-700))))


def above_false_alarms(scores: np.ndarray, phones: int, hours: float) -> np.ndarray:
    """Log likelihood ratios, best first, above the level of this keyword's own false alarms."""
    first, last = max(round(30 * hours), 3), max(round(90 * hours), 9)
    level = scores[min(first, len(scores) - 1) : last].mean()
    return np.asarray((scores - level) / math.sqrt(phones))


@dataclass(frozen=True)
class ZNorm:
    """The mean and standard deviation of one system's scores for true hits."""

    mean: float
    deviation: float

    @classmethod
    def fit(cls, true_scores: Iterable[float]) -> "ZNorm":
        scores = np.fromiter(true_scores, float)
        if len(set(scores)) < 2:
            cause = "Z-norm needs at least two true hits, with different scores"
            raise InputError(cause, remedy="Search more development speech or more keywords")
        return cls(float(scores.mean()), float(scores.std()))
