"""Viterbi training of GMM-HMMs with mixture splitting."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from phoneport.acoustic.decoding.align import Aligner
from phoneport.acoustic.gmm.mixtures import Mixtures, Statistics, pdf_occupancy, reestimate, split
from phoneport.acoustic.gmm.model import GmmModel
from phoneport.acoustic.training_set import Example, TrainingSet, estimate_ngram
from phoneport.errors import InputError
from phoneport.parallel import grouped, progress, thread_map

log = logging.getLogger(__name__)
Gmm = TypeVar("Gmm", bound=GmmModel)
# For each example, the pdf of each frame, or None where it cannot be aligned.
FramePdfs = Sequence[np.ndarray | None]

LM_WEIGHT = 6.0
PHONE_PENALTY = -1.0
VARIANCE_PRIOR = 20.0
FRAMES_PER_GAUSSIAN = 100
MOST_GAUSSIANS = 2000
_WARM_START_MINUTES = 11
_TRAINING_BEAM = 200.0
_FRAMES_PER_CHUNK = 32_000


def default_gaussians(data: TrainingSet) -> int:
    return min(MOST_GAUSSIANS, sum(e.frames for e in data.examples) // FRAMES_PER_GAUSSIAN)


def flat_model(data: TrainingSet) -> GmmModel:
    """Every state is one Gaussian with the mean and variance of a sample of the data."""
    phones = data.phones
    pdfs = len(phones) * GmmModel.states
    sample = np.concatenate([e.features for e in data.examples[:: len(data.examples) // 50 + 1]])
    if not len(sample):
        raise InputError("holds no clip long enough to train on", data.path)
    mean, variance = sample.mean(axis=0, dtype=float), sample.var(axis=0, dtype=float) + 1e-3
    return GmmModel(
        phones=phones,
        front_end=data.front_end,
        transitions=np.log(np.full((pdfs, 2), 0.5)),
        lexicon=data.lexicon,
        ngram=estimate_ngram((example.transcript for example in data.examples), phones),
        lm_weight=LM_WEIGHT,
        phone_penalty=PHONE_PENALTY,
        mixtures=Mixtures.single(np.tile(mean, (pdfs, 1)), np.tile(variance, (pdfs, 1))),
    )


def equal_alignment(model: GmmModel, example: Example) -> np.ndarray | None:
    """Quiet frames go to silence, and the others are shared equally among the states."""
    phones = np.array([model.phone_ids[phone] for phone in example.phones])
    states = model.pdfs(phones, phones, phones).ravel()
    if example.frames < len(states):
        return None
    raw = example.store.raw(example.row)
    energy = raw[:, 0] if model.front_end.cepstra else raw.mean(axis=1)
    low, high = np.quantile(energy, [0.02, 0.9])
    window = np.ones(min(9, len(raw)))
    speech = np.convolve(energy > low + 0.3 * (high - low), window, "same") > 0
    if speech.sum() < len(states):
        speech[:] = True
    pdfs = np.arange(len(raw), dtype=np.int32) % model.states
    pdfs[speech] = states[np.arange(speech.sum()) * len(states) // speech.sum()]
    return pdfs


def _frame_pdfs(aligner: Aligner, model: GmmModel) -> FramePdfs:
    return [path.pdfs if path else None for path in aligner(model)]


def align_pdfs(model: GmmModel, examples: Sequence[Example]) -> FramePdfs:
    return _frame_pdfs(Aligner(examples, _TRAINING_BEAM), model)


def accumulate(
    model: GmmModel, examples: Sequence[Example], alignments: FramePdfs, hard: bool = False
) -> Statistics:
    def gather(chunk: tuple[np.ndarray, np.ndarray]) -> Statistics:
        part = Statistics.empty(model.mixtures)
        part.accumulate(model.mixtures, model.project(chunk[0]), chunk[1], hard)
        return part

    aligned = ((e, pdfs) for e, pdfs in zip(examples, alignments, strict=True) if pdfs is not None)
    # Read by this thread alone: the workers would only take turns at the GIL.
    chunks = (
        (np.concatenate([e.features for e, _ in own]), np.concatenate([pdfs for _, pdfs in own]))
        for own in grouped(aligned, lambda pair: len(pair[1]), _FRAMES_PER_CHUNK)
    )
    return sum(thread_map(gather, chunks), Statistics.empty(model.mixtures))


def update(model: Gmm, statistics: Statistics, gaussians: int = 0) -> Gmm:
    """Re-estimate mixtures and transitions, then split up to about `gaussians`."""
    occupancy = pdf_occupancy(model.mixtures, statistics)
    mixtures = reestimate(model.mixtures, statistics, VARIANCE_PRIOR)
    if gaussians > len(mixtures.weights):
        mixtures = split(mixtures, occupancy, gaussians)
    leave = ((statistics.visits + 1) / (occupancy + 3)).clip(0.02, 0.9)
    transitions = np.log(np.column_stack([1 - leave, leave]))
    return replace(model, mixtures=mixtures, transitions=transitions)


def viterbi_train(
    model: Gmm, data: TrainingSet, alignments: FramePdfs, schedule: Sequence[tuple[bool, int]]
) -> Gmm:
    """One iteration for each (realign first?, Gaussians afterwards) of `schedule`.

    `made["log_likelihoods"]` gets each iteration's log likelihood per frame.
    """
    likelihoods, aligner = [], Aligner(data.examples, _TRAINING_BEAM)
    for realign, gaussians in progress(schedule, "training", len(schedule)):
        if realign:
            alignments = _frame_pdfs(aligner, model)
        statistics = accumulate(model, data.examples, alignments)
        if not statistics.occupancy.any():
            raise InputError("every clip is too short for its transcript", data.path)
        likelihoods.append(round(statistics.log_likelihood / float(statistics.occupancy.sum()), 4))
        log.debug("%d Gaussians: %.3f a frame", len(model.mixtures.weights), likelihoods[-1])
        model = update(model, statistics, gaussians)
    unaligned = [
        e.utterance.id for e, a in zip(data.examples, alignments, strict=True) if a is None
    ]
    made = {"minutes": round(data.minutes, 2), "log_likelihoods": likelihoods}
    return replace(model, made=model.made | made | {"too_short": unaligned})


def growth_schedule(first: int, last: int, iterations: int, every: int) -> list[tuple[bool, int]]:
    """Geometric growth over two thirds of the iterations, realigning once in `every`."""
    growing = max(1, 2 * iterations // 3)
    sizes = np.geomspace(first, max(first, last), growing + 1)[1:].round().astype(int).tolist()
    sizes += [0] * (iterations - growing)
    return [(i % every == every - 1, size) for i, size in enumerate(sizes)]


def warm_start(data: TrainingSet, gaussians: int) -> GmmModel:
    """From a flat start to small mixtures. A sample of the speech is enough to get that far."""
    model = replace(flat_model(data), made={"method": "scratch"})
    sample = data.subset(data.examples[:: max(1, round(data.minutes / _WARM_START_MINUTES))])
    alignments = [equal_alignment(model, example) for example in sample.examples]
    last = min(gaussians, default_gaussians(sample)) * 2 // 3
    growth = growth_schedule(len(model.transitions), last, 9, 2)
    return viterbi_train(model, sample, alignments, [(False, 0), *[(True, 0)] * 4, *growth])


def mono_schedule(first: int, gaussians: int) -> list[tuple[bool, int]]:
    """The iterations over all the speech, from the `first` Gaussians that `warm_start` leaves.

    Its length is fixed, because a cluster's jobs are planned before any data is read.
    """
    growth = growth_schedule(first, gaussians, 12, 3)
    return [(i % 3 == 0, size) for i, (_, size) in enumerate(growth)]


def train_mono(data: TrainingSet, gaussians: int | None = None) -> GmmModel:
    """Monophones from a flat start. The number of Gaussians follows the amount of speech."""
    gaussians = gaussians or default_gaussians(data)
    model = warm_start(data, gaussians)
    return viterbi_train(model, data, [], mono_schedule(len(model.mixtures.weights), gaussians))
