"""The monolingual model: a Pitman-Yor unigram over words, whose base spells phone by phone.

    P(w) = (n(w) - d + (a + d * types) * spell(w)) / (tokens + a)

`spell` is a Kneser-Ney phone n-gram trained on word types. A line is taken out of the counts
before it is scored, so no word is evidence for itself.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from phoneport.discovery.substrings import UNIQUE, Substrings

ORDER = 4
WORD_DISCOUNT, WORD_STRENGTH = 0.9, 20.0
PHONE_DISCOUNT, PHONE_STRENGTH = 0.7, 10.0
# A plain unigram glues frequent words together, so a word pays for being two commoner ones.
COMPOUND, COMPOUND_MARGIN = 0.37, 3
NEGLIGIBLE = 1e-7


class WordCounts(NamedTuple):
    """Indexed by substring ID. `initial` is 1 where the substring starts a word."""

    words: np.ndarray  # [substrings]
    totals: np.ndarray  # tokens, types
    lengths: np.ndarray  # [longest + 1] tokens of each length
    grams: np.ndarray  # [substrings, initial, 1 where the word's end follows]
    contexts: np.ndarray  # [substrings, initial, (total, distinct continuations)]
    inventory: int


class Lattice(NamedTuple):
    """Work space for one line. [t, n] is the word of n phones that ends before phone t."""

    probability: np.ndarray  # P(w)
    arcs: np.ndarray  # P(the last word is this one | a boundary at t, the phones before t)
    spelling: np.ndarray  # [2, t, ORDER], see `spell_phones`


def empty_word_counts(substrings: Substrings, inventory: int) -> WordCounts:
    short = (substrings.ends[ORDER], 2, 2)
    return WordCounts(
        np.zeros(substrings.ends[-1], np.int32),
        np.zeros(2, np.int64),
        np.zeros(len(substrings.ends), np.int64),
        np.zeros(short, np.int32),
        np.zeros(short, np.int32),
        inventory,
    )


def empty_lattice(phones: int, longest: int) -> Lattice:
    shape = (phones + 1, longest + 1)
    return Lattice(np.zeros(shape), np.zeros(shape), np.zeros((2, phones + 1, ORDER)))


@njit(cache=True, nogil=True)
def count_words(
    counts: WordCounts, ids: np.ndarray, lengths: np.ndarray, first: int, last: int, sign: int
) -> None:
    """Add (sign 1) or remove (-1) a line's words. `lengths[p]` is set where a word starts."""
    words, totals, by_length, grams, contexts, _ = counts
    start, threshold = first, max(sign, 0)
    while start < last:
        length = lengths[start]
        word = ids[start, length]
        totals[0] += sign
        by_length[length] += sign
        if word != UNIQUE:
            words[word] += sign
        if word == UNIQUE or words[word] == threshold:
            totals[1] += sign
            for place in range(length + 1):
                final = int(place == length)
                # A shorter context is counted only when the longer one is new or gone.
                for reach in range(min(place + 1, ORDER - 1), -1, -1):
                    initial = int(reach > place)
                    size = reach - initial
                    context = ids[start + place - size, size]
                    gram = ids[start + place - size, size + 1 - final]
                    if gram != UNIQUE:
                        grams[gram, initial, final] += sign
                    changed = gram == UNIQUE or grams[gram, initial, final] == threshold
                    if context != UNIQUE:
                        contexts[context, initial, 0] += sign
                        contexts[context, initial, 1] += sign * changed
                    if not changed:
                        break
        start += length


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def spell_phones(
    counts: WordCounts, ids: np.ndarray, first: int, last: int, order: int, out: np.ndarray
) -> None:
    """out[0, t, k] is P(phone t), and out[1, t, k] P(word end before t), k phones into a word."""
    grams, contexts = counts.grams, counts.contexts
    for at in range(first, last + 1):
        for final in range(2):
            lower = 1 / (counts.inventory + 1)
            for size in range(min(ORDER, at - first + 1)):
                context, gram = ids[at - size, size], ids[at - size, size + 1 - final]
                value = lower
                for initial in range(2):
                    if context != UNIQUE and size + initial < order:
                        seen = max(grams[gram, initial, final] - PHONE_DISCOUNT, 0.0)
                        spare = PHONE_STRENGTH + PHONE_DISCOUNT * contexts[context, initial, 1]
                        total = PHONE_STRENGTH + contexts[context, initial, 0]
                        value = (seen + spare * value) / total
                    if not initial:
                        lower = value
                out[final, at - first, size] = value


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def fill_lattice(
    counts: WordCounts,
    ids: np.ndarray,
    first: int,
    last: int,
    length_weights: np.ndarray,
    monolingual: bool,
    lattice: Lattice,
) -> None:
    """The forward pass. Without `monolingual`, words are spelt from phone frequencies alone.

    `length_weights[0, n]` weighs any word of n phones, and `[1, n]` its being spelt anew.
    """
    words, longest = counts.words, length_weights.shape[1] - 1
    probability, arcs, spelling = lattice
    spell_phones(counts, ids, first, last, ORDER if monolingual else 1, spelling)
    per_token = 1 / (counts.totals[0] + WORD_STRENGTH)
    spare = (WORD_STRENGTH + WORD_DISCOUNT * counts.totals[1]) * per_token if monolingual else 1.0
    spelt, forward = np.zeros(longest + 1), np.zeros(longest + 1)
    spelt[0], forward[0] = spare, 1.0
    for end in range(1, last - first + 1):
        reach = min(longest, end)
        for length in range(reach, 0, -1):
            phone = spelling[0, end - 1, min(length, ORDER) - 1]
            spelt[length] = spelt[length - 1] * phone
            forward[length] = forward[length - 1]
        total = 0.0
        arcs[end] = 0.0
        for length in range(1, reach + 1):
            start = first + end - length
            count = words[ids[start, length]] if monolingual else 0
            value = spelt[length] * spelling[1, end, min(length, ORDER - 1)]
            value *= length_weights[1, length]
            value += max(count - WORD_DISCOUNT, 0.0) * per_token
            probability[end, length] = value
            value *= forward[length] * length_weights[0, length]
            if monolingual and value > NEGLIGIBLE * total:
                bar = count + COMPOUND_MARGIN
                for cut in range(1, length):
                    if words[ids[start, cut]] > bar and words[ids[start + cut, length - cut]] > bar:
                        value *= COMPOUND
                        break
            arcs[end, length] = value
            total += value
        for length in range(1, reach + 1):
            arcs[end, length] /= total
            forward[length] /= total


