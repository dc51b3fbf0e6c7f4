"""The sum over all paths through a chain of states, starting anywhere in a shard."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numba import njit

from phoneport.search.frames.evidence import (
    BYTE_BIAS,
    BYTE_SHIFT,
    FLOOR,
    LEVEL_BITS,
    LEVELS,
    SCALE,
)
from phoneport.search.frames.shard import LANES, LEVEL_MASK, TILE, TILE_STEPS, Tiles

# Sums stay between these, where float32 is fast and finite.
LEAST, MOST, _MOST_FRAMES = np.float32(1e-30), np.float32(1e25), np.float32(1e29)
# What is left of a path after each frame of a pause.
_PAUSE = 0.97


class Chain(NamedTuple):
    """The likelihood of state s is a weighted sum: of `rows[i]` times `shares[i]`, for i from
    `first_rows[s]` to `first_rows[s + 1]`.

    Every path has the weight `log_weight`, spread over the states. `before` and `after` name the
    masses at its two ends. `longest` bounds a path's frames. The states in `pauses` may also last
    through silence, whose rows are listed as one more state.
    """

    log_weight: float
    first_rows: np.ndarray
    rows: np.ndarray
    shares: np.ndarray
    before: int
    after: int
    longest: int
    pauses: np.ndarray

    @classmethod
    def of(
        cls,
        states: Sequence[Mapping[int, float]],
        log_weight: float,
        before: int,
        after: int,
        longest: int,
        pauses: Collection[int] = (),
        silence: Iterable[int] = (),
    ) -> "Chain":
        """Each state gives the share of each of its rows."""
        pausing = np.array([state in pauses for state in range(len(states))])
        states = [*states, dict.fromkeys(silence, 1.0)]
        first_rows = np.cumsum([0, *map(len, states)], dtype=np.int64)
        rows = np.array([row for state in states for row in state], np.int64)
        shares = np.array([share for state in states for share in state.values()], np.float32)
        return cls(float(log_weight), first_rows, rows, shares, before, after, longest, pausing)


@njit(cache=True, nogil=True)
def _expand(codes: np.ndarray, bits: np.ndarray) -> None:
    for i in range(TILE):
        bits[i] = (np.uint32(codes[i]) << BYTE_SHIFT) + BYTE_BIAS if codes[i] else 0


@njit(cache=True, nogil=True, fastmath=True)
def _fit(
    tiles: Tiles, tile: int, chain: Chain, s: int, floors: np.ndarray, fits: np.ndarray
) -> None:
    """Fill `fits` with the likelihoods of state s."""
    masses, entries, offsets = tiles
    whole = np.float32(0)
    for m in range(chain.first_rows[s], chain.first_rows[s + 1]):
        whole += chain.shares[m]
    for i in range(TILE):
        fits[i] = floors[i] * whole
    for m in range(chain.first_rows[s], chain.first_rows[s + 1]):
        group, share = chain.rows[m] * masses.shape[1] + tile, chain.shares[m]
        for at in range(offsets[group], min(offsets[group + 1], len(entries))):
            entry = entries[np.uint64(at)]
            fits[np.uint64(entry >> LEVEL_BITS)] += share * LEVELS[np.uint64(entry & LEVEL_MASK)]


@njit(cache=True, nogil=True, fastmath=True)
def _advance(
    sums: np.ndarray, frames: np.ndarray, weight: np.float32, fits: np.ndarray, scales: np.ndarray
) -> None:
    """One state through one tile. `frames` are the sums, weighted by their paths' lengths.

    The first step of each array is this state's, and the rest is the state before, which this one
    overwrites. One array for both lets the compiler see that the lanes are independent.
    """
    for i in range(TILE):
        fit = fits[i] * scales[i]
        total = min((sums[i] + weight * sums[i + LANES]) * fit + LEAST, MOST)
        sums[i + LANES] = total
        frames[i + LANES] = min(
            (frames[i] + weight * frames[i + LANES]) * fit + total, _MOST_FRAMES
        )


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def scan(tiles: Tiles, chain: Chain, least: float) -> tuple[np.ndarray, np.ndarray]:
    """For each frame in time order: the sum over the paths that end with it, and, where that is
    above `least`, their mean number of frames.
    """
    masses, count, states = tiles.masses, tiles.masses.shape[1], len(chain.pauses)
    weight = np.float32(np.exp(chain.log_weight / states))
    ending, lengths = np.empty(count * TILE, np.float32), np.empty(count * TILE, np.float32)
    bits = np.empty((3, TILE), np.uint32)
    fits, quiet = np.empty(TILE, np.float32), np.empty(TILE, np.float32)
    values, size = bits.view(np.float32), TILE + states * LANES
    sums, frames = np.empty(size, np.float32), np.empty(size, np.float32)
    carried = np.zeros((states, 2, LANES), np.float32)
    # A lane goes on where the one before it ends, so the last tiles are walked first as well.
    for step in range(-(chain.longest // TILE_STEPS + 1), count):
        tile = step % count
        if tile == 0:
            for lanes in carried.reshape(-1, LANES):
                for lane in range(LANES - 1, -1, -1):
                    lanes[lane] = lanes[lane - 1] if lane else 0
        _expand(masses[FLOOR, tile], bits[0])
        _expand(masses[SCALE, tile], bits[1])
        _expand(masses[chain.before, tile], sums[states * LANES :].view(np.uint32))
        frames[states * LANES :] = 0
        for s in range(states):
            own_sums, own_frames = (
                sums[(states - 1 - s) * LANES :],
                frames[(states - 1 - s) * LANES :],
            )
            for lane in range(LANES):
                own_sums[lane], own_frames[lane] = carried[s, 0, lane], carried[s, 1, lane]
            _fit(tiles, tile, chain, s, values[0], fits)
            if chain.pauses[s]:
                # Silence is as likely here as in the background, whose scale it undoes.
                _fit(tiles, tile, chain, states, values[0], quiet)
                for i in range(TILE):
                    fits[i] += _PAUSE * min(quiet[i], 1) ** 2 / max(values[1, i], 1e-6)
            _advance(own_sums, own_frames, weight, fits, values[1])
            for lane in range(LANES):
                carried[s, 0, lane] = own_sums[TILE + lane]
                carried[s, 1, lane] = own_frames[TILE + lane]
        if step >= 0:
            _expand(masses[chain.after, tile], bits[2])
            for lane in range(LANES):
                for t in range(TILE_STEPS):
                    i, frame = t * LANES + lane, np.uint64((lane * count + tile) * TILE_STEPS + t)
                    ending[frame] = sums[i + LANES] * values[2, i]
                    if ending[frame] > least:
                        lengths[frame] = frames[i + LANES] / sums[i + LANES]
    return ending, lengths


@njit(cache=True, nogil=True)
def peaks(sums: np.ndarray, lengths: np.ndarray, least: float, reach: int) -> np.ndarray:
    """[n, 3]: the sum, last frame and length of each peak that is highest within `reach` frames.

    Its sum takes in those frames, since they are the same word with its end moved.
    """
    found, count = np.empty((len(sums) // (reach + 1) + 1, 3), np.float32), 0
    for t in range(1, len(sums) - 1):
        if sums[t] > least and sums[t - 1] < sums[t] >= sums[t + 1]:
            total, highest = 0.0, True
            for near in range(max(t - reach, 0), min(t + reach + 1, len(sums))):
                total += sums[near]
                highest &= sums[near] < sums[t] or (sums[near] == sums[t] and near >= t)
            if highest:
                found[count, 0], found[count, 1], found[count, 2] = total, t, lengths[t]
                count += 1
    return found[:count]
