"""The probability of the next graphone, given the word so far and the word before.

It is a Kneser-Ney model whose histories reach back to the start of the word before. The long ones
make it a word bigram for known words, and the short ones spell out new words from the stems,
endings and syllables of the known. The transcripts and other text have a model each.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from phoneport.phones.writing import ANY, SPACE, Writing

SOURCES = 2
# Only scripts without spaces have many words that are longer.
_LONGEST_GRAM = 24


class LanguageModel(NamedTuple):
    """A tree of n-grams, whose first nodes are the empty histories of the sources.

    Node n ends in `unit[n]`, and its children are `children[n]` to `children[n + 1]`. `shorter` is
    the node without its first unit, and `state` the longest end of it that has children.
    P(unit | history) = own[the child] + backoff[history] * P(unit | shorter[history]).
    `whole` marks the histories that end in all of a known word.
    """

    unit: np.ndarray
    children: np.ndarray
    shorter: np.ndarray
    state: np.ndarray
    own: np.ndarray
    backoff: np.ndarray
    whole: np.ndarray


def spell_out(writing: Writing) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pairs as one row of units, ` before word `; the pair at each place; and the pair's count
    at the places of `word `, else 0."""
    stream = np.concatenate([[SPACE], writing.words]).astype(np.int32)
    spaces = np.flatnonzero(stream == SPACE)
    _, before, word, counts = writing.pairs.T
    starts = np.column_stack([spaces[before], spaces[word] + 1])
    ends = np.column_stack([spaces[before + 1], spaces[word + 1]]) + 1
    starts[before == ANY, 0], ends[before == ANY, 0] = 0, 1
    lengths = (ends - starts).ravel()
    places = np.arange(lengths.sum()) + np.repeat(ends.ravel() - lengths.cumsum(), lengths)
    pair = np.repeat(np.arange(len(lengths), dtype=np.int32) // 2, lengths)
    return stream[places], pair, np.repeat(np.outer(counts, (0, 1)).ravel(), lengths)


def _discounts(counts: np.ndarray) -> np.ndarray:
    """Chen and Goodman's, for counts of 0, 1, 2 and more; kept sane on little text."""
    n, c = np.bincount(counts.clip(0, 5), minlength=6) + 1.0, np.arange(1, 4)
    estimates = c - (c + 1) * n[1] / (n[1] + 2 * n[2]) * n[c + 1] / n[c]
    return np.append(0, estimates.clip(0.3 * c, 0.98 * c))


def _grams(writing: Writing) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, list[int]]:
    """Each node's parent, unit, shorter node and Kneser-Ney count; and where each order starts."""
    stream, pair, weight = spell_out(writing)
    size, roots = len(writing.units), np.full(SOURCES, -1, np.int32)
    opens = np.diff(pair, prepend=-1, append=-1) != 0
    parents, units, shorter, counts = [roots], [roots], [roots], [np.zeros(SOURCES, np.int32)]
    orders, starts = [0, SOURCES], np.arange(len(stream), dtype=np.int32)
    # The n-gram that starts at each place, as far as it has grown.
    node = writing.pairs[pair, 0]
    for depth in range(_LONGEST_GRAM):
        if not len(starts):
            break
        keys = node[starts].astype(np.int64) * size + stream[starts + depth]
        order = np.argsort(keys, kind="stable")
        starts, keys = starts[order], keys[order]
        new = np.diff(keys, prepend=-1) != 0
        firsts, weights = np.flatnonzero(new), weight[starts + depth]
        parents.append(node[starts[firsts]])
        units.append(stream[starts[firsts] + depth])
        shorter.append(node[starts[firsts] + min(depth, 1)])
        # An n-gram counts the different units before it, or its occurrences if it has none.
        seen = shorter[-1][np.maximum.reduceat(weights, firsts) > 0] - orders[-2]
        counts[-1] += np.bincount(seen, minlength=len(counts[-1])).astype(np.int32)
        longest = opens[starts] | (depth == _LONGEST_GRAM - 1)
        counts.append(np.add.reduceat(weights * longest, firsts).astype(np.int32))
        node[starts] = orders[-1] + new.cumsum() - 1
        orders.append(orders[-1] + len(firsts))
        starts = starts[~opens[starts + depth + 1]]
    parent, unit, short, count = map(np.concatenate, (parents, units, shorter, counts))
    return parent, unit, short, count, orders


