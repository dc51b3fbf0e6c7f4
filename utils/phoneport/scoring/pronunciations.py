"""An extracted dictionary against the reference, by the measures of Stahlberg et al."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

from phoneport.discovery.corpus import Pronunciation, Text

BLOCK = 2000  # entries compared at once


@dataclass(frozen=True)
class DictionaryScore:
    """Rates are percentages. `distances` and `lengths` (of the matched word) are [entries].

    `oov_exact` counts a running word as known only if its pronunciation is an entry.
    """

    oov_running: float
    oov_types: float
    oov_exact: float
    ratio: float
    distances: np.ndarray
    lengths: np.ndarray

    @property
    def exactly_right(self) -> float:
        return 100 * float((self.distances == 0).sum()) / max(len(self.distances), 1)

    @property
    def edits_per_entry(self) -> float:
        """The paper's equation 2."""
        return float(self.distances.sum()) / max(len(self.distances), 1)

    @property
    def phone_error_rate(self) -> float:
        return 100 * float(self.distances.sum()) / max(int(self.lengths.sum()), 1)


class ReferenceDictionary:
    """The words of a text. An entry maps to the nearest word, or the commonest of several."""

    def __init__(self, words: Iterable[str], pronunciations: Mapping[str, Pronunciation]) -> None:
        counted = Counter(words).most_common()
        self.counts = np.array([count for _, count in counted])
        self.phones = [pronunciations[word] for word, _ in counted]
        self._nearest = {said: (n, 0) for n, said in reversed(list(enumerate(self.phones)))}

    def _match(self, entries: Sequence[Pronunciation]) -> None:
        new = [entry for entry in dict.fromkeys(entries) if entry not in self._nearest]
        text = Text.encode([*self.phones, *new])
        # Small code points let RapidFuzz compare many strings at once.
        characters = "".join(map(chr, text.tokens.tolist()))
        strings = [characters[a:b] for a, b in pairwise(text.starts)]
        known, queries = strings[: len(self.phones)], strings[len(self.phones) :]
        for first in range(0, len(new), BLOCK):
            block = slice(first, first + BLOCK)
            table = cdist(queries[block], known, scorer=Levenshtein.distance, dtype=np.int16)
            matches = zip(table.argmin(axis=1).tolist(), table.min(axis=1).tolist(), strict=True)
            self._nearest.update(zip(new[block], matches, strict=True))

    def score(self, entries: Sequence[Pronunciation]) -> DictionaryScore:
        self._match(entries)
        words, distances = np.array([self._nearest[e] for e in entries], int).reshape(-1, 2).T
        matched, listed = np.unique(words), set(entries)
        exact = self.counts[[said in listed for said in self.phones]].sum()
        return DictionaryScore(
            100 * (1 - float(self.counts[matched].sum() / self.counts.sum())),
            100 * (1 - len(matched) / len(self.counts)),
            100 * (1 - float(exact / self.counts.sum())),
            len(entries) / max(len(matched), 1),
            distances,
            np.array([len(said) for said in self.phones])[words],
        )
