"""Viterbi through a chain of states, starting anywhere, over a shard's costs."""

import numpy as np
from numba import njit

from phoneport.search.frames.costs import NO_COST
from phoneport.search.frames.shard import BARRIER

WINDOW_FRAMES = 16
# A state earns nothing after this many frames, or a steady hum could outscore any word.
REWARDED_FRAMES = 6
# What a frame of silence costs between the words of a phrase, in the shard's steps.
PAUSE_COST = 2
# A token is its cost times 2 ** 32 plus its first frame, so one comparison serves for both.
_SHIFT = 32
_DEAD = 1 << 60
_STEP = (np.arange(256, dtype=np.int64) - NO_COST) << _SHIFT
_STEP[BARRIER] = _DEAD >> 12


@njit(cache=True, nogil=True)
def scan(
    costs: np.ndarray, rows: np.ndarray, pauses: np.ndarray, silence_rows: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each WINDOW_FRAMES, the cost, first frame and end frame of the best path to end there.

    `costs` is [blocks, all rows, frames]; state s reads rows[s], and where pauses[s] it may also
    take silence, the first `silence_rows` rows. A window that no path reaches costs infinity.
    """
    blocks, _, size = costs.shape
    windows = blocks * size // WINDOW_FRAMES
    best, first, end = np.empty(windows), np.empty(windows, np.int64), np.empty(windows, np.int64)
    tokens, ages = np.full(len(rows), _DEAD), np.zeros(len(rows), np.int64)
    line, mixed = np.empty(size + 1, np.int64), np.empty(size, np.uint8)
    for block in range(blocks):
        # line[t] is the token that the state before held at frame t - 1.
        for t in range(size):
            line[t] = block * size + t
        for s in range(len(rows)):
            row = costs[block, rows[s]]
            if pauses[s]:
                mixed[:] = row
                for quiet in costs[block, :silence_rows]:
                    for t in range(size):
                        if quiet[t] < mixed[t]:
                            mixed[t] = min(mixed[t], max(quiet[t], NO_COST + PAUSE_COST))
                row = mixed
            token, age = min(tokens[s], _DEAD), ages[s]
            for t in range(size):
                entering, step = line[t], _STEP[row[t]]
                line[t] = token
                age = 0 if entering < token else age + 1
                token = min(entering, token) + (step if age < REWARDED_FRAMES else max(step, 0))
            tokens[s], ages[s], line[size] = token, age, token
        for w in range(size // WINDOW_FRAMES):
            at = w * WINDOW_FRAMES + 1
            for t in range(at + 1, at + WINDOW_FRAMES):
                if line[t] < line[at]:
                    at = t
            out = block * size // WINDOW_FRAMES + w
            best[out] = line[at] >> _SHIFT if line[at] < _STEP[BARRIER] // 2 else np.inf
            first[out], end[out] = line[at] & ((1 << _SHIFT) - 1), block * size + at
    return best, first, end
