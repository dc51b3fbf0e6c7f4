"""What speech itself says about word boundaries: pauses, and the phones that stand beside them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from phoneport.discovery.aligner import Samples
from phoneport.discovery.corpus import ParallelCorpus, Text, word_edges
from phoneport.discovery.substrings import UNIQUE, number_substrings
from phoneport.discovery.translation_model import NULL
from phoneport.formats.kaldi.ctm import Token

SHORTEST_PAUSE = 0.05  # seconds
EDGE_PHONES, EDGE_STRENGTH, STRENGTH = 5, 20.0, 5.0
SAMPLES, LONGEST_PIECE, FUNCTION_WORD_LETTERS = 12, 16, 3
VOTE_WEIGHT = 4.0


@dataclass(frozen=True)
class Timing:
    """[phones] each: whether a pause comes before, and the log duration less that phone's mean."""

    pauses: np.ndarray
    stretch: np.ndarray

    @classmethod
    def of(cls, corpus: ParallelCorpus, times: Mapping[str, Sequence[Token]]) -> "Timing":
        """Both are zero in the lines that have no times."""
        phones = corpus.phones
        pauses, timed = np.zeros((2, len(phones.tokens)), bool)
        stretch = np.zeros(len(phones.tokens))
        for key, first in zip(corpus.ids, phones.starts, strict=False):
            if key in times:
                starts, ends = np.array([(token.start, token.end) for token in times[key]]).T
                line = slice(first, first + len(starts))
                pauses[line][1:] = starts[1:] - ends[:-1] >= SHORTEST_PAUSE
                stretch[line], timed[line] = np.log(ends - starts + 0.01), True
        means = np.bincount(phones.tokens, stretch) / np.bincount(phones.tokens, timed).clip(1)
        return cls(pauses, (stretch - means[phones.tokens]) * timed)


def contexts(ids: np.ndarray, reach: int) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Substring IDs of the 1 to `reach` phones before each place, and of those after it."""
    after = [ids[:-1, size] for size in range(1, reach + 1)]
    return [np.roll(column, size) for size, column in enumerate(after, 1)], after


def share_elsewhere(values: np.ndarray, keys: Iterable[np.ndarray], strength: float) -> np.ndarray:
    """For each place, the mean of `values` at the other places with its key.

    Each set of keys is backed off to the one before, and the first to the mean of all.
    """
    share = np.full(len(values), (values.sum() + 0.5) / (len(values) + 1))
    for key in keys:
        total, count = np.bincount(key, values)[key] - values, np.bincount(key)[key] - 1
        share = np.where(key == UNIQUE, share, (total + strength * share) / (count + strength))
    return share


def _likeness(edges: np.ndarray, keys: Iterable[np.ndarray], strength: float) -> np.ndarray:
    """The log of how much oftener than usual a place with these keys is one of the `edges`."""
    return np.asarray(np.log(share_elsewhere(edges, keys, strength) / edges.mean()))


class Cues:
    """Evidence for a boundary before each phone. Pairs are [2, phones]: left of it, and right.

    The ends of lines and pauses show how words begin and end. That tells a suffix from a word:
    it is as frequent, but never follows a pause. A piece is a word of one of the aligner's samples.
    """

    def __init__(self, phones: Text, source: Text, samples: Samples, timing: Timing) -> None:
        self.timing, self.line_starts = timing, phones.line_starts()
        self.ids = ids = number_substrings(phones, LONGEST_PIECE).ids
        self.vote = samples.boundaries.mean(axis=0)
        edges = self.line_starts | timing.pauses
        self.phones_like_edge = np.array(
            [_likeness(edges, side, EDGE_STRENGTH) for side in contexts(ids, EDGE_PHONES)]
        )
        long_word = np.array([len(word) > FUNCTION_WORD_LETTERS for word in source.symbols])
        long_word = np.append(long_word[source.tokens], False)
        line_start = np.repeat(source.starts[:-1], phones.lengths)
        sums = np.zeros((3, 2, len(edges)))
        chosen = np.unique(np.linspace(0, len(samples.links) - 1, SAMPLES).astype(int))
        for boundaries, links in zip(
            samples.boundaries[chosen], samples.links[chosen], strict=True
        ):
            at, sizes = np.flatnonzero(boundaries), np.diff(word_edges(boundaries))
            pieces = ids[at, np.minimum(sizes, LONGEST_PIECE)]
            sides = [ids[at - 2, 2], np.roll(pieces, 1)], [ids[at, 2], pieces]
            content = long_word[np.where(links[at] == NULL, -1, line_start[at] + links[at])]
            content = 2 * (share_elsewhere(content, [pieces], STRENGTH) - content.mean())
            sums[:, :, at] += [
                [_likeness(edges[at], side, STRENGTH) for side in sides],
                *([np.roll(own, 1), own] for own in (np.log(sizes / 4), content)),
            ]
        # The last says how often a piece is linked to a word that is too long for a function word.
        self.pieces_like_edge, self.piece_lengths, self.piece_content = sums / len(chosen)

    def surplus(self, words: float) -> np.ndarray:
        """[phones] the boundaries that look least like edges, if there are more than `words`."""
        voted = self.vote >= 0.5
        doubtful = np.flatnonzero(voted & ~self.line_starts & ~self.timing.pauses)
        scores = VOTE_WEIGHT * self.vote + self.phones_like_edge.mean(axis=0)
        scores += self.pieces_like_edge[1] + self.piece_lengths[1]
        dropped = np.zeros(len(voted), bool)
        dropped[
            doubtful[
                np.argsort(scores[doubtful], kind="stable")[: max(0, round(voted.sum() - words))]
            ]
        ] = True
        return dropped
