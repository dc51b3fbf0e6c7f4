"""One pass of the blocked Gibbs sampler: each line in turn is uncounted, drawn anew and counted."""

from typing import NamedTuple

import numpy as np
from numba import njit

from phoneport.discovery.alignment import Moves, sample_alignment
from phoneport.discovery.substrings import UNIQUE
from phoneport.discovery.translation_model import (
    TranslationCounts,
    count_links,
    length_table,
    translate,
)
from phoneport.discovery.word_model import (
    Lattice,
    WordCounts,
    count_words,
    fill_lattice,
    prune,
    sample_words,
)

# Words that the monolingual model finds less likely than this are not offered to the aligner.
POSTERIOR_FLOOR = 1e-3
OWN_SPELLING_SHARE = 0.1
WELL_KNOWN = 10  # a word seen this often needs no spelling from its source word


class Data(NamedTuple):
    phones: np.ndarray
    starts: np.ndarray
    ids: np.ndarray  # of substrings
    stems: np.ndarray
    source_starts: np.ndarray
    odds: np.ndarray = np.ones(0)  # [phones] of a word starting here, by other evidence; or none


class State(NamedTuple):
    """A line whose lengths are all 0 has not been drawn yet, and is in no count."""

    lengths: np.ndarray  # [phones] the length of the word that starts here, or 0
    links: np.ndarray  # [phones] the place of the word's source in its line, or NULL


@njit(cache=True, nogil=True)
def count_all_words(data: Data, state: State, words: WordCounts) -> None:
    for line in range(len(data.starts) - 1):
        first, last = data.starts[line], data.starts[line + 1]
        if state.lengths[first:last].any():
            count_words(words, data.ids, state.lengths, first, last, 1)


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def weigh_boundaries(arcs: np.ndarray, odds: np.ndarray) -> None:
    """Multiply each path by the odds of its words' starts. Arcs into a place still sum to one."""
    gain = np.zeros(arcs.shape[1])  # of the paths to each earlier place, against those to here
    for end in range(1, len(arcs)):
        gain[0], total = odds[end - 1], 0.0
        for length in range(min(arcs.shape[1] - 1, end), 0, -1):
            gain[length] = gain[length - 1]
            arcs[end, length] *= gain[length]
            total += arcs[end, length]
        for length in range(1, arcs.shape[1]):
            arcs[end, length] /= total
            gain[length] /= total


@njit(cache=True, nogil=True)
def _count_line_links(
    data: Data, state: State, translations: TranslationCounts, line: int, sign: int
) -> None:
    span = slice(data.starts[line], data.starts[line + 1])
    stems = data.stems[data.source_starts[line] : data.source_starts[line + 1]]
    lengths, links = state.lengths[span], state.links[span]
    count_links(translations, data.ids[span], data.phones[span], lengths, links, stems, sign)


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _translation_gains(
    data: Data,
    first: int,
    stems: np.ndarray,
    arcs: np.ndarray,
    lattice: Lattice,
    words: WordCounts,
    translations: TranslationCounts,
    own_share: float,
) -> tuple[np.ndarray, np.ndarray]:
    """For each arc its row in a table of t(w | source word) / P(w), and that table."""
    overall = (words.lengths + 0.1) / (words.totals[0] + 0.1 * arcs.shape[1])
    lengths = length_table(translations, stems, overall)
    ids, phones, spelling = data.ids[first:], data.phones[first:], lattice.spelling[0]
    rows, gains = np.empty(arcs.shape, np.int32), np.empty((np.count_nonzero(arcs), len(stems)))
    row = 0
    for end in range(1, len(arcs)):
        for length in range(1, arcs.shape[1]):
            if arcs[end, length] > 0:
                start, probability = end - length, lattice.probability[end, length]
                count = words.words[ids[start, length]]
                spelt = own_share == 1 or not translations.cached or count < WELL_KNOWN
                translate(
                    translations,
                    stems,
                    ids[start, length] if count else UNIQUE,
                    phones[start : end if spelt else start],
                    spelling[start:end],
                    lengths[length],
                    probability / overall[length],
                    own_share if spelt else 0.0,
                    gains[row],
                )
                for j in range(len(stems)):
                    gains[row, j] /= probability
                rows[end, length] = row
                row += 1
    return rows, gains


@njit(cache=True, nogil=True)
def sweep(
    data: Data,
    state: State,
    lines: np.ndarray,
    words: WordCounts,
    translations: TranslationCounts,
    moves: Moves,
    seen: Moves,
    length_weights: np.ndarray,
    lattice: Lattice,
    monolingual: bool,
    bilingual: bool,
    random: np.random.Generator,
) -> None:
    """Lines with no translation, and all lines unless `bilingual`, are drawn without links."""
    for line in lines:
        first, last = data.starts[line], data.starts[line + 1]
        stems = data.stems[data.source_starts[line] : data.source_starts[line + 1]]
        lengths, arcs = state.lengths[first:last], lattice.arcs[: last - first + 1]
        if lengths.any():
            count_words(words, data.ids, state.lengths, first, last, -1)
            _count_line_links(data, state, translations, line, -1)
        fill_lattice(words, data.ids, first, last, length_weights, monolingual, lattice)
        if len(data.odds):
            weigh_boundaries(arcs, data.odds[first:last])
        sample_words(arcs, lengths, random)
        if bilingual and len(stems):
            prune(arcs, lengths, POSTERIOR_FLOOR if monolingual else 0.0)
            share = OWN_SPELLING_SHARE if monolingual else 1.0
            rows, gains = _translation_gains(
                data, first, stems, arcs, lattice, words, translations, share
            )
            links = state.links[first:last]
            sample_alignment(arcs, rows, gains, stems, moves, seen, lengths, links, random)
            _count_line_links(data, state, translations, line, 1)
        count_words(words, data.ids, state.lengths, first, last, 1)
