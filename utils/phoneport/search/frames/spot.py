"""Keyword search over a frame-score index, with one score scale for all keywords."""

from bisect import bisect, insort
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import expit

from phoneport.acoustic.model import SILENCE
from phoneport.acoustic.spectra import FRAME_OFFSET
from phoneport.errors import InputError
from phoneport.formats.keywords.hits import Hit
from phoneport.parallel import progress, thread_map
from phoneport.phones.lexicon import Pronunciation
from phoneport.search.frames.costs import STEPS_PER_NAT
from phoneport.search.frames.index import Index
from phoneport.search.frames.scan import WINDOW_FRAMES, scan
from phoneport.search.frames.shard import FrameShard

# Fitted on dev data; docs/search.md gives the method.
CONFIDENCE_SLOPE, EVEN_ODDS_SCORE = 2.8, 1.6
DECISION_CONFIDENCE = 0.3
# The tail's cost is a line in the number of states; spreads are per root of that number.
_USUAL_TAIL, _USUAL_SPREAD, _SPREADS = (-21.0, 2.2), 3.0, (2.0, 6.0)
# Scores are on the scale of the network: its frames, and its states for each phone.
_FRAME_SHIFT, _STATES = 0.02, 2
_TAIL, _MIDDLE = (0.015, 0.05), (0.2, 0.4)
_LIKELY_TRUE = 2
_WINDOWS_A_STRETCH = 8
_STRETCHES_TO_TRUST = 60
# Candidates under the threshold that are kept for detection curves.
_RUNNERS_UP, _RUNNERS_UP_AN_HOUR, _MOST_RUNNERS_UP = 30, 40, 2000
Paths = tuple[np.ndarray, np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Chain:
    """One way to say a keyword: its number of states, and how to scan a shard for it."""

    states: int
    scan: Callable[[FrameShard], Paths]


def _stretches_of_speech(index: Index) -> float:
    return sum(shard.speech_frames for shard in index.shards) / _WINDOWS_A_STRETCH / WINDOW_FRAMES


def _quantiles(minima: np.ndarray, stretches: float) -> tuple[float, float]:
    """The tail and the middle of the stretches' lowest costs.

    Ranks count speech alone, so that long silences do not move them.
    """
    ranked = np.sort(minima[np.isfinite(minima)])[_LIKELY_TRUE:]

    def between(low: float, high: float) -> float:
        first = min(int(low * stretches), len(ranked) - 1)
        return float(ranked[first : max(int(high * stretches), first + 1)].mean())

    return (between(*_TAIL), between(*_MIDDLE)) if len(ranked) else (np.nan, np.nan)


def chance_costs(index: Index, chain: Chain) -> tuple[float, float]:
    minima = [_candidates(index, chain, shard)[0] for shard in index.shards]
    return _quantiles(np.concatenate(minima), _stretches_of_speech(index))


def _chance(minima: np.ndarray, stretches: float, states: int) -> tuple[float, float]:
    """What a chain costs where it fits well by chance, and how widely such costs are spread.

    A word that is really said in many stretches drags the tail down, so the middle bounds it.
    A very small index leans on what is usual for that length.
    """
    usual = np.array([_USUAL_TAIL[0] + _USUAL_TAIL[1] * states, _USUAL_SPREAD * states**0.5])
    tail, middle = _quantiles(minima, stretches)
    if np.isnan(tail):
        return usual[0], usual[1]
    tail = max(tail, middle - _SPREADS[1] * states**0.5)
    seen = np.array([tail, max(middle - tail, _SPREADS[0] * states**0.5)])
    trust = stretches**2 / (stretches**2 + _STRETCHES_TO_TRUST**2)
    return tuple(trust * seen + (1 - trust) * usual)


def confidence(score: float) -> float:
    return float(expit(CONFIDENCE_SLOPE * (score - EVEN_ODDS_SCORE)))


def _candidates(index: Index, chain: Chain, shard: FrameShard) -> tuple[np.ndarray, Paths]:
    """Each stretch's lowest cost, and the best tenth of the paths; costs are in nats."""
    costs, first, end = chain.scan(shard)
    if None in shard.recordings:
        costs[~shard.is_current(first)] = np.inf
    costs *= index.model.frame_shift / _FRAME_SHIFT / STEPS_PER_NAT
    count = min(len(costs) - 1, max(len(costs) // 10, 10 * _RUNNERS_UP))
    kept = np.argpartition(costs, count)[: count + 1]
    kept = kept[np.isfinite(costs[kept])]
    minima = costs.reshape(-1, _WINDOWS_A_STRETCH).min(axis=1).astype(np.float32)
    return minima, (costs[kept], first[kept].astype(np.int32), end[kept].astype(np.int32))


def _best_apart(
    rows: Iterable[tuple[float, int, int, int]],
) -> Iterable[tuple[float, int, int, int]]:
    """Of (score, shard, first, end) rows, best first, those that mostly overlap no better one."""
    taken: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for row in rows:
        _, shard, first, end = row
        at = bisect(taken[shard], (first, end))
        near = taken[shard][max(at - 1, 0) : at + 1]
        if all(min(end, b) - max(first, a) < min(end - first, b - a) / 4 for a, b in near):
            insort(taken[shard], (first, end))
            yield row


def find(index: Index, keyword: str, chains: Sequence[Chain], keep_all: bool) -> list[Hit]:
    """The hits of one keyword, best first. A score is in spreads beyond the tail."""
    stretches, columns = _stretches_of_speech(index), []
    for chain in chains:
        found = list(thread_map(partial(_candidates, index, chain), index.shards))
        states = round(chain.states * _STATES / index.model.states)
        tail, spread = _chance(np.concatenate([m for m, _ in found]), stretches, states)
        for number, (_, (costs, *frames)) in enumerate(found):
            scores = (tail - costs) / spread
            columns.append((scores, np.full(len(costs), number), *frames))
    scores, shards, firsts, ends = map(np.concatenate, zip(*columns, strict=True))
    wanted = min(_RUNNERS_UP + _RUNNERS_UP_AN_HOUR * index.seconds / 3600, _MOST_RUNNERS_UP)
    hits: list[Hit] = []
    passed = 0
    order = np.lexsort((firsts, shards, -scores))
    for score, shard, first, end in _best_apart(
        (float(scores[i]), int(shards[i]), int(firsts[i]), int(ends[i])) for i in order
    ):
        sure = confidence(score)
        passed += sure >= DECISION_CONFIDENCE
        if sure < DECISION_CONFIDENCE and (not keep_all or len(hits) >= passed + wanted):
            break
        recording, start, stop = index.shards[shard].locate(first, end, index.model.frame_shift)
        times = round(start + FRAME_OFFSET, 2), round(stop + FRAME_OFFSET, 2)
        decision = sure >= DECISION_CONFIDENCE
        hits.append(Hit(keyword, recording, *times, round(score, 3), round(sure, 3), decision))
    return hits


def keyword_chain(index: Index, keyword: str, pronunciation: Pronunciation) -> Chain:
    numbers, states = {phone: n for n, phone in enumerate(index.phones)}, index.model.states
    rows: list[int] = []
    pauses: list[bool] = []
    for phone in pronunciation:
        if phone == SILENCE and pauses:
            pauses[-1] = True
            continue
        for known in [phone] if phone in numbers else index.inventory.closest([phone]):
            rows += range(numbers[known] * states, (numbers[known] + 1) * states)
            pauses += [False] * states
    if not rows:
        raise InputError(f"the keyword {keyword!r} has no phones")
    return Chain(len(rows), lambda s: scan(s.costs(), np.array(rows), np.array(pauses), states))


def search(
    index: Index, keywords: Mapping[str, Sequence[Pronunciation]], keep_all: bool = False
) -> list[Hit]:
    """Pronunciations are in the index's phones or in IPA; SILENCE marks where a pause may fall."""

    def one(keyword: str) -> list[Hit]:
        chains = [keyword_chain(index, keyword, way) for way in keywords[keyword]]
        return find(index, keyword, chains, keep_all)

    # The threads share whichever there is more of: shards, in `find`, or keywords.
    found = map(one, keywords) if len(index.shards) >= len(keywords) else thread_map(one, keywords)
    return [hit for hits in progress(found, "keywords", len(keywords)) for hit in hits]
