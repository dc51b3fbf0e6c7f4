"""Aligned speech of one language, laid end to end for the network to draw chunks from."""

import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from phoneport.acoustic.decoding.align import align
from phoneport.acoustic.decoding.graph import NO_LABEL
from phoneport.acoustic.decoding.viterbi import Alignment
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.neural.encoder import STRIDE
from phoneport.acoustic.training_set import Example
from phoneport.formats.stores.store import read_store, write_store

_KIND = "training shard"
# Longer silences lose their middle: they cost training time and teach little.
_LONGEST_SILENCE = 60


@dataclass(frozen=True, eq=False)
class TrainingShard:
    """`bands` is [10 ms frames, bands] float16, mapped from disk.

    Phone inventory[phones[i]] lasts from frame bounds[i] to bounds[i + 1]. Phone 0 is silence.
    """

    inventory: tuple[str, ...]
    bands: np.ndarray
    phones: np.ndarray
    bounds: np.ndarray

    @property
    def minutes(self) -> float:
        return len(self.bands) / 6000

    @cached_property
    def frame_counts(self) -> np.ndarray:
        return np.bincount(self.phones, np.diff(self.bounds), len(self.inventory))

    @cached_property
    def bigram(self) -> np.ndarray:
        """[phones, phones] P(column | row), smoothed towards the unigram."""
        size = len(self.inventory)
        counts = np.zeros((size, size))
        np.add.at(counts, (self.phones[:-1], self.phones[1:]), 1)
        unigram = counts.sum(axis=0) + 1
        counts += 10 * unigram / unigram.sum()
        return np.asarray(counts / counts.sum(axis=1, keepdims=True), np.float32)


Shard = TrainingShard  # the shorter name stays importable


def make_shard(
    inventory: Sequence[str],
    aligned: Iterable[tuple[np.ndarray, Alignment]],
    stride: int,
    longest_silence: int = _LONGEST_SILENCE,
) -> TrainingShard:
    """From (features, alignment) pairs; an alignment's frame is `stride` feature frames long."""
    phones, lengths, width = [], [], 0
    with tempfile.TemporaryFile() as file:
        for features, alignment in aligned:
            bounds = alignment.bounds * stride
            keep = np.arange(len(features)) < bounds[-1]
            sizes = np.diff(bounds)
            for i in np.flatnonzero((alignment.phones == 0) & (sizes > longest_silence)):
                margin = longest_silence // 2
                keep[bounds[i] + margin : bounds[i + 1] - margin], sizes[i] = False, 2 * margin
            # The phones of a word that nobody could make out are only the aligner's guesses.
            guessed = alignment.labels < NO_LABEL
            keep[: bounds[-1]] &= ~np.repeat(guessed, np.diff(bounds))
            file.write(features[keep].astype(np.float16).tobytes())
            phones.append(alignment.phones[~guessed])
            lengths.append(sizes[~guessed])
            width = features.shape[1]
        file.flush()
        bands = np.asarray(np.memmap(file, np.float16, "r")).reshape(-1, width)
    sequence, ends = np.concatenate(phones), np.cumsum(np.concatenate(lengths))
    last_of_run = np.append((sequence[:-1] != 0) | (sequence[1:] != 0), True)
    return TrainingShard(
        tuple(inventory), bands, sequence[last_of_run], np.append(0, ends[last_of_run])
    )


def aligned_shard(model: AcousticModel, examples: Sequence[Example]) -> TrainingShard:
    paths = zip(examples, align(model, examples), strict=True)
    return make_shard(model.ipa, ((e.features, path) for e, path in paths if path), STRIDE)


def write_shard(shard: TrainingShard, path: Path) -> None:
    arrays = {"bands": shard.bands, "phones": shard.phones, "bounds": shard.bounds}
    write_store(path, _KIND, {"inventory": shard.inventory}, arrays)


def read_shard(path: Path) -> TrainingShard:
    header, arrays = read_store(path, _KIND, mapped=True)
    return TrainingShard(tuple(header["inventory"]), **arrays)
