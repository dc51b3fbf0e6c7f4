"""Readings of a stretch of audio, drawn at random as often as they are probable.

A beam search sums the probability of all paths into each hypothesis, and remembers the arcs.
Walking them backwards by chance then gives readings, whose agreement is the confidence.
"""

import numpy as np
from numba import njit

from phoneport.acoustic.drafting.language_model import LanguageModel, predict, step
from phoneport.phones.writing import SPACE

# The columns of a hypothesis: its history in each source, its unit, the state of the unit's HMM,
# and the last of the arcs that lead to it. The HMM of SPACE is silence.
_TRANSCRIPTS, _TEXT, _UNIT, _STATE, _ARC = range(5)
# As a state: between two words, which takes no time.
_BETWEEN = -1
# An arc: the hypothesis that it leaves, and the arc before it into the same one.
_FROM, _OTHER = range(2)
_SLOTS = 1 << 15
# For each hypothesis of the width; the last is kept for the ends of words.
_ARCS = 8


@njit(cache=True, nogil=True, inline="always")
def _offer(
    lattice: tuple[np.ndarray, ...],
    key: tuple[int, int, int, int],
    origin: int,
    mass: float,
) -> None:
    """Add an arc to the hypothesis `key` of the newest frame, which is made if need be."""
    rows, masses, arcs, flows, slots, used = lattice
    first, count, arc = used[0], used[1], used[2]
    if arc >= used[3]:
        return
    slot = (key[0] * 40503 + key[1] * 9973 + key[2] * 7919 + key[3] * 31) & (_SLOTS - 1)
    row = slots[slot]
    while row >= first and (
        rows[row, 0] != key[0]
        or rows[row, 1] != key[1]
        or rows[row, 2] != key[2]
        or rows[row, 3] != key[3]
    ):
        slot = (slot + 1) & (_SLOTS - 1)
        row = slots[slot]
    if row < first:
        row = slots[slot] = count
        rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3] = key
        rows[row, _ARC], masses[row], used[1] = -1, 0, count + 1
    arcs[arc, _FROM], arcs[arc, _OTHER], flows[arc] = origin, rows[row, _ARC], mass
    rows[row, _ARC], used[2] = arc, arc + 1
    masses[row] += mass


