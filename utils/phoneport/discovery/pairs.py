"""A hash table of counts keyed by two integers: [slots, 2] of (key, count), 2^n slots."""

import numpy as np
from numba import njit

GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def pair_table(pairs: int) -> np.ndarray:
    """An empty table that stays under two thirds full with this many keys."""
    return np.zeros((1 << (pairs * 3 // 2 + 1).bit_length(), 2), np.int64)


@njit(cache=True, nogil=True, inline="always")
def find_pair(table: np.ndarray, first: int, second: int) -> tuple[int, int]:
    """The slot that holds this pair or else is free for it, and the key to store there."""
    key = (np.int64(first) << 32) + second + 1
    mask = len(table) - 1
    slot = np.int64((np.uint64(key) * GOLDEN) >> np.uint64(32)) & mask
    while table[slot, 0] != key and table[slot, 0] != 0:
        slot = (slot + 1) & mask
    return slot, key  # type: ignore[return-value]


@njit(cache=True, nogil=True)
def _insert(table: np.ndarray, rows: np.ndarray) -> None:
    for key, count in rows:
        slot, _ = find_pair(table, (key - 1) >> 32, (key - 1) & 0xFFFFFFFF)
        table[slot, 0], table[slot, 1] = key, count


def with_room(table: np.ndarray, keys: int) -> np.ndarray:
    """This table, or a copy without its zero counts, with room for that many more keys."""
    if 3 * (np.count_nonzero(table[:, 0]) + keys) < 2 * len(table):
        return table
    rows = table[table[:, 1] > 0]
    larger = pair_table(len(rows) * 5 // 4 + keys)
    _insert(larger, rows)
    return larger
