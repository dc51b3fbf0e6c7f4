"""Search by spoken example: the example's own frames stand in for a keyword's states."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from phoneport.acoustic.features import toward
from phoneport.acoustic.spectra import FRAME_OFFSET
from phoneport.errors import InputError
from phoneport.formats.audio.samples import audio_info, duration, read_samples
from phoneport.formats.corpus import Utterance
from phoneport.formats.keywords.hits import Hit
from phoneport.search.decisions import THRESHOLD, Decider, runners_up
from phoneport.search.frames.calibration import SPOKEN
from phoneport.search.frames.candidates import Query, apart, bundled, candidates
from phoneport.search.frames.chains import Chain, State
from phoneport.search.frames.evidence import (
    AFTER_WORD,
    BEFORE_WORD,
    BYTE_VALUES,
    Evidence,
)
from phoneport.search.frames.index import Index
from phoneport.search.frames.known_words import KnownWord, known_word
from phoneport.search.frames.scan import scan
from phoneport.search.frames.shard import Piece, lay_out
from phoneport.search.frames.spot import HIGHEST_SUM, MOST_LIKELY, as_hits

_CONTEXT_SECONDS, _EDGE_SECONDS = 10.0, 0.06
# A match may be this many times faster than the example.
_FRAMES_A_STATE = 1.8
_FEWEST_STATES, _ROWS_A_STATE, _SLOWEST = 3, 6, 3
# About the log ratio that a good match gains in a second.
_NATS_A_SECOND = 25
_LEAST_REACH = 3.0
# The example is looked for among this many of its best matches.
_OWN_RANKS = 20


def _heard(index: Index, example: Utterance) -> tuple[np.ndarray, int, int]:
    """The [frames, rows] log likelihoods around the example, and its first and end frame.

    The audio around it tells the front end about its speaker.
    """
    model = index.model
    start, end = max(0.0, example.start - _CONTEXT_SECONDS), example.start + duration(example)
    last = min(end + _CONTEXT_SECONDS, audio_info(example.audio).seconds)
    around = replace(example, start=start, end=last)
    raw = model.front_end.raw(read_samples(around, model.front_end.rate))
    archive = np.sum([shard.statistics for shard in index.shards], axis=0)
    statistics = toward(model.front_end, model.front_end.statistics(raw), archive)
    origin = start + FRAME_OFFSET + model.early_by[0]
    first, after = (round((time - origin) / model.frame_shift) for time in (example.start, end))
    return index.listener.log_likelihoods(model.front_end.finish(raw, statistics)), first, after


def _word_edge(evidence: Evidence, frame: int, reach: int) -> int:
    """The likeliest place for a word to begin or end near `frame`. Nobody cuts a word exactly."""
    before, after = BYTE_VALUES[evidence.masses[[BEFORE_WORD, AFTER_WORD]]]
    between = np.append(before, 1) * np.append(1, after)
    between[[0, -1]] = 1
    near = np.arange(frame - reach, frame + reach + 1).clip(0, len(before))
    return int(near[np.argmax(between[near] * 0.5 ** np.abs(near - frame))])


def _query(
    index: Index, heard: np.ndarray, evidence: Evidence, first: int, after: int
) -> Query | None:
    """Each state mixes the rows that a short run of frames was heard as. Silence is left out."""
    listener = index.listener
    posteriors = np.exp(heard[first:after] - heard[first:after].max(axis=1, keepdims=True))
    posteriors /= posteriors.sum(axis=1, keepdims=True)
    spoken = posteriors[posteriors[:, : listener.model.states].sum(axis=1) < 0.5]
    if (count := int(len(spoken) / _FRAMES_A_STATE)) < _FEWEST_STATES:
        return None
    states = []
    for run in np.array_split(spoken, count):
        rows = np.argsort(-(mean := run.mean(axis=0)))[:_ROWS_A_STATE]
        states.append(State(tuple(rows.tolist()), tuple(mean[rows] / mean[rows].sum())))
    weight = min(HIGHEST_SUM - _NATS_A_SECOND * len(spoken) * listener.model.frame_shift, 0)
    chain = Chain(states, weight, BEFORE_WORD, AFTER_WORD, _SLOWEST * (after - first))
    # The best that a match can do is what the example does where it was itself said.
    query = Query(chain, _LEAST_REACH, SPOKEN.strong)
    tiles, _ = lay_out([Piece(0, 0.0, False, evidence)], listener.rows)
    sums, lasts, _ = scan(tiles, bundled(index, [query], weak=True))[0].T
    own = sums[(first <= lasts) & (lasts <= after + _FEWEST_STATES)].sum()
    return query._replace(reach=max(math.log(max(own, 1e-30)) - weight, _LEAST_REACH))


def read_example(index: Index, example: Utterance) -> tuple[Query, KnownWord | None]:
    """What it sounds like, and the common word that it may be."""
    heard, *edges = _heard(index, example)
    evidence, reach = index.listener.evidence(heard), _EDGE_SECONDS / index.model.frame_shift
    first, after = (_word_edge(evidence, frame, round(reach)) for frame in edges)
    if query := _query(index, heard, evidence, first, after):
        return query, known_word(index, evidence, first, after)
    remedy = "Choose a stretch with a whole word in it"
    raise InputError("holds too little speech to be an example", example.audio, remedy=remedy)


def example_query(index: Index, example: Utterance) -> Query:
    return read_example(index, example)[0]


def _others(index: Index, example: Utterance, rows: np.ndarray) -> np.ndarray:
    """Which rows are not the example itself."""
    best = np.argsort(-rows["ratio"], kind="stable")[:_OWN_RANKS]
    others, end = np.ones(len(rows), bool), example.start + duration(example)
    for at, hit in zip(best, as_hits(index, "", rows[best], -np.arange(len(best))), strict=True):
        in_file = index.recordings[hit.recording].audio == example.audio.absolute()
        others[at] = not (in_file and example.start < (hit.start + hit.end) / 2 < end)
    return others


def find_example(index: Index, example: Utterance, name: str, weak: bool) -> Iterator[Hit]:
    """Where the example itself is in the index, it says nothing of how common its word is."""
    query, known = read_example(index, example)
    rows, *typed = candidates(index, [[query], [known.query]] if known else [[query]], weak)
    scores, others = np.ones(len(rows)), _others(index, example, rows)
    scores[others] = SPOKEN.probabilities(rows[others], index.speech_seconds)
    if known:
        scores = np.append(scores, known.probabilities(typed[0], index.speech_seconds))
        rows = np.append(rows, typed[0])
        rows, scores = rows[kept := apart(rows, scores)], scores[kept]
    return as_hits(index, name, rows, scores * MOST_LIKELY)


def search_example(
    index: Index, example: Utterance, name: str, keep_all: bool = False
) -> list[Hit]:
    """In the audio alone."""
    decide = Decider(THRESHOLD, runners_up(index.seconds) if keep_all else 0)
    return decide(name, find_example(index, example, name, keep_all))[0]
