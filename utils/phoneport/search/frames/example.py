"""Search by spoken example: the example's own frames stand in for a keyword's states."""

from dataclasses import replace

import numpy as np

from phoneport.acoustic.features import toward
from phoneport.errors import InputError
from phoneport.formats.audio.samples import audio_info, duration, read_samples
from phoneport.formats.corpus import Utterance
from phoneport.formats.keywords.hits import Hit
from phoneport.search.frames.costs import FrameCosts, dequantise, quantise
from phoneport.search.frames.index import Index
from phoneport.search.frames.scan import scan
from phoneport.search.frames.shard import BARRIER, FrameShard
from phoneport.search.frames.spot import Chain, Paths, find

_CONTEXT_SECONDS = 10.0
# A match may be this many times faster than the example.
_FRAMES_A_STATE = 1.8
_FEWEST_STATES = 3


def _posteriors(index: Index, example: Utterance) -> np.ndarray:
    """[frames, rows]. The audio around the example tells the front end about its speaker."""
    model, costs = index.model, FrameCosts(index.model)
    start, end = max(0.0, example.start - _CONTEXT_SECONDS), example.start + duration(example)
    last = min(end + _CONTEXT_SECONDS, audio_info(example.audio).seconds)
    around = replace(example, start=start, end=last)
    raw = model.front_end.raw(read_samples(around, model.front_end.rate))
    archive = np.sum([shard.statistics for shard in index.shards], axis=0)
    statistics = toward(model.front_end, model.front_end.statistics(raw), archive)
    ratios = costs.log_ratios(model.front_end.finish(raw, statistics))
    first, after = (round((time - start) / model.frame_shift) for time in (example.start, end))
    return np.asarray(np.exp(ratios[first:after]) * costs.prior)


def _states(index: Index, example: Utterance) -> np.ndarray:
    """[states, rows]: the mean posteriors of short runs of frames, without outer silence."""
    posteriors = _posteriors(index, example)
    spoken = np.flatnonzero(posteriors[:, : index.model.states].sum(axis=1) < 0.5)
    count = int(len(spoken) / _FRAMES_A_STATE)
    if count < _FEWEST_STATES:
        remedy = "Choose a stretch with a whole word in it"
        raise InputError("holds too little speech to be an example", example.audio, remedy=remedy)
    return np.array([run.mean(axis=0) for run in np.array_split(posteriors[spoken], count)])


def search_example(
    index: Index, example: Utterance, name: str, keep_all: bool = False
) -> list[Hit]:
    states = _states(index, example).astype(np.float32)
    ratio_of = np.exp(-dequantise(np.arange(256)))

    def scan_shard(shard: FrameShard) -> Paths:
        blocks = shard.costs()
        mixed = np.empty((len(blocks), len(states), blocks.shape[2]), np.uint8)
        for block, out in zip(blocks, mixed, strict=True):
            out[:] = quantise(-np.log(states @ ratio_of[block]))
            out[:, block[0] == BARRIER] = BARRIER
        return scan(mixed, np.arange(len(states)), np.zeros(len(states), bool), 0)

    return find(index, name, [Chain(len(states), scan_shard)], keep_all)
