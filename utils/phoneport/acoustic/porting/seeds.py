"""The four seed models of the English-to-Persian paper, and their re-training."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from phoneport.acoustic.gmm.lda import train_mono_like
from phoneport.acoustic.gmm.mixtures import Mixtures
from phoneport.acoustic.gmm.model import GmmModel
from phoneport.acoustic.gmm.monophones import (
    Gmm,
    align_pdfs,
    default_gaussians,
    growth_schedule,
    viterbi_train,
)
from phoneport.acoustic.porting import boot_map
from phoneport.acoustic.porting.emd import state_distances
from phoneport.acoustic.porting.mllr import mllr_adapt
from phoneport.acoustic.porting.tokens import phone_pdfs
from phoneport.acoustic.training_set import TrainingSet

SEEDS = ("sparse", "knowledge", "emd_phone", "emd_state")
# The paper's own mappings, whose distances are between the models as they are.
PLAIN_SEEDS = ("emd_phone_plain", "emd_state_plain")


def _moments(mixtures: Mixtures, silent_pdfs: int) -> tuple[np.ndarray, np.ndarray]:
    """Each feature's mean and standard deviation over the states of speech."""
    states = boot_map.collapse(mixtures)
    means, variances = states.means[silent_pdfs:], states.variances[silent_pdfs:]
    return means.mean(axis=0), np.sqrt(means.var(axis=0) + variances.mean(axis=0))


class Seeds:
    """Each name in SEEDS and PLAIN_SEEDS is a model with the target's phones, made on first use."""

    def __init__(self, source: GmmModel, data: TrainingSet) -> None:
        self.source, self.data = source, data

    @cached_property
    def sparse(self) -> GmmModel:
        """Trained on the target's speech alone."""
        return train_mono_like(self.source, self.data)

    @cached_property
    def knowledge(self) -> GmmModel:
        """Each phone from the source phone that is nearest in articulatory features."""
        return boot_map.transfer(self.source, self.data)

    @cached_property
    def _theirs(self) -> Mixtures:
        return self.source.mixtures.select(phone_pdfs(self.source).ravel())

    @cached_property
    def plain_distances(self) -> np.ndarray:
        """[target phones, source phones, states] between `sparse` and the source."""
        return state_distances(self.sparse.mixtures, self._theirs, self.source.states)

    @cached_property
    def distances(self) -> np.ndarray:
        """The same after each feature of the target is given the source's mean and spread.

        Otherwise the distances also measure the recording conditions, and a few source phones
        may be nearest to all.
        """
        ours, theirs, states = self.sparse.mixtures, self._theirs, self.source.states
        (mean, spread), (new_mean, new_spread) = (_moments(m, states) for m in (ours, theirs))
        scale = new_spread / spread
        means, variances = (ours.means - mean) * scale + new_mean, ours.variances * scale**2
        return state_distances(replace(ours, means=means, variances=variances), theirs, states)

    @cached_property
    def emd_phone(self) -> GmmModel:
        """Each phone from the source phone at the least distance, summed over the states."""
        return self._nearest(self.distances.sum(axis=2, keepdims=True))

    @cached_property
    def emd_state(self) -> GmmModel:
        """Each state from whichever source phone is nearest in that state."""
        return self._nearest(self.distances)

    @cached_property
    def emd_phone_plain(self) -> GmmModel:
        return self._nearest(self.plain_distances.sum(axis=2, keepdims=True))

    @cached_property
    def emd_state_plain(self) -> GmmModel:
        return self._nearest(self.plain_distances)

    def _nearest(self, distances: np.ndarray) -> GmmModel:
        model, source = self.knowledge, self.source
        donors = np.zeros((len(model.phones), source.states), int)
        donors[1:] = distances[1:, 1:].argmin(axis=1) + 1
        # Silence stays silence, and a phone that was never spoken has no model to compare.
        spoken = {phone for example in self.data.examples for phone in example.phones}
        for number, phone in enumerate(model.phones):
            if phone not in spoken:
                donors[number] = source.phone_ids[model.made["seeds"][phone]]
        pdfs = phone_pdfs(source)[donors, np.arange(source.states)].ravel()
        names = {
            phone: " ".join(source.phones[donor] for donor in row[: distances.shape[2]])
            for phone, row in zip(model.phones, donors, strict=True)
        }
        mixtures, transitions = source.mixtures.select(pdfs), source.transitions[pdfs]
        return replace(model, mixtures=mixtures, transitions=transitions, made={"seeds": names})


def retrain(seed: Gmm, data: TrainingSet) -> Gmm:
    """Viterbi training of every parameter. Unlike BOOT, it starts from the seed's Gaussians."""
    schedule = growth_schedule(len(seed.mixtures.weights), default_gaussians(data), 10, 2)
    model = replace(seed, made=seed.made | {"method": "retrain"})
    return viterbi_train(model, data, align_pdfs(seed, data.examples), schedule)


STEPS: dict[str, Callable[[GmmModel, TrainingSet], GmmModel]] = {
    "retrain": retrain,
    "mllr": mllr_adapt,
}


def adapt_seed(source: GmmModel, data: TrainingSet, seed: str, step: str) -> GmmModel:
    """One of SEEDS or PLAIN_SEEDS, then one of STEPS, both on the same speech."""
    model: GmmModel = STEPS[step](getattr(Seeds(source, data), seed), data)
    return replace(model, made=model.made | {"seed_model": seed})
