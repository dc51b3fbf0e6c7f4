"""Keyword search over a frame index: the candidates of a keyword, each with its probability."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from phoneport.acoustic.spectra import FRAME_OFFSET
from phoneport.errors import InputError
from phoneport.formats.keywords.hits import Hit
from phoneport.parallel import progress, thread_map
from phoneport.phones.lexicon import Pronunciation
from phoneport.search.decisions import THRESHOLD, Decider, runners_up
from phoneport.search.frames import evidence
from phoneport.search.frames.calibration import CANDIDATE, STRONG, TYPED, Calibration
from phoneport.search.frames.index import Index
from phoneport.search.frames.scan import Chain, peaks, scan
from phoneport.search.overlap import best_apart
from phoneport.search.queries import Form

# Weights on a long chain keep its best sum under e to this power, within float32.
HIGHEST_SUM, _LOWEST_SUM = 25.0, 1e-20
_PEAK_SECONDS, _PHONE_SECONDS, _PAUSE_SECONDS = 0.1, 0.25, 2.0
_MAY_OVERLAP = 0.25
# Only a transcript or a mark is certain.
MOST_LIKELY = 1 - 1e-6


class Query(NamedTuple):
    """One way to say a keyword. `reach` is the log ratio of a perfect match."""

    chain: Chain
    reach: float


def keyword_query(index: Index, keyword: str, form: Form) -> Query:
    """The phones are the index's or IPA; SILENCE marks where a pause may fall."""
    numbers, states = {phone: n for n, phone in enumerate(index.phones)}, index.model.states
    known = ([p] if p in numbers else index.inventory.closest([p]) for p in form.phones)
    symbols = np.trim_zeros([numbers[phone] for phones in known for phone in phones])
    if not len(symbols):
        raise InputError(f"the keyword {keyword!r} has no phones")
    logs = index.listener.background.log_probabilities([*symbols, 0])
    reach = -logs[: len(symbols) + (not form.open_end)].sum()
    rows: list[int] = []
    pauses = set()
    for symbol in symbols:
        if symbol:
            rows += range(symbol * states, (symbol + 1) * states)
        else:
            pauses.add(len(rows) - 1)
    seconds = sum(_PHONE_SECONDS if symbol else _PAUSE_SECONDS for symbol in symbols)
    chain = Chain.of(
        [{row: 1.0} for row in rows],
        min(HIGHEST_SUM - reach, 0),
        evidence.BEFORE_PHONE if form.open_start else evidence.BEFORE_WORD,
        evidence.AFTER_PHONE if form.open_end else evidence.AFTER_WORD,
        round(seconds / index.model.frame_shift),
        pauses,
        range(states),
    )
    return Query(chain, max(reach, 1))


def _in_shard(
    index: Index, queries: Sequence[Query], calibration: Calibration, weak: int, number: int
) -> np.ndarray:
    """The shard's strong candidates, and at most `weak` more."""
    shard, found = index.shards[number], []
    tiles, width = shard.tiles(), round(_PEAK_SECONDS / index.model.frame_shift)
    for chain, reach in queries:
        # A peak's neighbours may add a few nats to it.
        least = max(0 if weak else math.exp(STRONG - 3 + chain.log_weight), _LOWEST_SUM)
        sums, lasts, lengths = peaks(*scan(tiles, chain, least), least, width).T
        own = np.empty(len(sums), CANDIDATE)
        own["shard"], own["end"], own["first"] = number, lasts + 1, lasts + 1 - lengths.round()
        own["ratio"], own["reach"] = np.log(sums) - chain.log_weight, reach
        found.append(own if weak else own[own["ratio"] > STRONG])
    rows = np.concatenate(found)
    pieces = shard.piece_at(rows["end"] - 1)
    rows["clarity"] = shard.clarity[pieces]
    rows = rows[shard.current_pieces[pieces]]
    scores = calibration.evidence(rows)
    # A weak candidate never hides a strong one, so the hits are the same with and without them.
    order = scores + 1e3 * (rows["ratio"] > STRONG)
    rows = rows[best_apart(rows["first"], rows["end"], order, _MAY_OVERLAP)]
    return rows[: (rows["ratio"] > STRONG).sum() + weak]


def candidates(
    index: Index, queries: Sequence[Query], calibration: Calibration, weak: bool
) -> np.ndarray:
    """CANDIDATE rows. Weak ones are looked for if asked for, or if there is no other."""
    more = 2 * runners_up(min(index.seconds, 3600)) if weak else 0
    one = partial(_in_shard, index, queries, calibration, more)
    rows = np.concatenate([*thread_map(one, range(len(index.shards)))])
    return rows if weak or len(rows) else candidates(index, queries, calibration, True)


def as_hits(index: Index, keyword: str, rows: np.ndarray, scores: np.ndarray) -> Iterator[Hit]:
    """Best first, and in the order of `rows` where scores are equal."""
    shift, late = index.model.frame_shift, FRAME_OFFSET + index.model.early_by[0]
    for at in np.argsort(-scores, kind="stable"):
        number, first, end = rows[at].item()[:3]
        shard, score = index.shards[number], float(scores[at])
        opening, closing = shard.pieces[shard.piece_at(np.array([first, end - 1]))]
        start = opening["start"] + (first - opening["frame"]) * shift + late
        last = closing["start"] + closing["frames"] * shift + FRAME_OFFSET
        stop = min(closing["start"] + (end - closing["frame"]) * shift + late, last)
        recording = index.recordings.name_at(number, closing["recording"])
        times = round(float(start), 2), round(float(stop), 2)
        yield Hit(keyword, recording, *times, score, score, channel=int(closing["channel"]))


def find_keywords(
    index: Index, keywords: Mapping[str, Sequence[Form]], weak: bool
) -> Iterator[Iterator[Hit]]:
    """Scans for each keyword, and then gives its candidates as they are asked for, best first."""

    def one(keyword: str) -> Iterator[Hit]:
        queries = [keyword_query(index, keyword, form) for form in keywords[keyword]]
        rows = candidates(index, queries, TYPED, weak)
        scores = TYPED.probabilities(rows, index.speech_seconds) * MOST_LIKELY
        return as_hits(index, keyword, rows, scores)

    # The threads share whichever there is more of: shards, in `candidates`, or keywords.
    found = map(one, keywords) if len(index.shards) >= len(keywords) else thread_map(one, keywords)
    return iter(progress(found, "keywords", len(keywords)))


def search(
    index: Index, keywords: Mapping[str, Sequence[Pronunciation]], keep_all: bool = False
) -> list[Hit]:
    """Whole words by their pronunciations, in the audio alone."""
    decide = Decider(THRESHOLD, runners_up(index.seconds) if keep_all else 0)
    forms = {keyword: [*map(Form, ways)] for keyword, ways in keywords.items()}
    found = zip(forms, find_keywords(index, forms, keep_all), strict=True)
    return [hit for keyword, heard in found for hit in decide(keyword, heard)[0]]
