"""The training loop that pretraining and fine-tuning share."""

import logging
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from phoneport.acoustic.neural.criterion import gradient
from phoneport.acoustic.neural.encoder import Encoder
from phoneport.acoustic.neural.model import STATES, STRIDE
from phoneport.acoustic.neural.network import Network, torch
from phoneport.acoustic.neural.optimiser import Gradients, Optimiser
from phoneport.acoustic.neural.schedule import Schedule
from phoneport.acoustic.neural.shard import TrainingShard
from phoneport.acoustic.neural.time_delay import TimeDelay
from phoneport.parallel import progress, thread_count

log = logging.getLogger(__name__)
CHUNK_FRAMES = 200
_REPORT_EVERY = 200
_BUNDLED = TimeDelay(())


@dataclass(frozen=True, eq=False)
class Source:
    """`outputs` gives the network's output for each of the shard's pdfs.

    Only those outputs compete on this source's speech, so the network need not tell languages
    apart. `share` is how often the source is drawn, against the others.
    """

    shard: TrainingShard
    outputs: np.ndarray
    share: float = 1.0

    @cached_property
    def prior(self) -> np.ndarray:
        counts = np.repeat(self.shard.frame_counts + 10, STATES)
        return np.asarray(counts / counts.sum(), np.float32)


def draw_chunk(
    shard: TrainingShard, random: np.random.Generator, tempo: float, encoder: Encoder = _BUNDLED
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Bands [CHUNK_FRAMES, bands], the pdfs of its states, and their edges in network frames."""
    tempo = min(tempo, len(shard.bands) / CHUNK_FRAMES)
    span = min(int(np.ceil(CHUNK_FRAMES * tempo)), len(shard.bands))
    start = int(random.integers(len(shard.bands) - span + 1))
    rows = shard.bands[start : start + span].astype(np.float32)
    bands = encoder.stretch(rows, tempo, CHUNK_FRAMES)
    first = np.searchsorted(shard.bounds, start, "right") - 1
    last = np.searchsorted(shard.bounds, start + span)
    bounds = (shard.bounds[first : last + 1] - start) / (tempo * STRIDE)
    pdfs = (shard.phones[first:last, None] * STATES + np.arange(STATES)).ravel()
    return bands, pdfs, np.interp(np.arange(len(pdfs) + 1) / STATES, np.arange(len(bounds)), bounds)


class _Chunk(NamedTuple):
    """Distorted bands, their labels as `draw_chunk` gives them, and the dropout's factors."""

    source: Source
    bands: np.ndarray
    pdfs: np.ndarray
    edges: np.ndarray
    keep: np.ndarray


def _draw(
    network: Network, sources: Sequence[Source], schedule: Schedule, step: int
) -> list[_Chunk]:
    # Seeded by step, so that a resumed run draws what an unbroken one would.
    random = np.random.default_rng([schedule.seed, step])
    shares = np.array([source.share for source in sources])
    drawn = [
        sources[i] for i in random.choice(len(shares), schedule.chunks, p=shares / shares.sum())
    ]
    slowest, fastest = np.log(schedule.tempo)
    tempos = np.exp(random.uniform(slowest, fastest, schedule.chunks))
    chunks = [
        draw_chunk(s.shard, random, tempo, network.encoder)
        for s, tempo in zip(drawn, tempos, strict=True)
    ]
    distort = network.encoder.distort
    bands = [distort(chunk[0], random, schedule.strength, schedule.masking) for chunk in chunks]
    blocks, units = network.encoder.dropout_units(network.weights)
    shape = (blocks, schedule.chunks, 1, units)
    keep = (random.random(shape, np.float32) >= schedule.dropout) / (1 - schedule.dropout)
    return [_Chunk(s, bands[i], *chunks[i][1:], keep[:, i]) for i, s in enumerate(drawn)]


def _backpropagate(
    network: Network, schedule: Schedule, chunks: Sequence[_Chunk]
) -> tuple[Gradients, float]:
    """These chunks' share of a step's gradients and of its cross-entropy."""
    keep = np.stack([chunk.keep for chunk in chunks], axis=1) if schedule.dropout else None
    output = network(np.stack([chunk.bands for chunk in chunks]), keep)
    scores = output.detach().float().cpu().numpy()
    errors, entropy = np.zeros_like(scores), 0.0
    for i, (source, _, pdfs, edges, _) in enumerate(chunks):
        own = np.take(scores[i], source.outputs, axis=1)
        errors[i][:, source.outputs], loss = gradient(
            own, pdfs, edges, source.shard.bigram, source.prior, schedule.mmi_weight, schedule.skip
        )
        entropy += loss / schedule.chunks
    scaled = network.tensor(errors / (schedule.chunks * scores.shape[1])).to(output.dtype)
    gradients = torch.autograd.grad(output, [network.working[n] for n in network.weights], scaled)
    return dict(zip(network.weights, gradients, strict=True)), entropy


@contextmanager
def _workers() -> Iterator[Executor]:
    """PyTorch's own threads stay off: how they round a sum depends on how many they are."""
    before = torch.get_num_threads()
    try:
        with ThreadPoolExecutor(thread_count(), "", torch.set_num_threads, (1,)) as pool:
            yield pool
    finally:
        torch.set_num_threads(before)


def training_steps(
    optimiser: Optimiser, sources: Sequence[Source], schedule: Schedule, done: int = 0
) -> Iterator[int]:
    """Train the optimiser's network, yielding after each step so the caller can save or realign."""
    network, entropies = optimiser.network, []
    size = network.encoder.chunks_a_thread if network.device.type == "cpu" else schedule.chunks
    network.layers  # noqa: B018  # built once, before the threads ask for them
    with _workers() as pool:
        for step in progress(
            range(done + 1, schedule.steps + 1), "training", schedule.steps - done
        ):
            chunks = _draw(network, sources, schedule, step)
            parts = (chunks[first : first + size] for first in range(0, len(chunks), size))
            results = list(pool.map(partial(_backpropagate, network, schedule), parts))
            optimiser.step(
                [gradients for gradients, _ in results], step, schedule.rate_at(step), pool
            )
            entropies.append(sum(entropy for _, entropy in results))
            if step % _REPORT_EVERY == 0:
                log.debug("step %d: cross-entropy %.3f", step, np.mean(entropies[-_REPORT_EVERY:]))
            yield step
