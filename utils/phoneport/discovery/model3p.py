"""A chain of Model 3P, as we read it: IBM Model 3 with word lengths and phones by their place.

It has none of our aligner's stems, caches, phone n-gram or weights. Like Model 3, it starts from
a model without fertility.
"""

import numpy as np
from scipy.special import gammaln

from phoneport.discovery.chains import Task
from phoneport.discovery.model3p_tables import FERTILITIES, Counts, Priors, Texts, sweep
from phoneport.discovery.sweeps import State

# How many counts each row's prior is worth.
PHONE_STRENGTH, LENGTH_STRENGTH, FERTILITY_STRENGTH = 4.0, 2.0, 5.0
# Fixed, since NULL's words pay no distortion and so take more than any share that they are given.
NULL_SHARE = 0.1
IMPOSSIBLE = -1e4
WARM_UP_PASSES = 3  # the tables start from nothing, and the later moves are too local to fill them


def null_factors(most_words: int, p: float) -> np.ndarray:
    """[m, f0] log C(m - f0, f0) p^f0 (1 - p)^(m - 2 f0): a NULL word may follow each other one."""
    m, nulls = np.ogrid[: most_words + 3, : most_words + 3]
    alone = np.maximum(m - 2 * nulls, 0)
    ways = gammaln(alone + nulls + 1) - gammaln(nulls + 1) - gammaln(alone + 1)
    return np.where(m >= 2 * nulls, ways + nulls * np.log(p) + alone * np.log1p(-p), IMPOSSIBLE)


def _poisson(mean: float, size: int) -> np.ndarray:
    values = np.arange(size)
    return np.asarray(np.exp(values * np.log(mean) - mean - gammaln(values + 1)))


def _shares(counts: np.ndarray) -> np.ndarray:
    return np.asarray(counts / counts.sum())


class Model3pChain:
    def __init__(self, task: Task, random: np.random.Generator) -> None:
        phones, source = task.phones, task.source
        size, rows, most = len(phones.tokens), 1 + len(source.symbols), int(phones.lengths.max())
        self.task, self.random = task, random
        odds = task.odds if len(task.odds) else np.ones(size)
        self.texts = Texts(phones.tokens, phones.starts, source.tokens, source.starts, odds)
        self.state = State(np.zeros(size, np.int16), np.zeros(size, np.int16))
        self.counts = Counts(
            np.zeros((rows, task.longest, len(phones.symbols) + 1), np.int32),
            np.zeros((rows, task.longest + 1), np.int32),
            np.zeros((rows, FERTILITIES), np.int32),
            np.zeros(2 * most + 1, np.int64),
        )
        self.frequencies = _shares(np.bincount(phones.tokens, minlength=len(phones.symbols)) + 1)
        self.nulls = null_factors(most, NULL_SHARE)

    def _priors(self) -> Priors:
        """Fertilities are backed off to those of all source words, and lengths to a guess."""
        counts, most = self.counts, len(self.counts.offsets) // 2
        lengths = np.append(0, _poisson(self.task.expected - 1, self.task.longest))
        fertilities = counts.fertilities.sum(axis=0) + _poisson(1, FERTILITIES)
        offsets = counts.offsets + 10 / (1 + np.abs(np.arange(-most, most + 1))) ** 2
        return Priors(
            PHONE_STRENGTH * self.frequencies,
            LENGTH_STRENGTH * lengths,
            FERTILITY_STRENGTH * _shares(fertilities),
            _shares(offsets),
            self.nulls,
            NULL_SHARE,
        )

    def sweep(self, lines: np.ndarray, warming: bool) -> None:
        for _ in range(WARM_UP_PASSES if warming else 1):
            models = (self.counts, self._priors(), self.task.expected)
            sweep(self.texts, self.state, lines, *models, warming, self.random)
