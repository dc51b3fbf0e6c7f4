"""What is computed on one lattice: posteriors, the best path, the oracle path, a smaller copy."""

from collections.abc import Sequence

import numpy as np
from numba import njit

from phoneport.acoustic.model import SILENCE
from phoneport.formats.lattice import NO_PHONE, Lattice


@njit(cache=True, nogil=True)
def _forward(nodes: int, starts: np.ndarray, ends: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """[nodes] log sums over the paths from node 0. No arc may follow one that leaves its end."""
    peak, total = np.full(nodes, -1e30), np.zeros(nodes)
    peak[0], total[0] = 0.0, 1.0
    for arc in range(len(starts)):
        start, end = starts[arc], ends[arc]
        rise = peak[start] + scores[arc] - peak[end]
        if rise > 0:
            total[end] = total[end] * np.exp(-rise) + total[start]
            peak[end] = peak[start] + scores[arc]
        else:
            total[end] += total[start] * np.exp(rise)
        if total[end] > 1e100:
            peak[end], total[end] = peak[end] + np.log(total[end]), 1.0
    return peak + np.log(total)


def posteriors(lattice: Lattice) -> np.ndarray:
    """[arcs] the probability that the path takes each arc, by the forward-backward algorithm."""
    nodes, scores = len(lattice.times), lattice.scores
    starts, ends = lattice.starts, lattice.ends
    forward = _forward(nodes, starts, ends, scores)
    mirrored = (nodes - 1 - ends[::-1], nodes - 1 - starts[::-1], scores[::-1].copy())
    backward = _forward(nodes, *mirrored)[::-1]
    return np.asarray(np.exp(forward[starts] + scores + backward[ends] - forward[-1]))


@njit(cache=True, nogil=True)
def _best_arcs(nodes: int, starts: np.ndarray, ends: np.ndarray, scores: np.ndarray) -> np.ndarray:
    best, winner = np.full(nodes, -np.inf), np.full(nodes, -1)
    best[0] = 0.0
    for arc in range(len(starts)):
        if best[starts[arc]] + scores[arc] > best[ends[arc]]:
            best[ends[arc]], winner[ends[arc]] = best[starts[arc]] + scores[arc], arc
    path, length, node = np.empty(nodes, np.int64), 0, nodes - 1
    while winner[node] >= 0:
        path[length], length, node = winner[node], length + 1, starts[winner[node]]
    return path[:length][::-1]


def best_arcs(lattice: Lattice) -> np.ndarray:
    """The arcs of the most probable path, in order."""
    return _best_arcs(len(lattice.times), lattice.starts, lattice.ends, lattice.scores)


def best_phones(lattice: Lattice) -> list[str]:
    """The phones of the most probable path, without silence."""
    labels = lattice.labels[best_arcs(lattice)]
    phones = (lattice.phones[label] for label in labels if label != NO_PHONE)
    return [phone for phone in phones if phone != SILENCE]


@njit(cache=True, nogil=True)
def _fewest_edits(
    nodes: int, starts: np.ndarray, ends: np.ndarray, free: np.ndarray, wrong: np.ndarray
) -> int:
    length = wrong.shape[1]
    edits = np.full((nodes, length + 1), 1 << 29, np.int32)
    edits[0] = np.arange(length + 1)
    for arc in range(len(starts)):
        before, after = edits[starts[arc]], edits[ends[arc]]
        extra = 0 if free[arc] else 1
        after[0] = min(after[0], before[0] + extra)
        for k in range(length):
            matched = before[k] + (1 if free[arc] else wrong[arc, k])
            after[k + 1] = min(after[k + 1], before[k + 1] + extra, matched, after[k] + 1)
    return int(edits[-1, -1])


def fewest_edits(lattice: Lattice, right: np.ndarray) -> int:
    """The oracle's errors, where `right` [phones, places] says what may stand at each place."""
    free = np.array([*lattice.phones, SILENCE])[lattice.labels] == SILENCE  # NO_PHONE is -1
    wrong = np.vstack([~right, np.ones(right.shape[1], bool)])[lattice.labels]
    return _fewest_edits(len(lattice.times), lattice.starts, lattice.ends, free, wrong)


def oracle_errors(lattice: Lattice, reference: Sequence[str]) -> int:
    """The least edit distance between `reference` and any path. Silence does not count."""
    return fewest_edits(lattice, np.array(lattice.phones, str)[:, None] == np.array(reference, str))


def merge_times(
    lattice: Lattice, step: float, weights: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Make one node of all those in the same `step` seconds, and one arc of those then alike.

    Returns the sorted [merged, 3] rows of (end step, start step, label), their summed [merged]
    posteriors, and the row of each of the lattice's [arcs]: -1 if its two ends are now one node.
    `weights` are the arcs' posteriors, if they are at hand.
    """
    steps = np.floor(lattice.times / step + 1e-6).astype(np.int64)
    starts, ends = steps[lattice.starts], steps[lattice.ends]
    shape = (steps.max() + 1, steps.max() + 1, len(lattice.phones) + 1)
    lasting, rows = ends > starts, np.full(len(starts), -1)
    keys = np.ravel_multi_index((ends, starts, lattice.labels + 1), shape)[lasting]
    keys, rows[lasting] = np.unique(keys, return_inverse=True)
    arcs = np.column_stack(np.unravel_index(keys, shape)) - [0, 0, 1]
    weights = posteriors(lattice) if weights is None else weights
    return arcs, np.bincount(rows[lasting], weights[lasting], len(keys)), rows
