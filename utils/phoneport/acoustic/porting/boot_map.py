"""Köhler's ways from seed GMMs to a new language: direct transfer, BOOT and MAP."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from phoneport.acoustic.gmm.mixtures import Mixtures, Statistics, normalised
from phoneport.acoustic.gmm.model import GmmModel
from phoneport.acoustic.gmm.monophones import (
    Gmm,
    accumulate,
    align_pdfs,
    default_gaussians,
    growth_schedule,
    viterbi_train,
)
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.training_set import TrainingSet, estimate_ngram
from phoneport.phones import ipa
from phoneport.phones.lexicon import Lexicon

log = logging.getLogger(__name__)
TAU = 5.0
BOOT_ITERATIONS = 15


def seed_phones(source: AcousticModel, phones: Sequence[str], lexicon: Lexicon) -> dict[str, str]:
    """For each target phone, the source phone with the same IPA symbol, or else the nearest."""
    by_ipa = dict(zip(source.ipa[1:], source.phones[1:], strict=True))
    seeds = {phones[0]: source.phones[0]}
    for phone in phones[1:]:
        nearest = ipa.nearest(lexicon.ipa(phone), by_ipa)
        seeds[phone] = by_ipa[nearest]
        if nearest != lexicon.ipa(phone):
            log.info("phone %s is in no source language: seeded from %s", phone, seeds[phone])
    return seeds


def transfer(
    source: GmmModel, data: TrainingSet, seeds: Mapping[str, str] | None = None
) -> GmmModel:
    """The source's Gaussians under the target's phone names; only the bigram is the target's."""
    phones = data.phones
    seeds = seeds or seed_phones(source, phones, data.lexicon)
    numbers = np.array([source.phone_ids[seeds[phone]] for phone in phones])
    pdfs = source.pdfs(0 * numbers, numbers, 0 * numbers).ravel()
    return GmmModel(
        phones=phones,
        front_end=source.front_end,
        transitions=source.transitions[pdfs],
        lexicon=data.lexicon,
        ngram=estimate_ngram((example.transcript for example in data.examples), phones),
        lm_weight=source.lm_weight,
        phone_penalty=source.phone_penalty,
        mixtures=source.mixtures.select(pdfs),
        transform=source.transform,
        made={"method": "transfer", "seeds": dict(seeds)},
    )


def collapse(mixtures: Mixtures) -> Mixtures:
    """One Gaussian per pdf, with the mixture's mean and variance."""
    weights, starts = mixtures.weights[:, None], mixtures.offsets[:-1]
    means = np.add.reduceat(weights * mixtures.means, starts)
    squares = np.add.reduceat(weights * (mixtures.variances + mixtures.means**2), starts)
    return Mixtures.single(means, squares - means**2)


def boot(seed: Gmm, data: TrainingSet, iterations: int = BOOT_ITERATIONS) -> Gmm:
    """The seed gives the first alignment only. A state that gets no frames keeps its outline.

    The paper runs two `iterations`. Every fifth realigns, or the last of two to four.
    """
    alignments = align_pdfs(seed, data.examples)
    model = replace(seed, mixtures=collapse(seed.mixtures), made=seed.made | {"method": "boot"})
    every = min(max(iterations, 2), 5)
    schedule = growth_schedule(len(seed.transitions), default_gaussians(data), iterations, every)
    return viterbi_train(model, data, alignments, schedule)


def map_update(prior: Mixtures, statistics: Statistics, tau: float, full: bool) -> Mixtures:
    """mean = (tau * prior mean + sum of x) / (tau + frames), Köhler's equation 1.

    `full` gives the second moments the same prior weight, and each pdf's weights tau frames
    for each of its Gaussians.
    """
    count = statistics.occupancy[:, None]
    means = (tau * prior.means + statistics.first) / (tau + count)
    if not full:
        return replace(prior, means=means)
    squares = (tau * (prior.variances + prior.means**2) + statistics.second) / (tau + count)
    weights = tau * prior.sizes[prior.owners] * prior.weights + statistics.occupancy
    variances = np.maximum(squares - means**2, 0.1 * prior.variances)
    return Mixtures(prior.offsets, normalised(weights, prior), means, variances)


def map_adapt(
    seed: Gmm, data: TrainingSet, full: bool = False, tau: float = TAU, iterations: int = 3
) -> Gmm:
    """Means only, each frame to its best Gaussian, as in the paper; or `full`, with soft counts."""
    model = seed
    for _ in range(iterations):
        alignments = align_pdfs(model, data.examples)
        statistics = accumulate(model, data.examples, alignments, hard=not full)
        model = replace(model, mixtures=map_update(seed.mixtures, statistics, tau, full))
    made = {"method": "map_full" if full else "map", "tau": tau, "minutes": round(data.minutes, 2)}
    return replace(model, made=seed.made | made)
