"""Model 3P's tables as counts, and one sweep. Row 0 of each is NULL, and row 1 + e is word e."""

from typing import NamedTuple

import numpy as np
from numba import njit

from phoneport.discovery.model3p_search import Line, Words, diagonals, redraw
from phoneport.discovery.sweeps import State
from phoneport.discovery.word_model import draw

FERTILITIES = 10  # higher ones are counted with the last, and each further word costs TAIL
TAIL = 0.1


class Counts(NamedTuple):
    phones: np.ndarray  # [rows, place in the word, inventory + 1]; the last column is the total
    lengths: np.ndarray  # [rows, longest + 1]; column 0 is the total
    fertilities: np.ndarray  # [rows, FERTILITIES]
    offsets: np.ndarray  # as in `Line`


class Priors(NamedTuple):
    """The counts that every row starts with, and the tables that all rows share."""

    phones: np.ndarray  # [inventory]
    lengths: np.ndarray  # [longest + 1]
    fertilities: np.ndarray  # [FERTILITIES]
    offsets: np.ndarray
    nulls: np.ndarray
    null_share: float  # of the words, while warming up


class Texts(NamedTuple):
    phones: np.ndarray
    starts: np.ndarray
    source: np.ndarray
    source_starts: np.ndarray
    odds: np.ndarray  # [phones] of a word starting here


@njit(cache=True, nogil=True)
def _count(
    counts: Counts, phones: np.ndarray, rows: np.ndarray, words: Words, m: int, sign: int
) -> None:
    edges, links, fertility = words
    for j in range(m):
        row, length = rows[links[j]], edges[j + 1] - edges[j]
        counts.lengths[row, 0] += sign
        counts.lengths[row, length] += sign
        for place in range(length):
            counts.phones[row, place, phones[edges[j] + place]] += sign
            counts.phones[row, place, -1] += sign
        if links[j]:
            centre = int((links[j] - 0.5) * m / (len(rows) - 1))
            counts.offsets[len(counts.offsets) // 2 + j - centre] += sign
    for i in range(1, len(rows)):
        counts.fertilities[rows[i], min(fertility[i], FERTILITIES - 1)] += sign


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _line(
    counts: Counts, priors: Priors, phones: np.ndarray, odds: np.ndarray, rows: np.ndarray
) -> Line:
    """Each t is divided by its phone's frequency, which no alignment changes, lest it underflow."""
    size, longest, strength = len(phones), len(priors.lengths) - 1, priors.phones.sum()
    by_length, by_place = np.empty((longest + 1, len(rows))), np.empty((longest, len(rows)))
    growth = np.full((len(rows), size + FERTILITIES), TAIL)
    for i, row in enumerate(rows):
        total = counts.lengths[row, 0] + priors.lengths.sum()
        for k in range(longest):
            by_length[k + 1, i] = (counts.lengths[row, k + 1] + priors.lengths[k + 1]) / total
            by_place[k, i] = strength / (counts.phones[row, k, -1] + strength)
        for f in range(FERTILITIES - 1):
            more = counts.fertilities[row, f + 1] + priors.fertilities[f + 1]
            growth[i, f] = (f + 1) * more / (counts.fertilities[row, f] + priors.fertilities[f])
    words, spelt = np.zeros((size, longest + 1, len(rows))), np.empty(len(rows))
    for start in range(size):
        spelt[:] = odds[start]
        for k in range(min(longest, size - start)):
            phone = phones[start + k]
            per_count = 1 / priors.phones[phone]
            for i in range(len(rows)):
                spelt[i] *= (counts.phones[rows[i], k, phone] * per_count + 1) * by_place[k, i]
                words[start, k + 1, i] = spelt[i] * by_length[k + 1, i]
    shifts, scales = diagonals(priors.offsets, size, len(rows) - 1)
    return Line(words, growth, priors.offsets, shifts, scales, priors.nulls)


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _draw_without_fertility(
    line: Line, null_share: float, pace: float, words: Words, random: np.random.Generator
) -> int:
    """A whole line at once, each word choosing its source by its place, as in IBM Model 2."""
    size, reach, sources = line.words.shape
    guess = min(size, max(1, round(size / pace)))
    choice = np.empty((size, sources))
    for start in range(size):
        total = 0.0
        for i in range(1, sources):
            choice[start, i] = line.offsets[start * guess // size + line.shifts[guess, i]]
            total += choice[start, i]
        for i in range(sources):
            choice[start, i] = choice[start, i] * (1 - null_share) / total if i else null_share
    arcs, log_after = np.zeros((size, reach)), np.zeros(size + 1)
    for start in range(size - 1, -1, -1):
        for length in range(1, min(reach, size - start + 1)):
            total = 0.0
            for i in range(sources):
                total += choice[start, i] * line.words[start, length, i]
            arcs[start, length] = total * np.exp(log_after[start + length] - log_after[start + 1])
        log_after[start] = log_after[start + 1] + np.log(arcs[start].sum())
    edges, links, fertility = words
    fertility[:], m = 0, 0
    while edges[m] < size:
        start = edges[m]
        length = draw(arcs[start], random.random())
        for i in range(sources):
            choice[start, i] *= line.words[start, length, i]
        edges[m + 1], links[m] = start + length, draw(choice[start], random.random())
        fertility[links[m]] += 1
        m += 1
    for j in range(m):  # Model 3 allows NULL only half of the words
        if sources > 1 and links[j] == 0 and 2 * fertility[0] > m:
            links[j] = 1 + draw(choice[edges[j], 1:], random.random())
            fertility[0] -= 1
            fertility[links[j]] += 1
    return m


@njit(cache=True, nogil=True)
def sweep(
    texts: Texts,
    state: State,
    lines: np.ndarray,
    counts: Counts,
    priors: Priors,
    pace: float,
    warming: bool,
    random: np.random.Generator,
) -> None:
    """Each line is uncounted, drawn and counted. `pace` is the mean phones per word."""
    for number in lines:
        first, last = texts.starts[number], texts.starts[number + 1]
        rows = np.zeros(texts.source_starts[number + 1] - texts.source_starts[number] + 1, np.int64)
        for i in range(1, len(rows)):
            rows[i] = 1 + texts.source[texts.source_starts[number] + i - 1]
        phones, translated = texts.phones[first:last], len(rows) > 1
        edges, links = np.zeros(len(phones) + 2, np.int64), np.zeros(len(phones) + 2, np.int64)
        words = Words(edges, links, np.zeros(len(rows), np.int64))
        # Numba would compile each callee once more for a literal.
        m: int = np.int64(0)  # type: ignore[assignment]
        while edges[m] < len(phones) and state.lengths[first]:
            edges[m + 1] = edges[m] + state.lengths[first + edges[m]]
            links[m] = state.links[first + edges[m]] + 1
            words.fertility[links[m]] += 1
            m += 1
        if m and translated:
            _count(counts, phones, rows, words, m, np.int64(-1))  # type: ignore[arg-type]
        line = _line(counts, priors, phones, texts.odds[first:last], rows)
        if warming or not m or not translated:
            m = _draw_without_fertility(line, priors.null_share, pace, words, random)
        else:
            m = redraw(line, words, m, random)
        if translated:
            _count(counts, phones, rows, words, m, np.int64(1))  # type: ignore[arg-type]
        for j in range(m):
            for at in range(first + edges[j], first + edges[j + 1]):
                state.lengths[at], state.links[at] = 0, links[j] - 1
            state.lengths[first + edges[j]] = edges[j + 1] - edges[j]
