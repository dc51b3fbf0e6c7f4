"""Dynamic programming of one keyword over the fused lattices of a stretch of speech.

A match is a run of arcs, each matched to a keyword phone or inserted between two; phones may be
deleted. Its weight is the product of the mapping's factors and of the run's posterior: the arcs'
posteriors over those of the nodes between them. From the end of an arc the run may instead cross
to an arc of another lattice that starts nearby and ends later, times the crossing's factor.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from phoneport.search.lattices.index import GAP_STEPS
from phoneport.search.lattices.packing import (
    COST_MASK,
    LENGTH_MASK,
    LENGTH_SHIFT,
    LIKELIHOODS,
    PHONE_SHIFT,
    POSTERIORS,
)

# The steps remembered, a power of two. Longer arcs (about a second) are part of no match.
_RING = 64
LONGEST_ARC = _RING - GAP_STEPS - 1


class Block(NamedTuple):
    """Source s's packed arcs that end at step t are arcs[offsets[s, t] : offsets[s, t + 1]]."""

    offsets: np.ndarray
    arcs: np.ndarray


class Query(NamedTuple):
    """One pronunciation under the sources' mappings, set side by side.

    Phone r of source s is row first_row[s] + r of `matches` [rows, phones] and `insertions` [rows].
    `deletions` is [sources, phones]. `crossings` [reach + 1] is by distance in steps.
    """

    first_row: np.ndarray
    matches: np.ndarray
    insertions: np.ndarray
    deletions: np.ndarray
    crossings: np.ndarray


@njit(cache=True, nogil=True, fastmath=True)
def sum_paths(block: Block, query: Query) -> np.ndarray:
    """[sources, steps] the summed weight of all matches that end at each step."""
    sources, steps = block.offsets.shape[0], block.offsets.shape[1] - 1
    length, reach = query.matches.shape[1], len(query.crossings) - 1
    # A row of `entry` holds every source's keyword positions side by side, so that renewing it and
    # crossing into it are single loops. Unsigned indices spare the checks for negative ones.
    phones, width = np.uint64(length), np.uint64(sources * length)
    fresh = np.ones((sources, length))
    for k in range(1, length):
        fresh[:, k] = fresh[:, k - 1] * query.deletions[:, k - 1]
    entry, renewed = np.empty((_RING, sources * length)), fresh.ravel()
    entry[:] = renewed
    crossed, matched, inserted = np.zeros(sources * length), np.zeros(length), np.zeros(length)
    out = np.zeros((sources, steps))
    for t in range(steps):
        now, ahead = np.uint64(t & _RING - 1), np.uint64(t + reach & _RING - 1)
        for i in range(width):
            entry[ahead, i], crossed[i] = renewed[i], 0
        for s in range(sources):
            if block.offsets[s, t] == block.offsets[s, t + 1]:
                continue
            through, own = 0.0, np.uint64(s * length)
            for a in range(block.offsets[s, t], block.offsets[s, t + 1]):
                arc = np.int64(block.arcs[a])
                weight, span = POSTERIORS[arc & COST_MASK], arc >> LENGTH_SHIFT & LENGTH_MASK
                through += weight
                if span <= LONGEST_ARC:
                    row = np.uint64(query.first_row[s] + (arc >> PHONE_SHIFT))
                    start, extra = np.uint64(t - span & _RING - 1), query.insertions[row]
                    for j in range(phones):
                        reached = entry[start, own + j] * weight
                        matched[j] += reached * query.matches[row, j]
                        inserted[j] += reached * extra
            value, inserted[0], share = 0.0, 0, 1 / through
            for j in range(phones):
                value += inserted[j]
                entry[now, own + j] += value * share
                for other in range(np.uint64(sources)):
                    crossed[other * phones + j] += value if other * phones != own else 0.0
                value = value * query.deletions[s, j] + matched[j]
                matched[j] = inserted[j] = 0
            out[s, t] = value
        for gap in range(-reach, reach + 1 if sources > 1 else -reach):
            there, factor = np.uint64(t + gap & _RING - 1), query.crossings[abs(gap)]
            for i in range(width):
                entry[there, i] += factor * crossed[i]
    return out


@njit(cache=True, nogil=True)
def best_paths(
    block: Block, query: Query, first: int, last: int, acoustic: bool = False
) -> np.ndarray:
    """[last - first, 3] the best match that ends at each of these steps and starts in them.

    The columns are its weight (0 if there is none), the part of that weight that is not the
    mapping's, and the step at which it starts. If `acoustic`, the arcs' low bytes are LIKELIHOODS
    and not posteriors: nodes divide by nothing, and a crossing counts as the mapping's.
    """
    sources, length, reach = len(block.offsets), query.matches.shape[1], len(query.crossings) - 1
    # Tokens are rows of those three, in runs of `width`: one run for each step of the ring and
    # source, then one for each source's arrivals, then the output. Views of rows would be slow.
    width = length + 1
    arrivals, out = _RING * sources * width, (_RING + 1) * sources * width
    tokens = np.zeros((out + last - first, 3))

    def offer(to: int, of: int, mapped: float, heard: float, start: int) -> None:
        if tokens[of, 0] * mapped * heard > tokens[to, 0]:
            tokens[to, 0], tokens[to, 1] = tokens[of, 0] * mapped * heard, tokens[of, 1] * heard
            tokens[to, 2] = start if tokens[of, 2] < 0 else tokens[of, 2]

    def entry(step: int, source: int) -> int:
        return (step % _RING * sources + source) * width

    through, weights = np.zeros(sources), LIKELIHOODS if acoustic else POSTERIORS
    for t in range(first - reach, last):
        for s in range(sources):
            ahead, here, deleted = entry(t + reach, s), arrivals + s * width, 1.0
            for k in range(length):
                tokens[ahead + k, 0], tokens[ahead + k, 1], tokens[ahead + k, 2] = deleted, 1, -1
                tokens[here + k + 1, 0], deleted = 0, deleted * query.deletions[s, k]
            through[s] = 0
            if t <= first:
                continue
            for a in range(block.offsets[s, t], block.offsets[s, t + 1]):
                arc = block.arcs[a]
                weight, span = weights[arc & COST_MASK], arc >> LENGTH_SHIFT & LENGTH_MASK
                through[s] += weight
                if span <= min(LONGEST_ARC, t - first):
                    row, before = query.first_row[s] + (arc >> PHONE_SHIFT), entry(t - span, s)
                    for k in range(length):
                        offer(here + k + 1, before + k, query.matches[row, k], weight, t - span)
                    for k in range(1, length):
                        offer(here + k, before + k, query.insertions[row], weight, t - span)
            for k in range(1, length):
                offer(here + k + 1, here + k, query.deletions[s, k], 1.0, t)
            offer(out + t - first, here + length, 1.0, 1.0, t)
        for s in range(sources):
            for other in range(sources if through[s] else 0):
                for gap in range(-reach, reach + 1) if other != s else range(0, 1):
                    crossing = query.crossings[abs(gap)] if other != s else 1.0
                    mapped, heard = crossing, 1.0
                    if not acoustic:
                        mapped, heard = 1.0, crossing if other != s else 1 / through[s]
                    there = entry(t + gap, other)
                    for k in range(1, length):
                        offer(there + k, arrivals + s * width + k, mapped, heard, t)
    return tokens[out:]
