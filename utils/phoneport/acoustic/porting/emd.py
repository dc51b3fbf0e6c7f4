"""The exact Earth Mover's Distance between Gaussian mixtures, one feature at a time.

The problems are tiny and many, so solving them in one kernel beats a call to POT for each:
benchmarks/emd_table.py measures it.
"""

import numpy as np
from numba import njit

from phoneport.acoustic.gmm.mixtures import Mixtures
from phoneport.parallel import thread_map

_EMPTY = 1e-14
_FAR = 1e300


@njit(cache=True, nogil=True)
def transport(supply: np.ndarray, demand: np.ndarray, costs: np.ndarray) -> float:
    """The least sum of costs[i, j] * flow[i, j] over flows >= 0 with these row and column sums.

    Each row's mass goes along shortest augmenting paths. The prices keep every reduced cost
    non-negative, so Dijkstra's algorithm finds the paths and the final flow is optimal.
    """
    rows, columns = costs.shape
    flow, wanted = np.zeros((columns, rows)), demand.copy()
    row_price, column_price = np.zeros(rows), np.zeros(columns)
    row_reach, column_reach = np.empty(rows), np.empty(columns)
    # The column from which each row was reached, and the row from which each column was.
    row_via, column_via = np.empty(rows, np.int64), np.empty(columns, np.int64)
    settled, fresh = np.empty(columns, np.bool_), np.empty(rows, np.int64)
    for first in range(rows):
        left = supply[first]
        while left > _EMPTY:
            row_reach[:], column_reach[:], settled[:] = _FAR, _FAR, False
            row_reach[first], fresh[0], count = 0.0, first, 1
            while True:
                for k in range(count):
                    i = fresh[k]
                    base = row_reach[i] - row_price[i]
                    for j in range(columns):
                        offer = base + costs[i, j] - column_price[j]
                        if offer < column_reach[j] and not settled[j]:
                            column_reach[j], column_via[j] = offer, i
                last, length = -1, _FAR
                for j in range(columns):
                    if column_reach[j] < length and not settled[j]:
                        last, length = j, column_reach[j]
                if last < 0 or wanted[last] > _EMPTY:
                    break
                settled[last], count = True, 0
                for i in range(rows):
                    if flow[last, i] > 0 and row_reach[i] == _FAR:
                        row_reach[i], row_via[i], fresh[count], count = length, last, i, count + 1
            if last < 0:  # only rounding error is left
                break
            for i in range(rows):
                row_price[i] += max(length - row_reach[i], 0.0)
            for j in range(columns):
                column_price[j] -= max(length - column_reach[j], 0.0)
            amount, i = min(left, wanted[last]), column_via[last]
            while i != first:
                amount, i = min(amount, flow[row_via[i], i]), column_via[row_via[i]]
            left, wanted[last], i = left - amount, wanted[last] - amount, column_via[last]
            flow[last, i] += amount
            while i != first:
                j = row_via[i]
                flow[j, i] -= amount
                i = column_via[j]
                flow[j, i] += amount
    return float((flow.T * costs).sum())


@njit(cache=True, nogil=True)
def _mixture_distance(one: np.ndarray, other: np.ndarray) -> float:
    """Each is [dimension, 3, gaussians]: weights, means and variances."""
    costs, total = np.empty((one.shape[2], other.shape[2])), 0.0
    for d in range(len(one)):
        for i in range(one.shape[2]):
            mean, variance = one[d, 1, i], one[d, 2, i]
            for j in range(other.shape[2]):
                gap, spread = (mean - other[d, 1, j]) ** 2, other[d, 2, j]
                costs[i, j] = ((variance + gap) / spread + (spread + gap) / variance) / 2 - 1
        total += transport(one[d, 0], other[d, 0], costs)
    return total


def _signatures(mixtures: Mixtures) -> list[np.ndarray]:
    signatures = []
    for first, last in zip(mixtures.offsets[:-1], mixtures.offsets[1:], strict=True):
        means, variances = mixtures.means[first:last].T, mixtures.variances[first:last].T
        weights = np.broadcast_to(mixtures.weights[first:last], means.shape)
        # In order of their means, most augmenting paths are short.
        order = np.argsort(means, axis=1)[:, None, :]
        signatures.append(
            np.take_along_axis(np.stack([weights, means, variances], 1, dtype=float), order, 2)
        )
    return signatures


def state_distances(targets: Mixtures, sources: Mixtures, states: int) -> np.ndarray:
    """[target phones, source phones, states], for mixtures ordered by phone and then by state.

    An entry sums one transport problem per feature. Moving mass between two Gaussians costs
    their symmetric Kullback-Leibler divergence, KL(p, q) + KL(q, p).
    """
    ours, theirs = _signatures(targets), _signatures(sources)

    def row(pdf: int) -> list[float]:
        return [_mixture_distance(ours[pdf], other) for other in theirs[pdf % states :: states]]

    table = np.array(list(thread_map(row, range(len(ours)))))
    return table.reshape(len(ours) // states, states, -1).transpose(0, 2, 1)
