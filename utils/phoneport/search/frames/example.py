"""Search by spoken example: the example's own frames stand in for a keyword's states."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import softmax

from phoneport.acoustic.features import toward
from phoneport.errors import InputError
from phoneport.formats.audio.samples import audio_info, duration, read_samples
from phoneport.formats.corpus import Utterance
from phoneport.formats.keywords.hits import Hit
from phoneport.search.decisions import THRESHOLD, Decider, runners_up
from phoneport.search.frames.calibration import SPOKEN
from phoneport.search.frames.evidence import AFTER_WORD, BEFORE_WORD, Listener
from phoneport.search.frames.index import Index
from phoneport.search.frames.scan import Chain, scan
from phoneport.search.frames.shard import Piece, lay_out
from phoneport.search.frames.spot import HIGHEST_SUM, Query, find

_CONTEXT_SECONDS = 10.0
# A match may be this many times faster than the example.
_FRAMES_A_STATE = 1.8
_FEWEST_STATES, _ROWS_A_STATE, _SLOWEST = 3, 6, 3
# About the log ratio that a good match gains in a second.
_NATS_A_SECOND = 25
_LEAST_REACH = 3.0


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
    first, after = (round((time - start) / model.frame_shift) for time in (example.start, end))
    return index.listener.log_likelihoods(model.front_end.finish(raw, statistics)), first, after


def _query(listener: Listener, heard: np.ndarray, first: int, after: int) -> Query | None:
    """Each state mixes the rows that a short run of frames was heard as. Silence is left out."""
    posteriors = softmax(heard[first:after], axis=1) if first < len(heard) else heard[:0]
    spoken = posteriors[posteriors[:, : listener.model.states].sum(axis=1) < 0.5]
    if (count := int(len(spoken) / _FRAMES_A_STATE)) < _FEWEST_STATES:
        return None
    states = []
    for run in np.array_split(spoken, count):
        rows = np.argsort(-(mean := run.mean(axis=0)))[:_ROWS_A_STATE]
        states.append(dict(zip(rows.tolist(), mean[rows] / mean[rows].sum(), strict=True)))
    weight = min(HIGHEST_SUM - _NATS_A_SECOND * len(spoken) * listener.model.frame_shift, 0)
    chain = Chain.of(states, weight, BEFORE_WORD, AFTER_WORD, _SLOWEST * (after - first))
    # The best that a match can do is what the example does where it was itself said.
    tiles, _ = lay_out([Piece(0, 0.0, False, listener.evidence(heard))], listener.rows)
    own = scan(tiles, chain, math.inf)[0][first : after + _FEWEST_STATES + 1].sum()
    return Query(chain, max(math.log(max(own, 1e-30)) - weight, _LEAST_REACH))


def example_query(index: Index, example: Utterance) -> Query:
    if query := _query(index.listener, *_heard(index, example)):
        return query
    remedy = "Choose a stretch with a whole word in it"
    raise InputError("holds too little speech to be an example", example.audio, remedy=remedy)


def find_example(index: Index, example: Utterance, name: str, weak: bool) -> Iterator[Hit]:
    return find(index, name, [example_query(index, example)], SPOKEN, weak)


def search_example(
    index: Index, example: Utterance, name: str, keep_all: bool = False
) -> list[Hit]:
    """In the audio alone."""
    decide = Decider(THRESHOLD, runners_up(index.seconds) if keep_all else 0)
    return decide(name, find_example(index, example, name, keep_all))[0]
