"""The distorted two-second chunks of aligned speech that training steps are made of."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from phoneport.acoustic.neural.encoder import STRIDE, Encoder, interpolate
from phoneport.acoustic.neural.model import STATES
from phoneport.acoustic.neural.schedule import Schedule
from phoneport.acoustic.neural.shard import TrainingShard

CHUNK_FRAMES = 200


@dataclass(frozen=True, eq=False)
class Source:
    """`outputs` gives the network's output for each of the shard's pdfs.

    Only those outputs compete on this source's speech, so the network need not tell languages
    apart. `share` is how often the source is drawn, against the others, and `pace` multiplies its
    tempo. The network's last outputs learn a teacher's `targets`, [frames, dimensions].
    """

    shard: TrainingShard
    outputs: np.ndarray
    share: float = 1.0
    pace: float = 1.0
    targets: np.ndarray | None = None

    @cached_property
    def prior(self) -> np.ndarray:
        counts = np.repeat(self.shard.frame_counts + 10, STATES)
        return np.asarray(counts / counts.sum(), np.float32)


class Chunk(NamedTuple):
    """[CHUNK_FRAMES, bands], the pdfs of its states, and their edges in network frames."""

    source: Source
    bands: np.ndarray
    pdfs: np.ndarray
    edges: np.ndarray
    targets: np.ndarray | None


def cut_chunk(source: Source, random: np.random.Generator, tempo: float, encoder: Encoder) -> Chunk:
    shard = source.shard
    tempo = min(tempo, len(shard.bands) / CHUNK_FRAMES)
    span = min(int(np.ceil(CHUNK_FRAMES * tempo)), len(shard.bands))
    start = int(random.integers(len(shard.bands) - span + 1))
    rows = shard.bands[start : start + span].astype(np.float32)
    first = np.searchsorted(shard.bounds, start, "right") - 1
    last = np.searchsorted(shard.bounds, start + span)
    bounds = (shard.bounds[first : last + 1] - start) / (tempo * STRIDE)
    pdfs = (shard.phones[first:last, None] * STATES + np.arange(STATES)).ravel()
    edges = np.interp(np.arange(len(pdfs) + 1) / STATES, np.arange(len(bounds)), bounds)
    if (targets := source.targets) is not None:
        own = targets[start // STRIDE : (start + span) // STRIDE + 1].astype(np.float32)
        middles = (np.arange(CHUNK_FRAMES // STRIDE) + 0.5) * tempo + start % STRIDE / STRIDE
        targets = interpolate(own, middles - 0.5)
    return Chunk(source, encoder.stretch(rows, tempo, CHUNK_FRAMES), pdfs, edges, targets)


def draw_chunk(
    sources: Sequence[Source], random: np.random.Generator, schedule: Schedule, encoder: Encoder
) -> Chunk:
    shares = np.cumsum([source.share for source in sources])
    source = sources[np.searchsorted(shares, random.uniform(0, shares[-1]))]
    tempo = source.pace * np.exp(random.uniform(*np.log(schedule.tempo)))
    chunk = cut_chunk(source, random, tempo, encoder)
    distort = encoder.distort_keeping_tone if schedule.tonal else encoder.distort
    bands = distort(chunk.bands, random, schedule.strength, schedule.masking)
    return chunk._replace(bands=bands)
