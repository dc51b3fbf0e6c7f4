"""Keyword search in the lattices of one source recogniser, or of several fused."""

import logging
import math
from collections import abc
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, groupby, pairwise, product
from typing import NamedTuple

import numpy as np
from numba import njit

from phoneport.errors import InputError
from phoneport.formats.keywords.hits import Hit
from phoneport.parallel import progress, thread_map
from phoneport.phones.lexicon import Pronunciation
from phoneport.search.lattices.fusion import REDUCED, Fusion, Scoring, source_weights
from phoneport.search.lattices.index import LatticeIndex, LatticeShard
from phoneport.search.lattices.mapping import Mapping
from phoneport.search.lattices.packing import COST_MASK, FRAMES_A_PHONE, STEP
from phoneport.search.lattices.paths import Block, Query, best_paths, sum_paths
from phoneport.search.normalisation import above_false_alarms
from phoneport.search.overlap import without_overlaps

log = logging.getLogger(__name__)
THRESHOLDS = {"ratio": 2.0, "paper": -1.5, "posterior": 1.0}
MAX_KEYWORD_PHONES = 64
# A pronunciation gets this many candidates, and this many more for each hour.
_CANDIDATES, _CANDIDATES_AN_HOUR = 60, 90
_BLOCK_STEPS = 30_000
_QUERIES_A_JOB = 8
_PEAK_DISTANCE = 15
_STEPS_PER_PHONE = 10
# Posteriors come from acoustic scores divided by about this much.
_ACOUSTIC_SCALE = 8.0


@dataclass(frozen=True)
class Stretch:
    """The utterances `first` to `last` of the same shard of each source."""

    shards: tuple[LatticeShard, ...]
    first: int
    last: int

    def read(self, acoustic: bool = False) -> Block:
        """If `acoustic`, each arc has its acoustic score in the place of its posterior."""
        steps = slice(*self.shards[0].steps[[self.first, self.last]])
        arcs = []
        for shard in self.shards:
            own = slice(*shard.offsets[[self.first, self.last]])
            arcs.append(shard.arcs[own])
            if acoustic and shard.acoustics is not None:
                arcs[-1] = arcs[-1] & ~np.uint32(COST_MASK) | shard.acoustics[own]
        counts = np.zeros((len(arcs), steps.stop - steps.start + 1), np.int64)
        counts[:, 1:] = [shard.counts[steps] for shard in self.shards]
        return Block(counts.cumsum().reshape(counts.shape), np.concatenate(arcs))

    def hit(self, keyword: str, start: int, end: int, score: float) -> Hit:
        steps = self.shards[0].steps
        number = int(steps.searchsorted(steps[self.first] + end, "right")) - 1
        entry, shift = self.shards[0].entries[number], int(steps[self.first] - steps[number])
        times = (entry.start + min((shift + t) * STEP, entry.seconds) for t in (start, end))
        return Hit(keyword, entry.recording, round(next(times), 3), round(next(times), 3), score)


def stretches_of(indexes: Sequence[LatticeIndex]) -> Iterator[Stretch]:
    entries = [shard.entries for shard in indexes[0].shards]
    for other in indexes[1:]:
        if [shard.entries for shard in other.shards] != entries:
            raise InputError(
                f"does not hold the same utterances as {indexes[0].shards[0].path}",
                other.shards[0].path,
                remedy="To fuse sources, index the same corpus, in the same shards, with each",
            )
    for shards in zip(*(index.shards for index in indexes), strict=True):
        steps = shards[0].steps
        cuts = steps.searchsorted([*range(0, steps[-1], _BLOCK_STEPS), steps[-1]])
        yield from (Stretch(shards, *pair) for pair in pairwise(np.unique(cuts).tolist()))


def make_query(
    mappings: Sequence[Mapping],
    phones: Pronunciation,
    fusion: Fusion,
    name: str,
    weigh: bool = True,
    ratios: bool = True,
) -> Query:
    if not 0 < len(phones) <= MAX_KEYWORD_PHONES:
        cause = f"keyword {name[:60]!r} has {len(phones)} phones"
        raise InputError(cause, remedy=f"Search for 1 to {MAX_KEYWORD_PHONES} phones at a time")
    tables = [
        mapping.factors(ratios)[np.append(0, mapping.rows(phones, repr(name)))]
        for mapping in mappings
    ]
    weights = source_weights(mappings) if weigh else np.ones(len(mappings))
    side_by_side = np.hstack([w * table[:, 1:] for w, table in zip(weights, tables, strict=True)])
    return Query(
        np.cumsum([0, *(len(mapping.sources) for mapping in mappings[:-1])]),
        np.ascontiguousarray(side_by_side[1:].T),
        side_by_side[0].copy(),
        np.array([table[1:, 0] for table in tables]),
        fusion.weights(),
    )


@njit(cache=True, nogil=True)
def _peaks(curve: np.ndarray, distance: int) -> np.ndarray:
    """The places of positive values that no value within `distance` exceeds."""
    found, count, best = np.empty(len(curve), np.int64), 0, 0
    for t in range(1, len(curve) + distance + 1):
        if t - best > distance:
            if curve[best] > 0 and curve[best] >= curve[max(best - distance, 0) : best + 1].max():
                found[count], count = best, count + 1
            if t >= len(curve):
                break
            best = t
        elif t < len(curve) and curve[t] > curve[best]:
            best = t
    return found[:count]


