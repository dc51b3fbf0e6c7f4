"""Weights that keep the units at the size of words, whatever the size of the corpus.

Left alone, a unigram model finds syllables in a small corpus and phrases in a large one.
"""

import logging

import numpy as np
from scipy.special import entr

from phoneport.discovery.corpus import Text

log = logging.getLogger(__name__)

WORD_RATIO = 0.9
PLAUSIBLE_LENGTH = (2.0, 12.0)  # mean phones per word
USUAL_LENGTH, USUAL_WEIGHT = 4.3, 0.3
LONG_WORD_COST, ONE_PHONE_COST = 1.5, 0.9
COUNT_PULL, PULL_MEMORY = 4.5, 0.7
# Rare words get cut up because spelling is dear, so a new word pays more to start and is refunded
# a share of each phone's entropy. With recognition errors that lets long garbage through. They
# show as boundaries that do not outlast a sweep, so the refund follows the share that does.
NEW_WORD = 0.1
STEADINESS, REFUND = (0.75, 0.87), (0.2, 0.4)


def suggested_length(phones: Text, source: Text, word_ratio: float | None) -> float:
    words = (word_ratio or WORD_RATIO) * len(source.tokens)
    return float(phones.lengths[source.lengths > 0].sum() / words)


def expected_length(phones: Text, source: Text, word_ratio: float | None) -> float:
    """Mean phones per word, as the translation's word count suggests.

    Where the ratio is only a guess, the result is drawn towards the length usual in languages.
    """
    length = suggested_length(phones, source, word_ratio)
    plausible = float(np.clip(length, *PLAUSIBLE_LENGTH))
    if plausible != length:
        log.warning(
            "The translation suggests words of %.1f phones; assuming %.0f. Check that there are "
            "spaces between the phones, and between the words of the translation.",
            length,
            plausible,
        )
    return plausible if word_ratio else plausible * (USUAL_LENGTH / plausible) ** USUAL_WEIGHT


def _bigram_entropy(phones: Text) -> float:
    """Nats per phone, given the one before."""
    pairs = phones.tokens[:-1].astype(np.int64) * len(phones.symbols) + phones.tokens[1:]
    joint, single = (
        entr(np.bincount(x) / max(len(x), 1)).sum() for x in (pairs, phones.tokens[1:])
    )
    return float(joint - single)


class Granularity:
    """One chain's weights, which follow its segmentation from sweep to sweep."""

    def __init__(self, phones: Text, expected: float) -> None:
        self.expected = self.mean = expected
        self.entropy = _bigram_entropy(phones)
        self.bonus, self.steadiness = 0.0, 1.0

    def weights(self, longest: int) -> np.ndarray:
        """[2, longest + 1]: for any word of each length, and for spelling it anew."""
        lengths = np.arange(longest + 1)
        cost = LONG_WORD_COST * (lengths / self.mean) ** 2 + ONE_PHONE_COST * (lengths == 1)
        refund = self.entropy * np.interp(self.steadiness, STEADINESS, REFUND) * lengths
        return np.array([np.exp(self.bonus - cost), NEW_WORD * np.exp(refund)])

    def observe(self, before: np.ndarray, after: np.ndarray, settled: bool) -> None:
        """Take in a sweep's [phones] boundaries. The data can overrule the expected length."""
        self.mean = len(after) / np.count_nonzero(after)
        pull = COUNT_PULL * float(np.log(self.mean / self.expected))
        self.bonus = PULL_MEMORY * self.bonus + (1 - PULL_MEMORY) * pull
        if settled:
            self.steadiness = np.count_nonzero(before & after) / np.count_nonzero(before)
