"""Fine-tuning a whole network on speech that it has aligned itself."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from phoneport.acoustic.decoding.align import align
from phoneport.acoustic.neural.fit import Source, training_steps
from phoneport.acoustic.neural.model import STRIDE, NetworkModel
from phoneport.acoustic.neural.network import Network
from phoneport.acoustic.neural.optimiser import Optimiser
from phoneport.acoustic.neural.schedule import Schedule
from phoneport.acoustic.neural.shard import TrainingShard, make_shard
from phoneport.acoustic.training_set import Example


def aligned_shard(model: NetworkModel, examples: Sequence[Example]) -> TrainingShard:
    paths = zip(examples, align(model, examples), strict=True)
    return make_shard(model.ipa, ((e.features, path) for e, path in paths if path), STRIDE)


def tune(
    model: NetworkModel, shards: Sequence[tuple[TrainingShard, float]], schedule: Schedule
) -> NetworkModel:
    """Train on (shard, share) pairs whose inventories are the model's."""
    network, outputs = Network(model.weights, model.encoder), np.arange(len(model.transitions))
    optimiser = Optimiser(network, schedule.orthogonal, schedule.decay)
    sources = [Source(shard, outputs, share) for shard, share in shards]
    for _ in training_steps(optimiser, sources, schedule):
        pass
    tuned = {name: array.astype(np.float16) for name, array in network.arrays().items()}
    return replace(model, weights=model.weights | tuned)
