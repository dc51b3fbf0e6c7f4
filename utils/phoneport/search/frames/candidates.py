"""The places in an index where keywords may be said, each with its likelihood ratio."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from phoneport.parallel import grouped, thread_count, thread_map
from phoneport.search.decisions import runners_up
from phoneport.search.frames.calibration import CANDIDATE
from phoneport.search.frames.chains import Bundle, Chain, pack
from phoneport.search.frames.index import Index
from phoneport.search.frames.scan import LOWEST_SUM, scan
from phoneport.search.frames.shard import FrameShard
from phoneport.search.overlap import best_apart

_PEAK_SECONDS, _MAY_OVERLAP = 0.1, 0.25
# Chains that are scanned together. More would share little more, and hold more candidates at once.
_CHAINS_AT_ONCE = 50
# Of this many weak peaks for each that is wanted, enough are left when the overlaps are gone.
_SPARE = 3


class Query(NamedTuple):
    """One way to say a keyword. `reach` is the log ratio of a perfect match, and a candidate
    with one above `strong` may be a hit.
    """

    chain: Chain
    reach: float
    strong: float


# The ways to say one keyword, which are strong from the same ratio.
Queries = Sequence[Query]


def bundled(index: Index, queries: Queries, weak: bool) -> Bundle:
    # A peak's neighbours may add a few nats to it.
    sums = (0 if weak else math.exp(q.strong - 3 + q.chain.log_weight) for q in queries)
    leasts, width = [max(s, LOWEST_SUM) for s in sums], _PEAK_SECONDS / index.model.frame_shift
    return pack([query.chain for query in queries], leasts, index.model.states, round(width))


def _current(shard: FrameShard, peaks: np.ndarray) -> np.ndarray:
    """Without those of recordings that have left the index."""
    return peaks[shard.current_pieces[shard.piece_at(peaks[:, 1])]] if shard.listing.gone else peaks


def _rows(query: Query, peaks: np.ndarray, weak: int) -> np.ndarray:
    """Those of the strong peaks, and of the `weak` best others."""
    ratios = np.log(peaks[:, 0]) - np.float32(query.chain.log_weight)
    dropped = len(peaks) - np.count_nonzero(ratios > query.strong) - weak
    kept = ratios >= np.partition(ratios, dropped)[dropped] if dropped > 0 else slice(None)
    _, lasts, lengths = peaks[kept].T
    rows = np.empty(len(lasts), CANDIDATE)
    rows["end"], rows["first"] = lasts + 1, lasts + 1 - lengths.round()
    rows["ratio"], rows["reach"] = ratios[kept], query.reach
    return rows


def _in_shard(
    index: Index, keywords: Sequence[Queries], bundle: Bundle, weak: int, number: int
) -> list[np.ndarray]:
    """For each keyword, the shard's strong candidates and at most `weak` more."""
    shard, found = index.shards[number], []
    peaks, spare = iter(scan(shard.tiles(), bundle)), 1 + _SPARE * (weak - 1)
    for queries in keywords:
        own = [_rows(query, _current(shard, next(peaks)), spare) for query in queries]
        rows = np.concatenate(own) if own[1:] else own[0]
        if len(rows) > 1:
            # A weak candidate never hides a strong one, so the hits are the same without them.
            rows = rows[best_apart(rows["first"], rows["end"], rows["ratio"], _MAY_OVERLAP)]
            rows = rows[: np.count_nonzero(rows["ratio"] > queries[0].strong) + weak]
        rows["shard"], rows["clarity"] = number, shard.clarity[shard.piece_at(rows["end"] - 1)]
        found.append(rows)
    return found


def apart(rows: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """The places of the CANDIDATE rows that no better one overlaps, best first."""
    shifts = rows["shard"] * float(1 << 31)
    return best_apart(rows["first"] + shifts, rows["end"] + shifts, scores, _MAY_OVERLAP)


def _together(index: Index, weak: bool, keywords: Sequence[Queries]) -> list[np.ndarray]:
    bundle = bundled(index, [*chain(*keywords)], weak)
    more = 2 * runners_up(min(index.seconds, 3600)) if weak else 1
    shards = thread_map(partial(_in_shard, index, keywords, bundle, more), range(len(index.shards)))
    # As bytes, since NumPy would compare the fields of every two arrays.
    joined = (bytearray().join(rows.data for rows in own) for own in zip(*shards, strict=True))
    return [np.frombuffer(own, CANDIDATE) for own in joined]


def candidates(index: Index, keywords: Sequence[Queries], weak: bool) -> Iterator[np.ndarray]:
    """Each keyword's CANDIDATE rows. Unless `weak`, a shard gives only its best weak one."""
    # The threads share the shards, or else the keywords.
    each = map if len(index.shards) >= thread_count() else thread_map
    groups = grouped(keywords, len, _CHAINS_AT_ONCE)
    return chain.from_iterable(each(partial(_together, index, weak), groups))
