"""A lattice as arcs of 32 bits.

Those are the phone (10), the length in steps (14) and -log(posterior) in 16ths (8).
"""

from dataclasses import replace

import numpy as np

from phoneport.acoustic.decoding.lattice import best_arcs, merge_times
from phoneport.errors import InputError
from phoneport.formats.lattice import Lattice

STEP = 0.02
PHONE_SHIFT, LENGTH_SHIFT, LENGTH_MASK, COST_MASK = 22, 8, (1 << 14) - 1, (1 << 8) - 1
POSTERIORS = np.exp(-np.arange(COST_MASK + 1) / 16)
MAX_PHONES = 1 << 32 - PHONE_SHIFT
MIN_POSTERIOR = 0.01
# The end step and the 32 bits of each of some arcs.
Packed = tuple[np.ndarray, np.ndarray]


def unpack(phones: tuple[str, ...], ends: np.ndarray, arcs: np.ndarray) -> Lattice:
    starts = ends - (arcs >> LENGTH_SHIFT & LENGTH_MASK)
    order = np.argsort(starts, kind="stable")
    steps, nodes = np.unique(np.concatenate([[0], starts[order], ends[order]]), return_inverse=True)
    leaves, enters = nodes[1:].astype(np.int32).reshape(2, -1)
    shares = POSTERIORS[arcs[order] & COST_MASK]
    scores = np.log(shares / np.bincount(leaves, shares)[leaves])
    labels = (arcs[order] >> PHONE_SHIFT).astype(np.int32)
    return Lattice(phones, steps * STEP, leaves, enters, labels, scores, np.zeros_like(scores))


def pack(lattice: Lattice, last_step: int, min_posterior: float) -> Packed:
    """The arcs that are likely enough or are on the best path."""
    times = np.minimum(lattice.times, last_step * STEP)
    times[lattice.times == lattice.times[-1]] = last_step * STEP
    times[:-1][lattice.times[:-1] == lattice.times[0]] = 0
    lattice = replace(lattice, times=times, labels=np.maximum(lattice.labels, 0))
    arcs, shares, merged = merge_times(lattice, STEP)
    keep, best = shares >= min_posterior, merged[best_arcs(lattice)]
    keep[best[best >= 0]] = True
    ends, starts, labels = arcs[keep].T
    costs = np.minimum(np.round(-16 * np.log(shares[keep].clip(1e-9, 1))), COST_MASK).astype(int)
    if (ends - starts).max(initial=0) > LENGTH_MASK:
        cause = f"a lattice arc is longer than the limit of {LENGTH_MASK * STEP:.0f} s"
        raise InputError(cause, remedy="Decode shorter segments")
    return ends, (labels << PHONE_SHIFT | ends - starts << LENGTH_SHIFT | costs).astype(np.uint32)
