"""A first mapping from Kullback-Leibler distances between small source and target monophones."""

from collections.abc import Iterable

import numpy as np

from phoneport.acoustic.decoding.phone_loop import decode
from phoneport.acoustic.features import extract
from phoneport.acoustic.gmm.mixtures import Mixtures, Statistics, reestimate
from phoneport.acoustic.gmm.model import GmmModel
from phoneport.acoustic.gmm.monophones import train_mono
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.porting.boot_map import collapse
from phoneport.acoustic.spectra import FRAME_SHIFT
from phoneport.acoustic.training_set import TrainingSet
from phoneport.search.lattices.mapping import Mapping, from_distances

# Similarity falls by a factor of e with each such share of a source phone's mean distance.
_SCALE = 0.12
_VARIANCE_PRIOR = 20


def symmetric_kl(a: Mixtures, b: Mixtures) -> np.ndarray:
    """[a's Gaussians, b's] KL(a || b) + KL(b || a)."""
    first, second = a.variances[:, None], b.variances[None]
    squares = (a.means[:, None] - b.means[None]) ** 2
    return np.asarray(((first + squares) / second + (second + squares) / first - 2).sum(-1) / 2)


def _as_heard(source: AcousticModel, data: TrainingSet, states: int) -> Mixtures:
    """Gaussians of the target speech that the source's best paths give to each part of a phone."""
    features: Iterable[np.ndarray] = (example.features for example in data.examples)
    if source.front_end != data.front_end:
        features = extract([example.utterance for example in data.examples], source.front_end)
    shape = (len(source.phones) * states, data.front_end.dimension)
    flat = Mixtures.single(np.zeros(shape), np.ones(shape))
    statistics = Statistics.empty(flat)
    for example, path in zip(data.examples, decode(source, features), strict=True):
        if path:
            bounds = np.round(path.bounds * source.frame_shift / FRAME_SHIFT).astype(int)
            lengths = np.diff(bounds)
            parts = np.concatenate([np.arange(n) * states // n for n in lengths])
            pdfs = (np.repeat(path.phones, lengths) * states + parts)[: example.frames]
            statistics.accumulate(flat, example.features[: len(pdfs)], pdfs)
    return reestimate(flat, statistics, _VARIANCE_PRIOR)


def kl_mapping(source: AcousticModel, data: TrainingSet) -> Mapping:
    """Trains monophones on the target's `data`, and sums distances over the states.

    They, and source monophones with their front end, are reduced to one Gaussian a state. Any
    other source has no Gaussians in that space, and is described by the frames it recognises.
    """
    target = train_mono(data)
    if type(source) is GmmModel and source.transform is None and source.front_end == data.front_end:
        theirs = collapse(source.mixtures)
    else:
        theirs = _as_heard(source, data, target.states)
    table = symmetric_kl(collapse(target.mixtures), theirs)
    table = table.reshape(len(target.phones), target.states, len(source.phones), target.states)
    distances = np.trace(table[1:], axis1=1, axis2=3)
    # Some source phones are near to everything, which says nothing about any one target phone.
    relative = distances / distances.mean(axis=0)
    return from_distances(target.phones[1:], source.phones, relative / _SCALE)
