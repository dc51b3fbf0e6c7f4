"""A lattice as arcs of 32 bits.

Those are the phone (10), the length in steps (14) and -log(posterior) in 16ths (8). A byte above
them holds the acoustic log score, in half nats from the best path's. It is stored apart, since
only the paper's score reads it.
"""

from dataclasses import replace

import numpy as np

from phoneport.acoustic.decoding.lattice import best_arcs, merge_times, posteriors
from phoneport.errors import InputError
from phoneport.formats.lattice import Lattice

STEP = 0.02
PHONE_SHIFT, LENGTH_SHIFT, LENGTH_MASK, COST_MASK = 22, 8, (1 << 14) - 1, (1 << 8) - 1
POSTERIORS = np.exp(-np.arange(COST_MASK + 1) / 16)
ACOUSTIC_SHIFT, _ACOUSTIC_ZERO, _ACOUSTIC_UNIT = 32, 192, 0.5
# A phone lasts about so many frames, so this root sets a score per frame beside one per phone.
FRAMES_A_PHONE = 8
# No arc counts as better than the best path: per frame, a short one would outscore any word.
_LOG_LIKELIHOODS = (np.arange(COST_MASK + 1) - _ACOUSTIC_ZERO).clip(max=0) * _ACOUSTIC_UNIT
LIKELIHOODS = np.exp(_LOG_LIKELIHOODS / FRAMES_A_PHONE)
MAX_PHONES = 1 << 32 - PHONE_SHIFT
MIN_POSTERIOR = 0.01
# The end step and the bits of each of some arcs: uint32, or uint64 with the acoustic byte.
Packed = tuple[np.ndarray, np.ndarray]


def unpack(phones: tuple[str, ...], ends: np.ndarray, arcs: np.ndarray) -> Lattice:
    arcs = arcs.astype(np.uint32, copy=False)
    starts = ends - (arcs >> LENGTH_SHIFT & LENGTH_MASK)
    order = np.argsort(starts, kind="stable")
    steps, nodes = np.unique(np.concatenate([[0], starts[order], ends[order]]), return_inverse=True)
    leaves, enters = nodes[1:].astype(np.int32).reshape(2, -1)
    shares = POSTERIORS[arcs[order] & COST_MASK]
    scores = np.log(shares / np.bincount(leaves, shares)[leaves])
    labels = (arcs[order] >> PHONE_SHIFT).astype(np.int32)
    return Lattice(phones, steps * STEP, leaves, enters, labels, scores, np.zeros_like(scores))


def _above_best_path(lattice: Lattice, best: np.ndarray) -> np.ndarray:
    """[arcs] acoustic log scores, less the best path's over the same time.

    Raw likelihoods differ more between sounds, and between models, than between phones.
    """
    times = lattice.times[np.append(0, lattice.ends[best])]
    so_far = np.interp(lattice.times, times, np.append(0, lattice.acoustic[best].cumsum()))
    return np.asarray(lattice.acoustic - (so_far[lattice.ends] - so_far[lattice.starts]))


def pack(lattice: Lattice, last_step: int, min_posterior: float) -> Packed:
    """The arcs that are likely enough or are on the best path."""
    best, weights = best_arcs(lattice), posteriors(lattice)
    acoustic = _above_best_path(lattice, best)
    times = np.minimum(lattice.times, last_step * STEP)
    times[lattice.times == lattice.times[-1]] = last_step * STEP
    times[:-1][lattice.times[:-1] == lattice.times[0]] = 0
    lattice = replace(lattice, times=times, labels=np.maximum(lattice.labels, 0))
    arcs, shares, merged = merge_times(lattice, STEP, weights)
    keep, best = shares >= min_posterior, merged[best]
    keep[best[best >= 0]] = True
    ends, starts, labels = arcs[keep].T
    costs = np.minimum(np.round(-16 * np.log(shares[keep].clip(1e-9, 1))), COST_MASK).astype(int)
    if (ends - starts).max(initial=0) > LENGTH_MASK:
        cause = f"a lattice arc is longer than the limit of {LENGTH_MASK * STEP:.0f} s"
        raise InputError(cause, remedy="Decode shorter segments")
    # Arcs that have become one share their mean score.
    sums = np.bincount(merged + 1, weights * acoustic, len(arcs) + 1)[1:]
    means = sums[keep] / shares[keep].clip(1e-300)
    heard = (np.round(means / _ACOUSTIC_UNIT) + _ACOUSTIC_ZERO).clip(0, COST_MASK).astype(np.int64)
    bits = heard << ACOUSTIC_SHIFT | labels << PHONE_SHIFT | ends - starts << LENGTH_SHIFT | costs
    return ends, bits.astype(np.uint64)
