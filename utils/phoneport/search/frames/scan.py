"""The sum over all paths through a chain of states, starting anywhere in a shard, and its peaks.

Nothing is pruned. The work is done a tile at a time, in the rows of one [rows, steps, LANES] array
that stays in the processor's cache.
"""

import numpy as np
from numba import njit

from phoneport.search.frames.chains import Bundle
from phoneport.search.frames.evidence import FLOOR, LEVEL_BITS, LEVELS, SCALE
from phoneport.search.frames.lanes import (
    above,
    first_lane,
    greater,
    lesser,
    load,
    load_bytes,
    over,
    plus,
    rotated,
    spread,
    store,
    times,
    times_plus,
)
from phoneport.search.frames.shard import LANES, LEVEL_MASK, TILE_STEPS, Tiles

# Sums stay between these, where float32 is fast and finite.
_LEAST, _MOST, _MOST_FRAMES = 1e-30, 1e25, 1e29
LOWEST_SUM = 1e-20
# What is left of a path after each frame of a pause.
_PAUSE = 0.97
# The rows of the work. Each FRAMES row is the row before it, weighted by its paths' lengths.
_FLOORS, _SCALES, _SUMS, _FRAMES, _ENDS, _END_FRAMES, _FITS = range(7)
_CACHE_LINE = 16
# Only kernels call these, so they need no wrappers, which take long to compile.
_inner = njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, error_model="numpy")  # type: ignore[call-overload]


@_inner
def _list(
    fits: np.ndarray, floors: np.ndarray, entries: np.ndarray, share: float, adds: bool
) -> None:
    """Adds a row's likely frames to a state's likelihoods, or else keeps the better of the two."""
    for entry in entries:
        place, level = np.uint64(entry >> LEVEL_BITS), LEVELS[np.uint64(entry & LEVEL_MASK)]
        if adds:
            fits[place] += share * level
        elif floors[place] + level > fits[place]:
            fits[place] = floors[place] + level


@_inner
def _pause(work: np.ndarray, row: int) -> None:
    """Silence, the first state, is as likely here as in the background, whose scale it undoes."""
    for t in range(TILE_STEPS):
        quiet = lesser(load(work, _FITS, t), spread(1))
        weight = over(spread(_PAUSE), greater(load(work, _SCALES, t), spread(1e-6)))
        store(work, row, t, times_plus(times(quiet, quiet), weight, load(work, row, t)))


@_inner
def _advance(
    work: np.ndarray, row: int, next_row: int, weight: np.float32, kept: np.ndarray, link: int
) -> None:
    """One state through one tile, and the next with it unless its row is 0: one alone would wait
    for its own last step. Step t of the sums is what enters at t, before and after.
    """
    weights, least = spread(weight), spread(_LEAST)
    most, most_frames, last = spread(_MOST), spread(_MOST_FRAMES), link + (next_row > 0)
    sums, frames = load(kept, 0, link), load(kept, 1, link)
    out_sums, out_frames = load(kept, 0, last), load(kept, 1, last)
    for t in range(TILE_STEPS):
        scale = load(work, _SCALES, t)
        moved = times_plus(load(work, _SUMS, t), weights, sums)
        longer = times_plus(load(work, _FRAMES, t), weights, frames)
        store(work, _SUMS, t, out_sums)
        store(work, _FRAMES, t, out_frames)
        if next_row:
            fit = times(load(work, next_row, t), scale)
            out_sums = lesser(times_plus(times_plus(sums, weights, out_sums), fit, least), most)
            out_frames = times_plus(times_plus(frames, weights, out_frames), fit, out_sums)
            out_frames = lesser(out_frames, most_frames)
        fit = times(load(work, row, t), scale)
        sums = lesser(times_plus(moved, fit, least), most)
        frames = lesser(times_plus(longer, fit, sums), most_frames)
        if not next_row:
            out_sums, out_frames = sums, frames
    store(work, _SUMS, TILE_STEPS, out_sums)
    store(work, _FRAMES, TILE_STEPS, out_frames)
    store(kept, 0, link, sums)
    store(kept, 1, link, frames)
    store(kept, 0, last, out_sums)
    store(kept, 1, last, out_frames)


@_inner
def _peaks(
    work: np.ndarray, least: np.float32, reach: int, first: int, steps: int, found: np.ndarray
) -> int:
    """Adds and counts those of the tile at step `first` of `steps`, but `reach` frames late."""
    count = 0
    for t in range(reach, reach + TILE_STEPS):
        total = middle = load(work, _ENDS, t)
        if not above(middle, spread(least)):
            continue
        earlier, later = spread(least), spread(0)
        for apart in range(1, reach + 1):
            left, right = load(work, _ENDS, t - apart), load(work, _ENDS, t + apart)
            earlier, later = greater(earlier, left), greater(later, right)
            total = plus(total, plus(left, right))
        store(work, _SUMS, 0, total)
        lanes = above(middle, earlier) & ~above(later, middle)
        while lanes and count < len(found):
            lane = first_lane(lanes)
            frame = lane * steps + first + t - 2 * reach
            found[count, 0] = work[_SUMS, 0, lane]
            found[count, 1] = frame if frame >= 0 else frame + LANES * steps
            found[count, 2] = work[_END_FRAMES, t, lane] / work[_ENDS, t, lane]
            lanes, count = lanes & (lanes - 1), count + 1
    return count


