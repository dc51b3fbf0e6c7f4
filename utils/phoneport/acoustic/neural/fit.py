"""The training loop that pretraining and fine-tuning share."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from phoneport.acoustic.neural.augment import augment, interpolate
from phoneport.acoustic.neural.criterion import gradient
from phoneport.acoustic.neural.model import STATES, STRIDE
from phoneport.acoustic.neural.network import Network, torch
from phoneport.acoustic.neural.optimiser import Optimiser
from phoneport.acoustic.neural.schedule import Schedule
from phoneport.acoustic.neural.shard import Shard
from phoneport.parallel import progress, thread_count

log = logging.getLogger(__name__)
CHUNK_FRAMES = 200
_REPORT_EVERY = 200


@dataclass(frozen=True, eq=False)
class Source:
    """`outputs` gives the network's output for each of the shard's pdfs.

    Only those outputs compete on this source's speech, so the network need not tell languages
    apart. `share` is how often the source is drawn, against the others.
    """

    shard: Shard
    outputs: np.ndarray
    share: float = 1.0

    @cached_property
    def prior(self) -> np.ndarray:
        counts = np.repeat(self.shard.frame_counts + 10, STATES)
        return np.asarray(counts / counts.sum(), np.float32)


def draw_chunk(
    shard: Shard, random: np.random.Generator, tempo: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Bands [CHUNK_FRAMES, bands], the pdfs of its states, and their edges in network frames."""
    tempo = min(tempo, len(shard.bands) / CHUNK_FRAMES)
    span = min(int(np.ceil(CHUNK_FRAMES * tempo)), len(shard.bands))
    start = int(random.integers(len(shard.bands) - span + 1))
    places = (np.arange(CHUNK_FRAMES) + 0.5) * tempo - 0.5
    bands = interpolate(shard.bands[start : start + span].astype(np.float32), places)
    first = np.searchsorted(shard.bounds, start, "right") - 1
    last = np.searchsorted(shard.bounds, start + span)
    bounds = (shard.bounds[first : last + 1] - start) / (tempo * STRIDE)
    pdfs = (shard.phones[first:last, None] * STATES + np.arange(STATES)).ravel()
    return bands, pdfs, np.interp(np.arange(len(pdfs) + 1) / STATES, np.arange(len(bounds)), bounds)


def _backpropagate(
    network: Network, sources: Sequence[Source], schedule: Schedule, step: int
) -> float:
    # Seeded by step, so that a resumed run draws what an unbroken one would.
    random = np.random.default_rng([schedule.seed, step])
    shares = np.array([source.share for source in sources])
    drawn = [
        sources[i] for i in random.choice(len(shares), schedule.chunks, p=shares / shares.sum())
    ]
    slowest, fastest = np.log(schedule.tempo)
    tempos = np.exp(random.uniform(slowest, fastest, schedule.chunks))
    chunks = [draw_chunk(s.shard, random, tempo) for s, tempo in zip(drawn, tempos, strict=True)]
    bands = [augment(chunk[0], random, schedule.strength, schedule.masking) for chunk in chunks]
    keep = None
    if schedule.dropout:
        shape = (len(network.dilations), schedule.chunks, 1, len(network.weights["front"]))
        keep = (random.random(shape, np.float32) >= schedule.dropout) / (1 - schedule.dropout)
    output = network(np.stack(bands), keep)
    scores = output.detach().float().cpu().numpy()
    gradients, entropy = np.zeros_like(scores), 0.0
    for i, (source, (_, pdfs, edges)) in enumerate(zip(drawn, chunks, strict=True)):
        own = np.take(scores[i], source.outputs, axis=1)
        gradients[i][:, source.outputs], loss = gradient(
            own, pdfs, edges, source.shard.bigram, source.prior, schedule.mmi_weight
        )
        entropy += loss / len(chunks)
    output.backward(network.tensor(gradients / scores[..., 0].size).to(output.dtype))
    return entropy


def training_steps(
    optimiser: Optimiser, sources: Sequence[Source], schedule: Schedule, done: int = 0
) -> Iterator[int]:
    """Train the optimiser's network, yielding after each step so the caller can save or realign."""
    torch.set_num_threads(thread_count())
    entropies = []
    for step in progress(range(done + 1, schedule.steps + 1), "training", schedule.steps - done):
        entropies.append(_backpropagate(optimiser.network, sources, schedule, step))
        optimiser.step(step, schedule.rate_at(step))
        if step % _REPORT_EVERY == 0:
            log.debug("step %d: cross-entropy %.3f", step, np.mean(entropies[-_REPORT_EVERY:]))
        yield step