@njit(cache=True, nogil=True)
def forward(
    model: LanguageModel,
    text_share: float,
    likelihoods: np.ndarray,
    moves: np.ndarray,
    phones: np.ndarray,
    factors: np.ndarray,
    beam: float,
    width: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The hypotheses, their masses, the arcs, their flows, and where each frame's rows start.

    `likelihoods` is [frames, phones, states], `moves` [phones, states, 2] for staying and leaving,
    and `phones` has the phone of each unit. `factors` multiply the probability at each letter,
    pause, end of a known word and end of a new word. Hypotheses under `beam` times the best are
    dropped, and all but the best `width`.
    """
    frames, last, units = len(likelihoods), likelihoods.shape[2] - 1, len(phones)
    letter, pause, known, new = factors
    # Pages that are never written take no memory.
    room = _ARCS * width * frames + 1
    rows, masses = np.empty((room, 5), np.int32), np.empty(room, np.float32)
    arcs, flows = np.empty((room, 2), np.int32), np.empty(room, np.float32)
    # The newest frame's first row, the numbers of rows and of arcs, and the limit to the arcs.
    used, firsts = np.array([0, 0, 0, 1]), np.zeros(frames + 2, np.int64)
    lattice = rows, masses, arcs, flows, np.full(_SLOTS, -1, np.int32), used
    chances, states = np.empty(units), np.empty((2, units), np.int32)
    own, other = step(model, 0, SPACE, units)[1], step(model, 1, SPACE, units)[1]
    own, other = step(model, own, SPACE, units)[1], step(model, other, SPACE, units)[1]
    _offer(lattice, (own, other, SPACE, _BETWEEN), -1, 1.0)
    for t in range(frames):
        first, end = used[0], used[1]
        firsts[t + 1], used[0], used[3] = end, end, used[2] + (_ARCS - 1) * width
        now, order = likelihoods[t], first + np.argsort(-masses[first:end])[:width]
        top, best = masses[order[0]], 0.0
        for row in order:
            own, other, unit, k = rows[row, 0], rows[row, 1], rows[row, _UNIT], rows[row, _STATE]
            mass, phone = masses[row] / top, phones[unit]
            if mass < beam:
                break
            if k != _BETWEEN:
                for move in range(2 if k < last else 1):
                    flow = mass * moves[phone, k, move] * now[phone, k + move]
                    if flow > best * beam:
                        best = max(best, flow)
                        _offer(lattice, (own, other, unit, k + move), row, flow)
                if k < last or unit == SPACE:
                    continue
                mass *= moves[phone, k, 1]
            chances[:] = 0
            predict(model, own, 1 - text_share, chances, states[0])
            predict(model, other, text_share, chances, states[1])
            chances[SPACE], states[0, SPACE], states[1, SPACE] = 0, own, other
            if k == _BETWEEN:
                chances[SPACE] = pause / letter
            for following in range(units):
                flow = mass * letter * chances[following] * now[phones[following], 0]
                if flow > best * beam:
                    best = max(best, flow)
                    key = (states[0, following], states[1, following], following, 0)
                    _offer(lattice, key, row, flow)
        used[3] += width
        for row in range(end, used[1]):
            own, other, unit, k = rows[row, 0], rows[row, 1], rows[row, _UNIT], rows[row, _STATE]
            flow = masses[row] * moves[phones[unit], last, 1]
            if k != last or flow <= best * beam:
                continue
            if unit != SPACE:
                flow *= known if model.whole[own] or model.whole[other] else new
                mine, own = step(model, own, SPACE, units)
                theirs, other = step(model, other, SPACE, units)
                flow *= (1 - text_share) * mine + text_share * theirs
            if flow > best * beam:
                _offer(lattice, (own, other, SPACE, _BETWEEN), row, flow)
    firsts[-1] = used[1]
    return rows, masses, arcs, flows, firsts


@njit(cache=True, nogil=True)
def sample(
    rows: np.ndarray,
    masses: np.ndarray,
    arcs: np.ndarray,
    flows: np.ndarray,
    firsts: np.ndarray,
    readings: int,
) -> tuple[np.ndarray, np.ndarray]:
    """[n, 3] units with their first and last frame + 1, and where each reading starts among them.

    One SPACE follows each word, and lasts as long as the pause there.
    """
    np.random.seed(0)  # of numba's generator for this thread
    frames, closing = len(firsts) - 2, np.arange(firsts[-2], firsts[-1])
    # Audio that is cut off inside a word has few paths that end between words, or none.
    ending = np.cumsum(masses[closing] * np.where(rows[closing, _STATE] == _BETWEEN, 1, 1e-3))
    found, starts = (
        np.empty((readings * (2 * frames + 1), 3), np.int32),
        np.zeros(readings + 1, np.int64),
    )
    at = len(found)
    for reading in range(readings - 1, -1, -1):
        starts[reading + 1], t, end, spaced = at, frames, frames, False
        row = closing[np.searchsorted(ending, np.random.random() * ending[-1])]
        while row > 0:
            arc, left = rows[row, _ARC], np.random.random() * masses[row]
            while left > flows[arc] and arcs[arc, _OTHER] >= 0:
                left, arc = left - flows[arc], arcs[arc, _OTHER]
            origin, unit, k = arcs[arc, _FROM], rows[row, _UNIT], rows[row, _STATE]
            if unit != SPACE and not spaced:  # the end of a word
                at, spaced = at - 1, True
                found[at, 0], found[at, 1], found[at, 2], end = SPACE, t, end, t
            t -= k != _BETWEEN
            if unit == SPACE:
                spaced = False
            elif k == 0 and (rows[origin, _STATE] != 0 or rows[origin, _UNIT] != unit):
                at -= 1
                found[at, 0], found[at, 1], found[at, 2], end = unit, t, end, t
            row = origin
        starts[reading] = at
    return found[at:].copy(), starts - at
