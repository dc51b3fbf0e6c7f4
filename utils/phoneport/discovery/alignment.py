"""Distortion, fertility and NULL words: a semi-Markov chain over the words of the translation.

Each target word is a NULL word, or stays with the last source word, or jumps to another one.
Fertility enters as two tables per source word: how often it is used at all, and how often a
further target word follows. State 0 is the start of the line, and state j + 1 is source word j.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from phoneport.discovery.translation_model import NULL
from phoneport.discovery.word_model import draw

NULL_SHARE = 0.2
FARTHEST = 8  # longer jumps share one probability
ANY_JUMP = 0.01
STAY, STAY_STRENGTH, USE_STRENGTH = 0.05, 20.0, 5.0
NEGLIGIBLE = 1e-7


class Moves(NamedTuple):
    """Probabilities of the chain's moves, or counts of the same shapes."""

    jumps: np.ndarray  # [2 * FARTHEST + 1]
    used: np.ndarray  # [stems]
    stays: np.ndarray  # [stems]


def initial_moves(stems: int) -> Moves:
    jumps = (1.0 + np.abs(np.arange(-FARTHEST, FARTHEST + 1) - 1)) ** -1.5
    return Moves(jumps / jumps.sum(), np.ones(stems), np.full(stems, STAY))


def estimate_moves(seen: Moves, occurrences: np.ndarray) -> Moves:
    mean_use = (seen.used.sum() + 1) / (occurrences.sum() + 1)
    return Moves(
        (seen.jumps + 1) / (seen.jumps + 1).sum(),
        (seen.used + USE_STRENGTH * mean_use) / (occurrences + USE_STRENGTH),
        (seen.stays + STAY_STRENGTH * STAY) / (seen.used + seen.stays + STAY_STRENGTH),
    )


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def transition_matrix(moves: Moves, stems: np.ndarray) -> np.ndarray:
    """[states, states]. Nothing returns to the start, so column 0 weighs the end of the line."""
    jumps, used, stays = moves
    states = len(stems) + 1
    matrix = np.zeros((states, states))
    for i in range(states):
        far_back = jumps[0] / max(1, i - FARTHEST)
        far_on = jumps[-1] / max(1, states - i - FARTHEST + 1)
        total = 0.0
        for j in range(1, states + 1):
            if abs(j - i) < FARTHEST:
                weight = jumps[j - i + FARTHEST] + ANY_JUMP / states
            else:
                weight = (far_on if j > i else far_back) + ANY_JUMP / states
            if j == states:
                matrix[i, 0] = weight
            elif j != i:
                matrix[i, j] = weight * used[stems[j - 1]]
                total += matrix[i, j]
        stay = stays[stems[i - 1]] if i else 0.0
        for j in range(1, states):
            matrix[i, j] = stay if j == i else matrix[i, j] * (1 - stay) / total
    return matrix


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def forward_pass(
    arcs: np.ndarray, rows: np.ndarray, gains: np.ndarray, matrix: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """[boundary, state] forward probabilities before and after a move, scaled to sum to one.

    `gains[rows[t, n], j]` is t(w | source word j) / P(w) for the word on `arcs[t, n]`. The arcs
    are rescaled in place, so that those into one boundary can be compared.
    """
    states = len(matrix)
    resting, moved = np.zeros((len(arcs), states)), np.zeros((len(arcs), states))
    log_scale, reached = np.zeros(len(arcs)), np.zeros(len(arcs), np.bool_)
    resting[0, 0] = 1.0
    for end in range(len(arcs)):
        for length in range(1, min(arcs.shape[1] - 1, end) + 1):
            start = end - length
            if not reached[start]:
                arcs[end, length] = 0.0
            if arcs[end, length] == 0:
                continue
            if not reached[end]:
                reached[end], log_scale[end] = True, log_scale[start]
            arcs[end, length] *= np.exp(min(log_scale[start] - log_scale[end], 300.0))
            arc, row = arcs[end, length], rows[end, length]
            resting[end, 0] += arc * NULL_SHARE * resting[start, 0]
            for j in range(1, states):
                linked = moved[start, j] * gains[row, j - 1]
                resting[end, j] += arc * (NULL_SHARE * resting[start, j] + linked)
        total = resting[end].sum()
        reached[end] = total > 0
        if reached[end]:
            log_scale[end] += np.log(total)
            for i in range(states):
                resting[end, i] /= total
                if resting[end, i] > NEGLIGIBLE:
                    weight = (1 - NULL_SHARE) * resting[end, i]
                    for j in range(1, states):
                        moved[end, j] += weight * matrix[i, j]
    return resting, moved


@njit(cache=True, nogil=True)
def sample_alignment(
    arcs: np.ndarray,
    rows: np.ndarray,
    gains: np.ndarray,
    stems: np.ndarray,
    moves: Moves,
    seen: Moves,
    lengths: np.ndarray,
    links: np.ndarray,
    random: np.random.Generator,
) -> None:
    """Draw one line's words and links together, and add its moves to `seen`."""
    matrix = transition_matrix(moves, stems)
    resting, moved = forward_pass(arcs, rows, gains, matrix)
    end = len(lengths)
    before, choices = np.empty(len(matrix)), np.empty(2 * arcs.shape[1])
    for i in range(len(matrix)):
        before[i] = resting[end, i] * matrix[i, 0]
    state = draw(before, random.random())
    lengths[:] = 0
    while end:
        choices[:] = 0.0
        for length in range(1, min(arcs.shape[1] - 1, end) + 1):
            arc = arcs[end, length]
            if arc > 0:
                choices[2 * length] = arc * NULL_SHARE * resting[end - length, state]
                if state:
                    gain = gains[rows[end, length], state - 1]
                    choices[2 * length + 1] = arc * moved[end - length, state] * gain
        choice = draw(choices, random.random())
        size, linked = choice // 2, choice % 2
        end -= size
        lengths[end] = size
        links[end : end + size] = state - 1 if linked else NULL
        if linked:
            for i in range(len(matrix)):
                before[i] = resting[end, i] * matrix[i, state]
            previous = draw(before, random.random())
            seen.jumps[FARTHEST + max(-FARTHEST, min(FARTHEST, state - previous))] += 1
            seen.stays[stems[state - 1]] += previous == state
            seen.used[stems[state - 1]] += previous != state
            state = previous
