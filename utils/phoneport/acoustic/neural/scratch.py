"""A network trained on one corpus alone, from random weights."""

from dataclasses import replace

from phoneport.acoustic.neural.adapt import steps_for, transfer
from phoneport.acoustic.neural.model import NeuralModel
from phoneport.acoustic.neural.pretrain import SCHEDULE, Language, pretrain
from phoneport.acoustic.neural.sources import align_with_gmm
from phoneport.acoustic.options import Options
from phoneport.acoustic.training_set import TrainingSet


def train_network(data: TrainingSet) -> NeuralModel:
    """`data` has a GMM front end, for the monophones that give the alignment."""
    steps = 2 * steps_for(data.minutes)
    schedule = replace(SCHEDULE, steps=steps, chunks=16, strength=0.6, tempo=(0.85, 1.18))
    network = pretrain([Language(data.path.name, align_with_gmm(data))], schedule)
    made = {"method": "scratch", "minutes": round(data.minutes, 2), "steps": steps}
    return replace(transfer(network, data, Options()), made=made)
