"""Phone n-grams with interpolated Kneser-Ney smoothing."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

BOUNDARY = 0
History = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class PhoneNgram:
    """Counts over symbols 0 to size - 1, where 0 is a boundary: a place where a pause may fall.

    `grams` is [n, order] and `counts` is [n].
    """

    size: int
    grams: np.ndarray
    counts: np.ndarray

    @classmethod
    def estimate(cls, sequences: Iterable[Sequence[int]], size: int, order: int) -> "PhoneNgram":
        """Each sequence is closed by a boundary, and may hold more of them."""
        stream = [BOUNDARY] * (order - 1)
        for sequence in sequences:
            if len(sequence):
                stream += [*sequence, BOUNDARY]
        if len(stream) < order:
            return cls(size, np.zeros((0, order), np.int16), np.zeros(0, np.int32))
        windows = np.lib.stride_tricks.sliding_window_view(np.array(stream, np.int16), order)
        grams, counts = np.unique(windows, axis=0, return_counts=True)
        return cls(size, grams, counts.astype(np.int32))

    @property
    def order(self) -> int:
        return int(self.grams.shape[1])

    @cached_property
    def contexts(self) -> dict[History, tuple[dict[int, float], float]]:
        """For each seen history: P(symbol | history) of the seen symbols, and the back-off mass."""
        levels = [
            Counter(dict(zip(map(tuple, self.grams.tolist()), self.counts.tolist(), strict=True)))
        ]
        while len(levels) < self.order:
            levels.append(Counter(gram[1:] for gram in levels[-1]))
        unigrams = levels.pop()
        total = sum(unigrams.values()) + self.size
        contexts: dict[History, tuple[dict[int, float], float]] = {
            (): ({s: (unigrams[s,] + 1) / total for s in range(self.size)}, 0.0)
        }
        for level in reversed(levels):
            discounts = _discounts(level.values())
            followers: dict[History, dict[int, int]] = defaultdict(dict)
            for gram, count in level.items():
                followers[gram[:-1]][gram[-1]] = count
            for history, seen in followers.items():
                total = sum(seen.values())
                mass = sum(discounts[min(count, 3)] for count in seen.values()) / total
                shorter = contexts[history[1:]][0]
                own = {
                    symbol: (count - discounts[min(count, 3)]) / total + mass * shorter[symbol]
                    for symbol, count in seen.items()
                }
                contexts[history] = own, mass
        return contexts

    def shorten(self, history: History) -> History:
        """The longest end of `history` that the model tells apart."""
        while history not in self.contexts:
            history = history[1:]
        return history

    def probability(self, history: History, symbol: int) -> float:
        history, weight = self.shorten(history), 1.0
        while symbol not in self.contexts[history][0]:
            history, weight = history[1:], weight * self.contexts[history][1]
        return weight * self.contexts[history][0][symbol]

    def log_bigram(self) -> np.ndarray:
        """[size, size] log P(column | row)."""
        symbols = range(self.size)
        return np.log([[self.probability((a,), b) for b in symbols] for a in symbols])


def _discounts(counts: Iterable[int]) -> list[float]:
    """Chen and Goodman's discounts for counts of 1, 2 and more, kept sane on tiny data."""
    n = Counter(counts)
    y = (n[1] + 1) / (n[1] + 2 * n[2] + 3)
    estimates = {c: c - (c + 1) * y * (n[c + 1] + 1) / (n[c] + 1) for c in (1, 2, 3)}
    return [0.0, *(min(max(d, 0.3 * c), 0.95 * c) for c, d in estimates.items())]