def estimate(writing: Writing) -> LanguageModel:
    parent, unit, shorter, count, orders = _grams(writing)
    nodes = len(parent)
    children = np.searchsorted(parent, np.arange(nodes + 1, dtype=np.int32)).astype(np.int32)
    state, source = np.arange(nodes, dtype=np.int32), np.arange(nodes).astype(np.int8)
    own, backoff = np.zeros(nodes, np.float32), np.ones(nodes, np.float32)
    anchored, whole = np.zeros(nodes, bool), np.zeros(nodes, bool)
    whole[parent[unit == SPACE]] = True
    whole[:SOURCES] = False
    for before, first, last in zip(orders, orders[1:], orders[2:], strict=False):
        level, above = slice(first, last), parent[first:last]
        source[level], counts, taken = source[above], count[level], np.zeros(last - first)
        for rows in (source[level] == number for number in range(SOURCES)):
            taken[rows] = _discounts(counts[rows])[counts[rows].clip(0, 3)]
        total, spare = (np.bincount(above - before, x, first - before) for x in (counts, taken))
        own[level] = (counts - taken) / total[above - before].clip(1)
        backoff[before:first] = np.where(total > 0, spare / total.clip(1), 1)
        childless = children[first + 1 : last + 1] == children[level]
        state[level] = np.where(childless, state[shorter[level]], state[level])
        spaces = unit[level] == SPACE
        anchored[level] = spaces if before == 0 else anchored[above] & ~spaces
        whole[level] = (whole[level] & anchored[level] & ~spaces) | whole[shorter[level]]
    return LanguageModel(unit, children, shorter, state, own, backoff, whole)


@njit(cache=True, nogil=True)
def predict(
    model: LanguageModel, history: int, weight: float, chances: np.ndarray, states: np.ndarray
) -> None:
    """Add weight * P(unit | history) to `chances`, and set the history after each unit."""
    states[:] = -1
    root = history
    while history >= 0:
        for child in range(model.children[history], model.children[history + 1]):
            unit = model.unit[child]
            chances[unit] += weight * model.own[child]
            if states[unit] < 0:
                states[unit] = model.state[child]
        weight *= model.backoff[history]
        root, history = history, model.shorter[history]
    for unit in range(len(chances)):
        chances[unit] += weight / len(chances)
        if states[unit] < 0:
            states[unit] = root


@njit(cache=True, nogil=True)
def step(model: LanguageModel, history: int, unit: int, units: int) -> tuple[float, int]:
    """`predict` for one of the `units`: its probability, and the history after it."""
    chance, weight, state, root = 0.0, 1.0, -1, history
    while history >= 0:
        for child in range(model.children[history], model.children[history + 1]):
            if model.unit[child] >= unit:
                if model.unit[child] == unit:
                    chance += weight * model.own[child]
                    state = model.state[child] if state < 0 else state
                break
        weight *= model.backoff[history]
        root, history = history, model.shorter[history]
    return chance + weight / units, root if state < 0 else state


@njit(cache=True, nogil=True)
def _walk(
    model: LanguageModel, root: int, stream: np.ndarray, pair: np.ndarray, units: int
) -> np.ndarray:
    found, history = np.empty(len(stream)), root
    for at in range(len(stream)):
        history = history if at and pair[at] == pair[at - 1] else root
        found[at], history = step(model, history, stream[at], units)
    return found


def chances(model: LanguageModel, source: int, other: Writing) -> tuple[np.ndarray, np.ndarray]:
    """The probability by one source of each unit in the words of `other`, and the unit's count."""
    stream, pair, counts = spell_out(other)
    return _walk(model, source, stream, pair, len(other.units))[counts > 0], counts[counts > 0]
