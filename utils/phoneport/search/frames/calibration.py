"""From a candidate's likelihood ratio to the probability that it is right.

benchmarks/search_calibration.py fits the weights, and docs/search.md gives the method.
"""

from typing import NamedTuple

import numpy as np

from phoneport.search.normalisation import probability, with_own_frequency

# The log ratio from which a candidate counts toward its keyword's frequency.
STRONG = 1.0
# The weights were fitted within these, and the rate is of this much speech.
_CLARITIES, _SECONDS = (0.35, 0.85), 1000
# A word is no likelier to be in a shorter index than in one of this length.
_FEWEST_SECONDS = 120
CANDIDATE = np.dtype(
    [(name, "i4") for name in ("shard", "first", "end")]
    + [(name, "f4") for name in ("ratio", "reach", "clarity")]
)


class Calibration(NamedTuple):
    """The log odds are a weighted sum of 1, the log ratio, that ratio as a share of what the
    keyword can reach, the recording's clarity, and the product of the last two. To that come the
    log rate at which the keyword is found elsewhere, and a gain where it is found nowhere else.
    """

    constant: float
    ratio: float
    share: float
    clarity: float
    clear_share: float
    rate: float
    at_least: float
    alone: float

    def evidence(self, rows: np.ndarray) -> np.ndarray:
        """Log odds of CANDIDATE rows, before their keyword's frequency is known."""
        ratios, clarity = rows["ratio"].astype(float), rows["clarity"].clip(*_CLARITIES)
        by_share = (self.share + self.clear_share * clarity) * ratios / rows["reach"]
        return np.asarray(self.constant + self.ratio * ratios + self.clarity * clarity + by_share)

    def probabilities(
        self, rows: np.ndarray, seconds: float, keywords: np.ndarray | None = None
    ) -> np.ndarray:
        """Of all a keyword's candidates in `seconds` of speech, or those of numbered `keywords`."""
        length = np.log(max(seconds, _FEWEST_SECONDS) / _SECONDS)

        def prior(others: np.ndarray) -> np.ndarray:
            rate = np.log(others + self.at_least) - length
            return np.asarray(self.rate * rate + self.alone * np.exp(-others))

        numbers = np.zeros(len(rows), int) if keywords is None else keywords
        counted = rows["ratio"] > STRONG
        return probability(with_own_frequency(self.evidence(rows), counted, numbers, prior))


TYPED = Calibration(-4.549, 0.327, -1.743, -2.492, 8.396, 0.537, 0.4, 3.55)
SPOKEN = Calibration(-5.967, 0.226, 1.77, 1.821, -0.367, 0.5, 2.548, 3.08)
PART = TYPED