def _scan(block: Block, query: Query, scoring: Scoring) -> tuple[np.ndarray, np.ndarray]:
    """The steps at which candidates end, and their scores."""
    if scoring == "ratio":
        curve = sum_paths(block, query).sum(axis=0)
    else:
        acoustic, steps = scoring == "paper", block.offsets.shape[1] - 1
        weight, heard, start = best_paths(block, query, 0, steps, acoustic).T
        curve, ends = np.zeros(len(weight)), np.flatnonzero(weight)
        frames = (ends - start[ends]) * STEP * 100
        curve[ends] = heard[ends] ** ((FRAMES_A_PHONE if acoustic else _ACOUSTIC_SCALE) / frames)
        curve[ends] *= (weight[ends] / heard[ends]) ** (1 / query.matches.shape[1])
    ends = _peaks(curve, _PEAK_DISTANCE)
    return ends, np.log(curve[ends])


class _Candidate(NamedTuple):
    stretch: int
    query: int
    end: int
    score: float


def _candidates(
    stretches: Sequence[Stretch], queries: Sequence[Query], scoring: Scoring, limit: int
) -> list[np.ndarray]:
    """For each query the best `limit` rows of (stretch, end, score), best first."""

    def best(rows: np.ndarray) -> np.ndarray:
        return rows[np.argsort(-rows[:, 2], kind="stable")[:limit]]

    def scan(job: tuple[int, range]) -> list[tuple[int, np.ndarray]]:
        number, own = job
        block = stretches[number].read(scoring == "paper")
        peaks = ((q, *_scan(block, queries[q], scoring)) for q in own)
        return [(q, np.column_stack([np.full(len(e), number), e, s])) for q, e, s in peaks]

    numbers = range(len(queries))
    groups = [numbers[q : q + _QUERIES_A_JOB] for q in numbers[::_QUERIES_A_JOB]]
    jobs = product(range(len(stretches)), groups)
    scanned = progress(thread_map(scan, jobs), "searching", len(stretches) * len(groups))
    found, floors = [[np.zeros((0, 3))] for _ in queries], [-math.inf] * len(queries)
    for q, rows in chain.from_iterable(scanned):
        found[q].append(rows[rows[:, 2] > floors[q]])
        if sum(map(len, found[q])) > 2 * limit:
            found[q] = [best(np.vstack(found[q]))]
            floors[q] = found[q][0][-1, 2]
    return [best(np.vstack(rows)) for rows in found]


def possible_scoring(indexes: Sequence[LatticeIndex], scoring: Scoring) -> Scoring:
    for shard in (shard for index in indexes for shard in index.shards):
        if scoring == "paper" and shard.acoustics is None:
            cause = "has no acoustic scores, so posteriors stand in for them"
            log.warning("%s %s. Index the recordings into a new folder", shard.path, cause)
            return "posterior"
    return scoring


def search_lattices(
    sources: Sequence[tuple[LatticeIndex, Mapping]],
    keywords: abc.Mapping[str, Sequence[Pronunciation]],
    fusion: Fusion = REDUCED,
    scoring: Scoring = "ratio",
    threshold: float | None = None,
    keep_all: bool = True,
) -> list[Hit]:
    """Candidates for keywords, given with their pronunciations in target phones; best first.

    Several sources are fused. A hit's `decision` says whether its score reaches `threshold`;
    without `keep_all`, no time goes into finding where the others start.
    "paper" takes the best match by Bar-Yosef's equation 3, and adds its acoustic log score per
    frame to its mapping log score per phone. "posterior" does so with posteriors and likelihood
    ratios. "ratio" sums those over all matches and normalises them for each keyword.
    """
    if scoring not in THRESHOLDS or not sources:
        raise InputError(f"searching needs a source, and a scoring among {', '.join(THRESHOLDS)}")
    scoring = possible_scoring([index for index, _ in sources], scoring)
    threshold, acoustic = (
        THRESHOLDS[scoring] if threshold is None else threshold,
        scoring == "paper",
    )
    for index, mapping in sources:
        mapping.check_source(index)
    stretches = list(stretches_of([index for index, _ in sources]))
    mappings, hours = [mapping for _, mapping in sources], sources[0][0].seconds / 3600
    ways = [(name, phones) for name, own in keywords.items() for phones in own]
    weigh = fusion.weighted and scoring == "ratio"
    queries = [make_query(mappings, way, fusion, name, weigh, not acoustic) for name, way in ways]
    candidates, limit = [], round(_CANDIDATES + _CANDIDATES_AN_HOUR * hours)
    for q, rows in enumerate(_candidates(stretches, queries, scoring, limit)):
        if scoring == "ratio" and len(rows):
            rows[:, 2] = above_false_alarms(rows[:, 2], len(ways[q][1]), hours)
        wanted = rows if keep_all else rows[rows[:, 2] >= threshold]
        candidates += [_Candidate(int(s), q, int(end), score) for s, end, score in wanted.tolist()]

    def locate(own: list[_Candidate]) -> list[Hit]:
        stretch, hits = stretches[own[0].stretch], []
        block = stretch.read(acoustic)
        for _, q, end, score in own:
            first = max(end - _STEPS_PER_PHONE * (len(ways[q][1]) + 2), 0)
            weight, _, start = best_paths(block, queries[q], first, end + 1, acoustic)[-1]
            if weight:
                hits.append(stretch.hit(ways[q][0], int(start), end, score))
        return hits

    groups = (list(own) for _, own in groupby(sorted(candidates), lambda c: c.stretch))
    hits = without_overlaps(hit for own in thread_map(locate, groups) for hit in own)
    return [replace(hit, decision=hit.score >= threshold) for hit in hits]
