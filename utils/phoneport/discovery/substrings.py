"""An integer for every short substring, so that the sampler never hashes or compares phones."""

from typing import NamedTuple

import numpy as np
from numba import njit

from phoneport.discovery.corpus import Text

UNIQUE = 0  # shared by all substrings that occur once: no other place can ask for their counts
EMPTY = 1


class Substrings(NamedTuple):
    """`ids[p, n]` names the n phones from position p on. Those of n phones are below `ends[n]`."""

    ids: np.ndarray
    ends: np.ndarray


@njit(cache=True, nogil=True)
def _number(phones: np.ndarray, line_end: np.ndarray, inventory: int, longest: int) -> tuple:
    ids = np.zeros((len(phones) + 1, longest + 1), np.int32)
    ids[:, 0] = EMPTY
    ends = np.full(longest + 1, EMPTY + 1)
    # Positions of repeated substrings, equal ones together: one pass of a radix sort per length.
    order = np.arange(len(phones))
    slots = np.zeros(inventory + 1, np.int64)
    for length in range(1, longest + 1):
        order = order[order + length <= line_end[order]]
        slots[:] = 0
        for at in order:
            slots[phones[at + length - 1] + 1] += 1
        slots = np.cumsum(slots)
        placed, keys = np.empty_like(order), np.empty_like(order)
        for at in order:
            phone = phones[at + length - 1]
            placed[slots[phone]] = at
            keys[slots[phone]] = np.int64(ids[at, length - 1]) * inventory + phone
            slots[phone] += 1
        kept, fresh = 0, ends[length - 1]
        for n in range(len(placed)):
            follows = n > 0 and keys[n] == keys[n - 1]
            if follows or (n + 1 < len(placed) and keys[n] == keys[n + 1]):
                fresh += not follows
                ids[placed[n], length] = fresh - 1
                order[kept] = placed[n]
                kept += 1
        order, ends[length] = order[:kept], fresh
    return ids, ends


def number_substrings(phones: Text, longest: int) -> Substrings:
    line_end = np.repeat(phones.starts[1:], phones.lengths)
    return Substrings(*_number(phones.tokens, line_end, len(phones.symbols), longest))
