"""What a source word e says about a target word w: the word itself, its length and its phones.

    t(w | e) = (n(e, w) - d + (a + d * types(e)) * base(w | e)) / (n(e) + a)
    base(w | e) = o(|w| | e) * (m * prod_k t(w_k | e, k) + (1 - m) * P(w) / P(|w|))

o and t(phone | e, k) are Model 3P's tables, counted on types. P is the monolingual model.
Without the cache of whole words, t(w | e) is base(w | e), and the tables count tokens.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from phoneport.discovery.corpus import Text
from phoneport.discovery.pairs import find_pair, pair_table
from phoneport.discovery.substrings import UNIQUE
from phoneport.discovery.word_model import ORDER

NULL = -1
STEM_LETTERS = 5  # source words that share this many first letters share their counts
LONGEST_CLASS = 12
PLACES = 8  # later phones of a word come from the phone n-gram
DISCOUNT, STRENGTH = 0.9, 2.0
PHONE_STRENGTH, LENGTH_STRENGTH, CLASS_STRENGTH = 5.0, 10.0, 50.0


class TranslationCounts(NamedTuple):
    pairs: np.ndarray  # n(e, w), a pair table
    totals: np.ndarray  # [stems, (tokens, types)]
    lengths: np.ndarray  # [stems, longest + 1]; column 0 is the total, as in the next two
    class_lengths: np.ndarray  # the same for all stems written with as many letters
    phones: np.ndarray  # [stems, PLACES, 1 + inventory]
    classes: np.ndarray  # [stems] mean letters of the stem's words
    cached: bool = True


def stem_tokens(source: Text) -> tuple[np.ndarray, np.ndarray]:
    """The stem of each token, and the length class of each stem."""
    stems = Text.encode([[word[:STEM_LETTERS] for word in source.symbols]]).tokens[source.tokens]
    letters = np.array([len(word) for word in source.symbols])[source.tokens]
    mean = np.bincount(stems, letters) / np.bincount(stems)
    return stems, np.minimum(mean.round(), LONGEST_CLASS).astype(np.int32)


def empty_translation_counts(
    classes: np.ndarray, inventory: int, longest: int, cached: bool = True
) -> TranslationCounts:
    return TranslationCounts(
        pair_table(0),
        np.zeros((len(classes), 2), np.int32),
        np.zeros((len(classes), longest + 1), np.int32),
        np.zeros((LONGEST_CLASS + 1, longest + 1), np.int32),
        np.zeros((len(classes), PLACES, 1 + inventory), np.int32),
        classes,
        cached,
    )


@njit(cache=True, nogil=True)
def count_links(
    counts: TranslationCounts,
    ids: np.ndarray,
    phones: np.ndarray,
    lengths: np.ndarray,
    links: np.ndarray,
    stems: np.ndarray,
    sign: int,
) -> None:
    """Add or remove the links of one line, whose slices the arrays are."""
    pairs, totals, by_length, by_class, by_place, classes, cached = counts
    for start in range(len(lengths)):
        length = lengths[start]
        if length == 0 or links[start] == NULL:
            continue
        stem, word = stems[links[start]], ids[start, length]
        totals[stem, 0] += sign
        if cached and word != UNIQUE:
            slot, key = find_pair(pairs, stem, word)
            pairs[slot, 0] = key
            pairs[slot, 1] += sign
            if pairs[slot, 1] != max(sign, 0):
                continue
        totals[stem, 1] += sign
        for column in (0, np.int64(length)):
            by_length[stem, column] += sign
            by_class[classes[stem], column] += sign
        for place in range(min(length, PLACES)):
            by_place[stem, place, 0] += sign
            by_place[stem, place, 1 + phones[start + place]] += sign


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def length_table(counts: TranslationCounts, stems: np.ndarray, overall: np.ndarray) -> np.ndarray:
    """[length, source word] o(length | e), backed off to e's class and then to `overall`."""
    by_length, by_class = counts.lengths, counts.class_lengths
    table = np.empty((len(overall), len(stems)))
    for j, stem in enumerate(stems):
        group = counts.classes[stem]
        per_class = 1 / (by_class[group, 0] + CLASS_STRENGTH)
        per_stem = 1 / (by_length[stem, 0] + LENGTH_STRENGTH)
        for length in range(1, len(overall)):
            prior = (by_class[group, length] + CLASS_STRENGTH * overall[length]) * per_class
            table[length, j] = (by_length[stem, length] + LENGTH_STRENGTH * prior) * per_stem
    return table


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def translate(
    counts: TranslationCounts,
    stems: np.ndarray,
    word: int,
    phones: np.ndarray,
    spelling: np.ndarray,
    length_given_source: np.ndarray,
    shared: float,
    own_share: float,
    out: np.ndarray,
) -> None:
    """out[j] = t(w | source word j). `shared` is P(w) / P(|w|), and `own_share` is m.

    `spelling` has the phone n-gram's rows for w's phones. `word` is UNIQUE for an unseen word.
    """
    pairs, totals, _, _, by_place, _, cached = counts
    for j, stem in enumerate(stems):
        above, below = 1.0, 1.0
        for place, phone in enumerate(phones):
            prior = spelling[place, min(place, ORDER - 1)]
            if place < PLACES:
                above *= by_place[stem, place, 1 + phone] + PHONE_STRENGTH * prior
                below *= by_place[stem, place, 0] + PHONE_STRENGTH
            else:
                above *= prior
        base = length_given_source[j] * (own_share * above / below + (1 - own_share) * shared)
        if not cached:
            out[j] = base
            continue
        value = (STRENGTH + DISCOUNT * totals[stem, 1]) * base
        if word != UNIQUE and totals[stem, 0]:
            value += max(pairs[find_pair(pairs, stem, word)[0], 1] - DISCOUNT, 0.0)
        out[j] = value / (totals[stem, 0] + STRENGTH)
