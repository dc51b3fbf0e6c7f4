"""Gibbs moves over one line's words and links under Model 3P, whose tables are held fixed.

Sources are numbered from 1, and 0 is NULL. A line's probability is

    C(m - f0, f0) p^f0 (1 - p)^(m - 2 f0)  prod_i f_i! n(f_i | e_i)
        prod_j d(j | a_j, l, m) o(length_j | e_aj) prod_k t(phone_jk | e_aj, k)

for l source words with fertilities f, and m target words with links a. NULL's words have no d.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from phoneport.discovery.word_model import draw


class Line(NamedTuple):
    """The model's factors for one line of t phones and l source words."""

    words: np.ndarray  # [t, longest + 1, l + 1] o * prod t, for the word that starts here
    growth: np.ndarray  # [l + 1, f] what raising the fertility from f multiplies f! n(f) by
    offsets: np.ndarray  # weights of a word's distance from the diagonal; the middle one is 0's
    shifts: np.ndarray  # [m, l + 1] word j of m finds its weight in `offsets` at j + this
    scales: np.ndarray  # [m, l + 1] what makes those weights sum to one over j
    nulls: np.ndarray  # [m, f0] the logarithm of NULL's factor


class Words(NamedTuple):
    """Word j runs from `edges[j]` to `edges[j + 1]`. The first two arrays have room to grow."""

    edges: np.ndarray
    links: np.ndarray
    fertility: np.ndarray  # [l + 1]


@njit(cache=True, nogil=True, error_model="numpy")
def diagonals(offsets: np.ndarray, phones: int, sources: int) -> tuple[np.ndarray, np.ndarray]:
    """A line's `shifts` and `scales`."""
    middle = len(offsets) // 2
    below = np.zeros(2 * phones + 2)
    for at in range(2 * phones + 1):
        below[at + 1] = below[at] + offsets[middle - phones + at]
    shifts = np.zeros((phones + 1, sources + 1), np.int64)
    scales = np.zeros((phones + 1, sources + 1))
    for m in range(1, phones + 1):
        for i in range(1, sources + 1):
            centre = int((i - 0.5) * m / sources)
            shifts[m, i] = middle - centre
            scales[m, i] = 1 / (below[phones - centre + m] - below[phones - centre])
    return shifts, scales


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _link_weights(
    line: Line, fertility: np.ndarray, start: int, end: int, j: int, m: int, out: np.ndarray
) -> None:
    """What adding this word as the j-th of m does, for each link, but for NULL's factor."""
    words, growth, offsets, shifts, scales, _ = line
    if end - start >= words.shape[1]:
        out[:] = 0.0
        return
    out[0] = words[start, end - start, 0]
    for i in range(1, len(out)):
        place = offsets[j + shifts[m, i]] * scales[m, i]
        out[i] = words[start, end - start, i] * place * growth[i, fertility[i]]


@njit(cache=True, nogil=True, fastmath=True)
def _scale(weights: np.ndarray, linked: float, null: float) -> None:
    for i in range(len(weights)):
        weights[i] *= linked if i else null


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _pair_weights(
    growth: np.ndarray, fertility: np.ndarray, nulls: np.ndarray, one: np.ndarray, two: np.ndarray
) -> float:
    """Sum the second word's links into `one`. `nulls` is NULL's factor with 0 to 2 more words."""
    linked = 0.0
    for i in range(1, len(two)):
        linked += two[i]
    one[0] *= nulls[1] * linked + nulls[2] * two[0]
    total = one[0]
    for i in range(1, len(one)):
        twice = growth[i, fertility[i] + 1] / growth[i, fertility[i]]
        one[i] *= nulls[0] * (max(linked - two[i], 0.0) + two[i] * twice) + nulls[1] * two[0]
        total += one[i]
    return float(total)


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _lengthening(line: Line, links: np.ndarray, j: int, size: int, m: int) -> float:
    """How the other words' distortions change if the `size` words from j on are two, not one."""
    _, _, offsets, shifts, scales, _ = line
    short, ratio = m - size + 1, 1.0
    for other in range(m):
        i = links[other]
        if i and (other < j or other >= j + size):
            place, later = (other, 0) if other < j else (other - size + 1, 1)
            longer = offsets[place + later + shifts[short + 1, i]] * scales[short + 1, i]
            ratio *= longer / (offsets[place + shifts[short, i]] * scales[short, i])
    return ratio


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _draw_span(
    line: Line, words: Words, m: int, j: int, at: int, work: np.ndarray, random: np.random.Generator
) -> int:
    """Draw whether `at`, in word j or at its end, is a boundary; for 0, where that end lies.

    The links on both sides are drawn with it. Returns the new number of words.
    """
    edges, links, fertility = words
    size = 2 if at == 0 or at == edges[j + 1] else 1
    start, end, rest = edges[j], edges[j + size], m - size
    last, one, two = work[0, : len(fertility)], work[1, : len(fertility)], work[2, : len(fertility)]
    nulls, cuts = work[3, :3], work[4, : end - start]  # by the first word's length; 0 is no cut
    now = line.nulls[m, fertility[0]]
    for word in range(j, j + size):
        fertility[links[word]] -= 1
    for added in range(3):
        nulls[added] = np.exp(line.nulls[rest + 2, fertility[0] + added] - now)
    cuts[:] = 0.0
    if at:
        _link_weights(line, fertility, start, end, j, rest + 1, last)
        same, more = line.nulls[rest + 1, fertility[0]], line.nulls[rest + 1, fertility[0] + 1]
        _scale(last, np.exp(same - now), np.exp(more - now))
        cuts[0] = last.sum() / _lengthening(line, links, j, size, m)
    low, high = (at, at + 1) if at else (start + 1, end)
    for cut in range(low, high):
        _link_weights(line, fertility, start, cut, j, rest + 2, one)
        _link_weights(line, fertility, cut, end, j + 1, rest + 2, two)
        cuts[cut - start] = _pair_weights(line.growth, fertility, nulls, one, two)
    cut = start + draw(cuts, random.random())
    new = 1 if cut == start else 2
    if new > size:
        for word in range(m, j, -1):
            edges[word + 1], links[word + 1] = edges[word], links[word]
    elif new < size:
        for word in range(j + 1, m):
            edges[word], links[word] = edges[word + 1], links[word + 1]
    if new == 2:
        _link_weights(line, fertility, start, cut, j, rest + 2, one)
        _link_weights(line, fertility, cut, end, j + 1, rest + 2, two)
        _pair_weights(line.growth, fertility, nulls, one, two)
        edges[j + 1], links[j] = cut, draw(one, random.random())
        fertility[links[j]] += 1
        _link_weights(line, fertility, cut, end, j + 1, rest + 2, last)
        added = 0 if links[j] else 1
        _scale(last, nulls[added], nulls[added + 1])
    links[j + new - 1] = draw(last, random.random())
    fertility[links[j + new - 1]] += 1
    return rest + new


@njit(cache=True, nogil=True)
def redraw(line: Line, words: Words, m: int, random: np.random.Generator) -> int:
    """Split or join at each place between phones, then move each boundary. Returns the new m."""
    work = np.empty((5, max(len(words.fertility), 2 * line.words.shape[1])))
    j = 0
    for at in range(1, len(line.words)):
        j += words.edges[j + 1] < at
        m = _draw_span(line, words, m, j, at, work, random)
    for j in range(m - 1):
        _draw_span(line, words, m, j, np.int64(0), work, random)  # type: ignore[arg-type]
    return m
