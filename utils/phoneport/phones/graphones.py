"""Which letters of a word write which of its phones.

Each phone writes some letters, or none: `x` said /k s/ may be (k, "x"), (s, ""). The probabilities
of letters given a phone are learnt from the words themselves, by expectation maximisation.
"""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
from numba import njit

from phoneport.phones.spelling import DIACRITIC

# A phone, and the letters that write it.
Graphone = tuple[str, str]
MOST_LETTERS = 4
_ROUNDS = 6
# At first, by the number of letters; and how much likelier a letter is to write its namesake.
_START = (0.05, 1.0, 0.05, 0.003, 0.0002)
_NAMESAKE = 100.0


def _clusters(word: str, phones: int) -> list[str]:
    """Letters with their diacritics; in groups where there are too many for the phones."""
    found = re.findall(f".[{DIACRITIC}]*", unicodedata.normalize("NFD", word))
    size = -(-len(found) // (phones * MOST_LETTERS))
    return ["".join(found[at : at + size]) for at in range(0, len(found), size)]


@njit(cache=True, nogil=True)
def _expect(
    chunks: np.ndarray, phones: np.ndarray, ends: np.ndarray, table: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Expected counts like `table` [phones, chunks], and each phone's best number of letters.

    chunks[i, n] numbers the n letters from letter i on. `ends` is [words + 1, 2]: where each
    word starts in `chunks`, which has a spare row for each word, and in `phones`.
    """
    counts, lengths = np.zeros_like(table), np.zeros(len(phones), np.int64)
    for w in range(len(ends) - 1):
        own, said = chunks[ends[w, 0] : ends[w + 1, 0]], phones[ends[w, 1] : ends[w + 1, 1]]
        after = np.zeros((len(said) + 1, len(own)))
        after[-1, -1] = 1
        for p in range(len(said) - 1, -1, -1):
            for i in range(len(own)):
                for n in range(min(MOST_LETTERS + 1, len(own) - i)):
                    after[p, i] += table[said[p], own[i, n]] * after[p + 1, i + n]
            after[p] /= after[p].max()
        here, at = np.zeros(len(own)), 0
        here[0] = 1
        for p in range(len(said)):
            following = np.zeros(len(own))
            for i in range(len(own)):
                total, best = 1e-300, -1.0
                for n in range(min(MOST_LETTERS + 1, len(own) - i)):
                    share = table[said[p], own[i, n]] * after[p + 1, i + n]
                    total += share
                    if i == at and share > best:
                        best, lengths[ends[w, 1] + p] = share, n
                for n in range(min(MOST_LETTERS + 1, len(own) - i)):
                    share = here[i] * table[said[p], own[i, n]] * after[p + 1, i + n] / total
                    counts[said[p], own[i, n]] += share
                    following[i + n] += share
            here, at = following, at + lengths[ends[w, 1] + p]
    return counts, lengths


def align_letters(words: Sequence[tuple[str, Sequence[str]]]) -> list[tuple[Graphone, ...]]:
    """For each (word, phones), neither empty: one graphone a phone, with letters in NFD."""
    spelt = [_clusters(word, len(phones)) for word, phones in words]
    chunk_ids: dict[str, int] = {}
    phone_ids: dict[str, int] = {}
    chunks = np.fromiter(
        (
            chunk_ids.setdefault("".join(word[i : i + n]), len(chunk_ids))
            for word in spelt
            for i in range(len(word) + 1)
            for n in range(MOST_LETTERS + 1)
        ),
        np.int32,
    ).reshape(-1, MOST_LETTERS + 1)
    phones = np.array([phone_ids.setdefault(p, len(phone_ids)) for _, way in words for p in way])
    sizes = [(len(word) + 1, len(way)) for word, (_, way) in zip(spelt, words, strict=True)]
    ends = np.cumsum([(0, 0), *sizes], axis=0)
    start = np.empty(len(chunk_ids), np.float32)
    for n in range(MOST_LETTERS, -1, -1):
        start[chunks[:, n]] = _START[n]
    table = np.tile(start, (len(phone_ids), 1))
    for phone, number in phone_ids.items():
        if (namesake := chunk_ids.get(unicodedata.normalize("NFD", phone))) is not None:
            table[number, namesake] *= _NAMESAKE
    for _ in range(_ROUNDS):
        counts, lengths = _expect(chunks, phones, ends, table)
        table = counts / counts.sum(axis=1, keepdims=True) + np.float32(1e-6) * start
    aligned = []
    for word, (_, way), (_, first) in zip(spelt, words, ends.tolist(), strict=False):
        cuts = [0, *lengths[first : first + len(way)].cumsum().tolist()]
        aligned.append(tuple((p, "".join(word[cuts[k] : cuts[k + 1]])) for k, p in enumerate(way)))
    return aligned