@njit(cache=True, nogil=True, error_model="numpy")
def _scan(
    masses: np.ndarray,
    entries: np.ndarray,
    offsets: np.ndarray,
    chains: np.ndarray,
    links: np.ndarray,
    states: np.ndarray,
    parts: np.ndarray,
    reach: int,
    lead: int,
    work: np.ndarray,
    flat: np.ndarray,
    kept: np.ndarray,
    found: np.ndarray,
    counts: np.ndarray,
    bars: np.ndarray,
) -> None:
    """`kept` carries each link's sums to the next tile, and after those each chain's last ends."""
    steps, overlap = masses.shape[1], 2 * reach
    tiles = steps // TILE_STEPS
    # A lane goes on where the one before it ends, so the last tiles are walked first as well.
    for turn in range(-lead, tiles):
        tile = turn % tiles
        first = tile * TILE_STEPS
        for at in range(0 if tile else kept.shape[1]):
            store(kept, 0, at, rotated(load(kept, 0, at)))
            store(kept, 1, at, rotated(load(kept, 1, at)))
        for t in range(TILE_STEPS):
            store(work, _FLOORS, t, load_bytes(masses, FLOOR, first + t))
            store(work, _SCALES, t, load_bytes(masses, SCALE, first + t))
        for s in range(len(states)):
            state, row = states[s], _FITS + s
            for t in range(TILE_STEPS):
                store(work, row, t, times(load(work, _FLOORS, t), spread(state.floors)))
            for at in range(state.first, state.end):
                group, adds = parts[at].row * tiles + tile, state.mixes or at == state.first
                own = entries[offsets[group] : offsets[group + 1]]
                _list(flat[row], flat[_FLOORS], own, parts[at].share, adds)
            if state.pauses:
                _pause(work, row)
        for c in range(len(chains)):
            chain, history = chains[c], len(links) + c * overlap
            if turn < -chain.lead:
                continue
            for t in range(TILE_STEPS):
                store(work, _SUMS, t, load_bytes(masses, chain.before, first + t))
                store(work, _FRAMES, t, spread(0))
            for link in range(chain.first, chain.end, 2):
                next_row = _FITS + links[link + 1] if link + 1 < chain.end else 0
                _advance(work, _FITS + links[link], next_row, chain.weight, kept, link)
            for t in range(TILE_STEPS):
                after = load_bytes(masses, chain.after, first + t)
                ends = times_plus(load(work, _SUMS, t + 1), after, spread(_LEAST))
                store(work, _ENDS, overlap + t, ends)
                ends = times_plus(load(work, _FRAMES, t + 1), after, spread(_LEAST))
                store(work, _END_FRAMES, overlap + t, ends)
            for side in range(2):
                for t in range(overlap):
                    store(work, _ENDS + side, t, load(kept, side, history + t))
                    store(kept, side, history + t, load(work, _ENDS + side, TILE_STEPS + t))
            if turn >= 0:
                new = found[c, counts[c] :]
                for at in range(_peaks(work, bars[c], reach, first, steps, new)):
                    # A peak with a greater sum is at least this high.
                    bars[c] = min(max(bars[c], new[at, 0] / (overlap + 1)), chain.least)
                    counts[c] += 1


def _aligned(rows: int, steps: int) -> np.ndarray:
    """Vectors that straddle two lines of the cache take twice as long."""
    memory = np.empty((size := rows * steps * LANES) + _CACHE_LINE, np.float32)
    skipped = -(memory.ctypes.data // memory.itemsize) % _CACHE_LINE
    return memory[skipped : skipped + size].reshape(rows, steps, LANES)


def scan(tiles: Tiles, bundle: Bundle) -> list[np.ndarray]:
    """For each chain, [peaks, 3]: the sum, the last frame, and the paths' mean number of frames.

    A peak's sum takes in the frames within reach, since they are the same word with its end moved.
    The best peak is always among them, and so some others under the chain's least may be.
    """
    chains, links, states, _, reach = bundle
    masses, most = tiles.masses.reshape(6, -1, LANES), tiles.masses[0].size // (reach + 1) + LANES
    work = _aligned(_FITS + len(states), TILE_STEPS + 2 * reach + 1)
    kept = _aligned(2, len(links) + 2 * reach * len(chains))
    kept[:] = 0
    found, counts = np.empty((len(chains), most, 3), np.float32), np.zeros(len(chains), np.int64)
    lead, flat = int(chains["lead"].max()), work.reshape(len(work), -1)
    bars = np.minimum(chains["least"], np.float32(LOWEST_SUM))
    _scan(
        masses, tiles.entries, tiles.offsets, *bundle, lead, work, flat, kept, found, counts, bars
    )
    return [own[:count] for own, count in zip(found, counts.tolist(), strict=True)]
