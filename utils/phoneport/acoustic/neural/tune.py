"""Fine-tuning a network on aligned speech."""

import logging
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from phoneport.acoustic.neural import resume
from phoneport.acoustic.neural.chunks import Source
from phoneport.acoustic.neural.fit import training_steps
from phoneport.acoustic.neural.model import HEAD, Member, NeuralModel
from phoneport.acoustic.neural.network import Network
from phoneport.acoustic.neural.optimiser import Optimiser
from phoneport.acoustic.neural.schedule import Schedule
from phoneport.acoustic.neural.shard import TrainingShard, aligned_shard  # noqa: F401

log = logging.getLogger(__name__)
Tuned = TypeVar("Tuned", Member, NeuralModel)
# A large checkpoint is written less often, so that writing takes a twentieth of the time.
_SECONDS_BETWEEN_CHECKPOINTS, _WORK_PER_WRITING = 30.0, 20
_STEPS_TO_WARM_UP, _STEPS_TO_TIME = 2, 6


def _train_resumably(
    optimiser: Optimiser,
    sources: Sequence[Source],
    schedule: Schedule,
    path: Path,
    later: int | None,
) -> None:
    network = optimiser.network
    data = [array for s in sources for array in (s.shard.bands, s.shard.phones, s.shard.bounds)]
    run = resume.fingerprint((schedule, network.rates), [*network.given.values(), *data])
    if (done := resume.restore(path, run, optimiser)) == schedule.steps:
        return
    if done:
        log.info("Resuming from %s, at step %d of %d", path, done, schedule.steps)
    started = time.monotonic()
    due = started + _SECONDS_BETWEEN_CHECKPOINTS
    for step in training_steps(optimiser, sources, schedule, done):
        now = time.monotonic()
        if step - done == _STEPS_TO_WARM_UP:
            started = now
        elif later is not None and step - done == _STEPS_TO_WARM_UP + _STEPS_TO_TIME:
            minutes = (now - started) / _STEPS_TO_TIME * (schedule.steps - step + later) / 60
            if minutes >= 1:
                log.info("About %.0f min of training to go, on %s", minutes, network.device.type)
        if now >= due or step == schedule.steps:
            resume.save(path, run, step, optimiser, last=step == schedule.steps)
            writing = time.monotonic() - now
            due = now + max(_SECONDS_BETWEEN_CHECKPOINTS, _WORK_PER_WRITING * writing)


def tune(
    model: Tuned,
    shards: Sequence[tuple[TrainingShard, float]],
    schedule: Schedule,
    *,
    rates: Mapping[str, float] | None = None,
    design: np.ndarray | None = None,
    checkpoint: Path | None = None,
    later_steps: int | None = None,
) -> Tuned:
    """Train on (shard, share) pairs whose inventories are the model's.

    `rates` and `design` are as for `Network`. With a `checkpoint`, training can be resumed.
    Given the `later_steps` of other passes too, it says how long all will take.
    """
    head = (
        {} if design is None else {n: np.linalg.pinv(design, 1e-4) @ model.weights[n] for n in HEAD}
    )
    network = Network(model.weights | head, model.encoder, design, rates)
    optimiser = Optimiser(network, schedule.orthogonal, schedule.decay)
    sources = [
        Source(shard, np.arange(len(model.weights["output"])), share) for shard, share in shards
    ]
    if checkpoint:
        _train_resumably(optimiser, sources, schedule, checkpoint, later_steps)
    else:
        for _ in training_steps(optimiser, sources, schedule):
            pass
    tuned = network.arrays()
    tuned |= {name: design @ tuned[name] for name in head}
    return replace(model, weights=model.weights | {k: v.astype("f2") for k, v in tuned.items()})