@njit(cache=True, nogil=True)
def draw(weights: np.ndarray, uniform: float) -> int:
    """An index, with probability proportional to its weight."""
    left, chosen = uniform * weights.sum(), 0
    for index in range(len(weights)):
        if weights[index] > 0:
            left, chosen = left - weights[index], index
            if left <= 0:
                break
    return chosen


@njit(cache=True, nogil=True)
def sample_words(arcs: np.ndarray, lengths: np.ndarray, random: np.random.Generator) -> None:
    """Draw a segmentation from the line's end backwards, into that line's `lengths`."""
    end = len(lengths)
    lengths[:] = 0
    while end:
        length = draw(arcs[end], random.random())
        end -= length
        lengths[end] = length


@njit(cache=True, nogil=True, fastmath=True)
def prune(arcs: np.ndarray, lengths: np.ndarray, floor: float) -> None:
    """Drop words with a posterior under `floor`, but not those in `lengths`: a path must remain."""
    boundary = np.zeros(len(lengths) + 1)
    boundary[-1] = 1.0
    for end in range(len(lengths), 0, -1):
        for length in range(1, min(arcs.shape[1] - 1, end) + 1):
            posterior = boundary[end] * arcs[end, length]
            boundary[end - length] += posterior
            if posterior < floor and lengths[end - length] != length:
                arcs[end, length] = 0.0
