"""From a candidate's likelihood ratio to the probability that it is right.

benchmarks/search_calibration.py fits the weights, and docs/search.md gives the method.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from phoneport.search.normalisation import probability, with_own_frequency

# The weights were fitted within these, and the rate is of this much speech.
_CLARITIES, _SECONDS = (0.35, 0.85), 1000
# A word is no likelier to be in a shorter index than in one of this length.
_FEWEST_SECONDS = 120
# From the first of these lengths to the second, the rate grows surer, and counts for more.
_LONG = 1800, 360_000
# Added to the times that a keyword is found elsewhere.
_AT_LEAST = 0.4
CANDIDATE = np.dtype(
    [(name, "i4") for name in ("shard", "first", "end")]
    + [(name, "f4") for name in ("ratio", "reach", "clarity")]
)


class Calibration(NamedTuple):
    """The log odds are a weighted sum of 1, the log ratio, that ratio as a share of what the
    keyword can reach, the recording's clarity, the product of the last two, and the log of the
    reach. To that come the log rate at which the keyword is found elsewhere, and a gain where it
    is found nowhere else.

    `strong` is no weight, but the log ratio from which a candidate counts as found.
    """

    constant: float
    ratio: float
    share: float
    clarity: float
    clear_share: float
    reach: float
    rate: float
    long_rate: float
    alone: float
    strong: float

    def evidence(self, rows: np.ndarray) -> np.ndarray:
        """Log odds of CANDIDATE rows, before their keyword's frequency is known."""
        ratios, clarity = rows["ratio"].astype(float), rows["clarity"].clip(*_CLARITIES)
        by_share = (self.share + self.clear_share * clarity) * ratios / rows["reach"]
        rest = self.constant + self.clarity * clarity + self.reach * np.log(rows["reach"])
        return np.asarray(self.ratio * ratios + by_share + rest)

    def prior(self, seconds: float, others: np.ndarray) -> np.ndarray:
        """For a keyword that is found `others` times elsewhere in that much speech."""
        rate = np.log(others + _AT_LEAST) - np.log(max(seconds, _FEWEST_SECONDS) / _SECONDS)
        weight = self.rate + self.long_rate * np.log(np.clip(seconds, *_LONG) / _LONG[0])
        return np.asarray(weight * rate + self.alone * np.exp(-others.clip(None, 50)))

    def probabilities(
        self,
        rows: np.ndarray,
        seconds: float,
        keywords: np.ndarray | None = None,
        copies: np.ndarray | int = 1,
    ) -> np.ndarray:
        """Of all a keyword's candidates in `seconds` of speech, or those of numbered `keywords`.

        Each row stands for that many `copies`.
        """
        counted, prior = (rows["ratio"] > self.strong) * copies, partial(self.prior, seconds)
        return probability(with_own_frequency(self.evidence(rows), counted, keywords, prior))


TYPED = Calibration(-5.339, 0.361, 3.507, -0.272, 1.223, -0.504, 0.515, 0.056, 3.48, 1.0)
PART = Calibration(0.333, 0.689, 2.352, 1.532, -2.759, -3.155, 0.252, 0.021, 3.807, -1.0)
SPOKEN = Calibration(-4.717, 0.282, 3.397, 1.42, -1.974, -0.274, 0.0, 0.074, 3.008, -2.0)
