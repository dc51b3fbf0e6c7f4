"""The training loop that pretraining and fine-tuning share."""

import logging
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import numpy as np

from phoneport.acoustic.neural.chunks import Source, draw_chunk
from phoneport.acoustic.neural.criterion import gradient
from phoneport.acoustic.neural.network import Network, torch
from phoneport.acoustic.neural.optimiser import Gradients, Optimiser
from phoneport.acoustic.neural.schedule import Schedule
from phoneport.parallel import progress, thread_count

log = logging.getLogger(__name__)
_REPORT_EVERY = 200


def _backpropagate(
    network: Network, sources: Sequence[Source], schedule: Schedule, step: int, part: range
) -> tuple[Gradients, np.ndarray]:
    """For this `part` of a step's chunks: its share of the gradients, and of the two losses."""
    # Seeded by step, so that a resumed run draws what an unbroken one would.
    random = np.random.default_rng([schedule.seed, step, part.start])
    chunks = [draw_chunk(sources, random, schedule, network.encoder) for _ in part]
    keep = None
    if schedule.dropout:
        blocks, units = network.encoder.dropout_units(network.weights)
        kept = random.random((blocks, len(part), 1, units), np.float32) >= schedule.dropout
        keep = kept / np.float32(1 - schedule.dropout)
    output = network(np.stack([chunk.bands for chunk in chunks]), keep)
    scores = output.detach().float().cpu().numpy()
    errors, losses = np.zeros_like(scores), np.zeros(2)
    for i, (source, _, pdfs, edges, targets) in enumerate(chunks):
        own = np.take(scores[i], source.outputs, axis=1)
        errors[i][:, source.outputs], entropy = gradient(
            own, pdfs, edges, source.shard.bigram, source.prior, schedule.mmi_weight, schedule.skip
        )
        losses[0] += entropy
        if targets is not None:
            missed = scores[i][:, -targets.shape[1] :] - targets
            errors[i][:, -targets.shape[1] :] = schedule.teaching * missed
            losses[1] += np.square(missed).sum() / len(missed)
    errors /= schedule.chunks * scores.shape[1]
    scaled = torch.from_numpy(errors).to(output)
    gradients = torch.autograd.grad(output, [network.working[n] for n in network.weights], scaled)
    return dict(zip(network.weights, gradients, strict=True)), losses / schedule.chunks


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
    network, losses, chunks = optimiser.network, [], range(schedule.chunks)
    size = max(network.encoder.chunks_a_thread, schedule.chunks // schedule.most_threads)
    size = size if network.device.type == "cpu" else schedule.chunks
    parts = [chunks[first : first + size] for first in chunks[::size]]
    network.layers  # noqa: B018  # built once, before the threads ask for them
    with _workers() as pool:
        for step in progress(
            range(done + 1, schedule.steps + 1), "training", schedule.steps - done
        ):
            work = partial(_backpropagate, network, sources, schedule, step)
            gradients, shares = zip(*pool.map(work, parts), strict=True)
            optimiser.step(gradients, step, schedule.rate_at(step), pool)
            losses.append(sum(shares))
            if step % _REPORT_EVERY == 0:
                recent = np.mean(losses[-_REPORT_EVERY:], axis=0)
                log.debug("step %d: cross-entropy %.3f, off the teacher by %.2f", step, *recent)
            yield step
