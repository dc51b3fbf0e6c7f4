"""IBM Models 1 and 2 by EM: the word-to-phone baseline, and a translation's perplexity."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from phoneport.discovery.corpus import Text
from phoneport.discovery.pairs import find_pair, pair_table, with_room

MODEL_1_ITERATIONS, MODEL_2_ITERATIONS = 3, 4
FARTHEST = 20  # source words from the diagonal; the last of the 2 * FARTHEST + 2 offsets is NULL's
LINES_PER_CALL = 500


@dataclass(frozen=True)
class IbmAlignment:
    """`links` is [target tokens]: 0 for NULL, or else the source word's place counted from 1."""

    links: np.ndarray
    perplexity: float


@njit(cache=True, nogil=True)
def _number_pairs(
    table: np.ndarray, pairs: int, target: tuple, source: tuple, cells: np.ndarray
) -> int:
    """Fill each (target token, source token or NULL) cell with its pair's number, from 1 on."""
    cell = 0
    for line in range(len(target[1]) - 1):
        for token in target[0][target[1][line] : target[1][line + 1]]:
            for at in range(source[1][line] - 1, source[1][line + 1]):
                word = 0 if at < source[1][line] else source[0][at] + 1
                slot, key = find_pair(table, word, token)
                if table[slot, 0] == 0:
                    pairs += 1
                    table[slot, 0], table[slot, 1] = key, pairs
                cells[cell] = table[slot, 1]
                cell += 1
    return pairs


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _expect(
    cells: np.ndarray,
    target_lengths: np.ndarray,
    source_lengths: np.ndarray,
    table: np.ndarray,
    offsets: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """Expected counts of pairs and offsets, the best links, and the log likelihood."""
    pair_counts, offset_counts = np.zeros(len(table)), np.zeros(len(offsets))
    links = np.zeros(target_lengths.sum(), np.int32)
    cell, token, likelihood = 0, 0, 0.0
    for line, length in enumerate(target_lengths):
        width = source_lengths[line] + 1
        weights, bins = np.empty(width), np.full(width, len(offsets) - 1)
        for j in range(length):
            diagonal = 1 + int((j + 0.5) * (width - 1) / length)
            prior = total = 0.0
            for i in range(width):
                if i:
                    bins[i] = FARTHEST + max(-FARTHEST, min(FARTHEST, i - diagonal))
                weights[i] = offsets[bins[i]] * table[cells[cell + i]]
                prior, total = prior + offsets[bins[i]], total + weights[i]
                if weights[i] > weights[links[token]]:
                    links[token] = i
            for i in range(width):
                pair_counts[cells[cell + i]] += weights[i] / total
                offset_counts[bins[i]] += weights[i] / total
            cell, token, likelihood = cell + width, token + 1, likelihood + np.log(total / prior)
    return pair_counts, offset_counts, links, likelihood


def _cells(target: Text, source: Text) -> tuple[np.ndarray, np.ndarray]:
    """The pair in each cell, and the source word of each pair."""
    limits = np.append(0, np.cumsum(target.lengths * (source.lengths + 1)))
    cells, table, pairs = np.empty(limits[-1], np.int32), pair_table(0), 0
    for first in range(0, len(target.lengths), LINES_PER_CALL):
        lines = slice(first, first + LINES_PER_CALL + 1)
        part = cells[limits[first] : limits[lines][-1]]
        table = with_room(table, len(part))
        ours, theirs = ((text.tokens, text.starts[lines]) for text in (target, source))
        pairs = _number_pairs(table, pairs, ours, theirs, part)
    words = np.zeros(pairs + 1, np.int64)
    words[table[:, 1]] = np.maximum(table[:, 0] - 1, 0) >> 32
    return cells, words


def align_ibm(target: Text, source: Text) -> IbmAlignment:
    """Model 2's distortion is one table of offsets from the diagonal."""
    cells, words = _cells(target, source)
    table, offsets = np.ones(len(words)), np.ones(2 * FARTHEST + 2)
    for iteration in range(1, MODEL_1_ITERATIONS + MODEL_2_ITERATIONS + 2):
        counts, moved, links, likelihood = _expect(
            cells, target.lengths, source.lengths, table, offsets
        )
        table = counts / np.maximum(np.bincount(words, counts), 1e-30)[words]
        if iteration > MODEL_1_ITERATIONS:
            offsets = (moved + 1) / (moved + 1).sum()
    return IbmAlignment(links, float(np.exp(-likelihood / len(links))))
