"""Which common word, if any, a spoken example is.

Common words are said quickly and in many ways, so one example of them finds few of the others.
Their phones find more.
"""

from heapq import nlargest
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from phoneport.search.frames.calibration import TYPED
from phoneport.search.frames.candidates import Query, bundled
from phoneport.search.frames.evidence import Evidence
from phoneport.search.frames.index import Index
from phoneport.search.frames.scan import scan
from phoneport.search.frames.shard import Piece, lay_out
from phoneport.search.frames.spot import keyword_query
from phoneport.search.queries import Form

_WORDS, _ENTRIES_READ, _FEWEST_PHONES, _EDGE_SECONDS = 300, 5000, 2, 0.08
# What all other words have beside the known ones' posteriors, and how often a sure one is right.
_OTHER_WORDS, _TRUST = 0.05, 0.8


_LEAST = 0.1
_vocabularies: WeakKeyDictionary[Index, list[Query]] = WeakKeyDictionary()


class KnownWord(NamedTuple):
    query: Query
    probability: float

    def probabilities(self, rows: np.ndarray, seconds: float) -> np.ndarray:
        """That the candidates of its query are the example's word."""
        return self.probability * TYPED.probabilities(rows, seconds)


def _commonest(index: Index) -> list[Query]:
    """A lexicon has no counts, but the n-gram of the transcripts favours their common words."""
    numbers = {phone: number for number, phone in enumerate(index.phones)}
    ways = {way for own in index.lexicon.entries.values() for way in own}
    usable = (way for way in ways if len(way) >= _FEWEST_PHONES and numbers.keys() >= {*way})
    shortest = sorted(usable, key=lambda way: (len(way), way))[:_ENTRIES_READ]
    logs = index.listener.background.log_probabilities
    chosen = nlargest(
        _WORDS, shortest, key=lambda way: logs([*map(numbers.__getitem__, way), 0]).sum()
    )
    return [keyword_query(index, "", Form(way)) for way in chosen]


def known_word(index: Index, evidence: Evidence, first: int, after: int) -> KnownWord | None:
    """The likeliest word to fill the frames from `first` to `after`."""
    if index not in _vocabularies:
        _vocabularies[index] = _commonest(index)
    if not (queries := _vocabularies[index]):
        return None
    slack = round(_EDGE_SECONDS / index.model.frame_shift)
    tiles, _ = lay_out([Piece(0, 0.0, False, evidence)], index.listener.rows)
    posteriors = np.zeros(len(queries))
    for at, peaks in enumerate(scan(tiles, bundled(index, queries, weak=False))):
        sums, lasts, lengths = peaks.T
        fits = (abs(lasts - after) <= slack) & (abs(lasts - lengths - first) <= slack)
        chain, reach, _ = queries[at]
        posteriors[at] = sums[fits].max(initial=0) * np.exp(-chain.log_weight - reach)
    probability = _TRUST * posteriors.max() / (posteriors.sum() + _OTHER_WORDS)
    return KnownWord(queries[posteriors.argmax()], probability) if probability > _LEAST else None
