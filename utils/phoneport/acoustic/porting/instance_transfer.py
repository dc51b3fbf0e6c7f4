"""Das's transfer learning: source frames take part in estimating the target's mixtures.

A class is one HMM state. State s of target phone j borrows the frames of state s of the source
phones in V_j. Labels stay fixed, as in the paper, so these are EM iterations with no realignment.
"""

import logging
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from phoneport.acoustic.gmm.mixtures import Mixtures, Statistics, pdf_occupancy, reestimate, split
from phoneport.acoustic.gmm.model import GmmModel
from phoneport.acoustic.gmm.monophones import (
    FRAMES_PER_GAUSSIAN,
    MOST_GAUSSIANS,
    VARIANCE_PRIOR,
    FramePdfs,
    accumulate,
    align_pdfs,
)
from phoneport.acoustic.porting import boot_map
from phoneport.acoustic.porting.dissimilarity import similar_phones
from phoneport.acoustic.porting.mmi import (
    as_one_mixture,
    extended_baum_welch,
    least_damping,
    mmi_statistics,
)
from phoneport.acoustic.porting.tokens import Tokens, collect_tokens, draw_tokens
from phoneport.acoustic.training_set import TrainingSet

log = logging.getLogger(__name__)
ALPHA = 0.1
ITERATIONS = 8
_GROWING_ITERATIONS = 6
_MOST_DOUBLINGS = 8
# Gaussians by the target's frames, by those and alpha times the borrowed ones, or so many in
# every class, as in the paper.
Sizes = Literal["target", "pooled"] | int


def source_tokens(source: GmmModel, speech: TrainingSet | None, seed: int = 0) -> Tokens:
    if speech is not None:
        return collect_tokens(source, speech.examples)
    log.info("no source speech was given, so source frames are drawn from the model")
    return draw_tokens(source, seed)


@dataclass(frozen=True, eq=False)
class Transfer:
    """`base` is trained on `data` alone. similar[j] marks V_j among the phones of `tokens`."""

    base: GmmModel
    data: TrainingSet
    tokens: Tokens
    similar: np.ndarray
    gaussians: Sizes = "target"

    @classmethod
    def prepare(
        cls,
        source: GmmModel,
        tokens: Tokens,
        data: TrainingSet,
        clusters: int = 0,
        centred: bool = True,
        gaussians: Sizes = "target",
    ) -> "Transfer":
        """`tokens` are of the phones of `source`, which also gives `data` its first alignment."""
        base = boot_map.boot(boot_map.transfer(source, data), data)
        spoken = collect_tokens(base, data.examples)
        similar = similar_phones(base, spoken, source, tokens, clusters, centred)
        # A phone that is never spoken has no distances, and borrows from the one that seeded it.
        for number in np.setdiff1d(np.arange(len(base.phones)), spoken.phones).tolist():
            similar[number, source.phone_ids[base.made["seeds"][base.phones[number]]]] = True
        return cls(base, data, tokens, similar, gaussians)

    @cached_property
    def _alignments(self) -> FramePdfs:
        return align_pdfs(self.base, self.data.examples)

    @cached_property
    def _source(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The borrowed frames, their source states, and [source states, pdfs] who borrows them."""
        right = np.kron(self.similar.T, np.eye(self.base.states)) > 0
        labels = self.tokens.frame_phones * self.base.states + self.tokens.states
        borrowed = np.isin(labels, right.nonzero()[0])
        return self.tokens.frames[borrowed], labels[borrowed], right

    @cached_property
    def _borrowed(self) -> list[np.ndarray]:
        """Which of those frames each class has."""
        _, labels, right = self._source
        return [np.flatnonzero(borrows[labels]) for borrows in right.T]

    def _target_statistics(self, mixtures: Mixtures) -> Statistics:
        return accumulate(
            replace(self.base, mixtures=mixtures), self.data.examples, self._alignments
        )

    @cached_property
    def occupancy(self) -> np.ndarray:
        """[pdfs] the target's frames in each class."""
        return pdf_occupancy(self.base.mixtures, self._target_statistics(self.base.mixtures))

    def _ml_statistics(self, mixtures: Mixtures, alpha: float) -> tuple[Statistics, float]:
        """Equations 7 to 9 times each class's target frames N1: n1 + alpha * N1 / N2 * n2.

        With no N1 the target's term drops out, and the borrowed frames count in full.
        """
        total, frames = self._target_statistics(mixtures), self._source[0]
        for pdf, (count, rows) in enumerate(zip(self.occupancy, self._borrowed, strict=True)):
            if alpha and len(rows):
                part = as_one_mixture(mixtures, np.array([pdf]), frames[rows])
                weight = alpha * count / len(rows)
                total.sums[mixtures.owners == pdf] += weight * part.sums if count else part.sums
                total.log_likelihood += weight * part.log_likelihood
        return total, total.log_likelihood / self.occupancy.sum()

    def _start(self, alpha: float) -> Mixtures:
        """Mixtures of the sizes that `gaussians` asks for, grown by ML transfer."""
        mixtures = self.base.mixtures
        if isinstance(self.gaussians, int):
            mixtures, total = boot_map.collapse(mixtures), self.gaussians * len(self.occupancy)
            frames = np.full(len(self.occupancy), float(FRAMES_PER_GAUSSIAN * self.gaussians))
        elif self.gaussians == "pooled" and alpha:
            frames = self.occupancy + alpha * np.array([len(rows) for rows in self._borrowed])
            total = min(MOST_GAUSSIANS, int(frames.sum()) // FRAMES_PER_GAUSSIAN)
        else:
            return mixtures
        for size in np.geomspace(len(mixtures.weights), max(total, 1), _GROWING_ITERATIONS + 1)[1:]:
            mixtures = reestimate(mixtures, self._ml_statistics(mixtures, alpha)[0], VARIANCE_PRIOR)
            mixtures = split(mixtures, frames, round(size))
        return mixtures

    def ml(self, alpha: float, iterations: int = ITERATIONS) -> GmmModel:
        """Raise, in each class, the mean log likelihood of the target's frames plus `alpha`
        times that of the borrowed ones."""
        mixtures, objectives = self._start(alpha), []
        for _ in range(iterations):
            statistics, objective = self._ml_statistics(mixtures, alpha)
            mixtures = reestimate(mixtures, statistics, VARIANCE_PRIOR)
            objectives.append(objective)
        return self._model(mixtures, "ml_transfer", alpha, objectives)

    def _mmi_statistics(
        self, mixtures: Mixtures, alpha: float
    ) -> tuple[Statistics, np.ndarray, float]:
        """c(.) times the target's frames, the D to try first, and the objective per frame."""
        total = self._target_statistics(mixtures)
        target_frames, (frames, labels, right) = total.occupancy.sum(), self._source
        sums, rivals, log_posterior = mmi_statistics(mixtures, frames, labels, right)
        weight = alpha * target_frames / max(len(frames), 1)
        total.sums += weight * sums
        # Twice the least safe D, and at least twice the denominator's count (Woodland and Povey).
        damping = 2 * np.maximum(least_damping(mixtures, total), weight * rivals)
        return total, damping, (total.log_likelihood + weight * log_posterior) / target_frames

    def mmi(self, alpha: float, iterations: int = ITERATIONS) -> GmmModel:
        """Raise the mean log likelihood of the target's frames plus `alpha` times the mean log
        posterior of the source frames' classes. D doubles until a step raises it."""
        if alpha == 0:  # with no denominator D is 0, and the update is maximum likelihood's
            model = self.ml(0, iterations)
            return replace(model, made=model.made | {"method": "mmi_transfer"})
        mixtures, caution = self._start(alpha), 0
        statistics, damping, objective = self._mmi_statistics(mixtures, alpha)
        objectives = [objective]
        while len(objectives) <= iterations and caution <= _MOST_DOUBLINGS:
            trial = extended_baum_welch(mixtures, statistics, damping * 2**caution)
            outcome = self._mmi_statistics(trial, alpha)
            if outcome[2] > objectives[-1]:
                mixtures, (statistics, damping, objective) = trial, outcome
                objectives.append(objective)
            else:
                caution += 1
        return self._model(mixtures, "mmi_transfer", alpha, objectives)

    def train(self, criterion: str, alpha: float | None = None) -> GmmModel:
        """`criterion` is "ml" or "mmi"."""
        method = {"ml": self.ml, "mmi": self.mmi}[criterion]
        return method(ALPHA if alpha is None else alpha)

    def _model(
        self, mixtures: Mixtures, method: str, alpha: float, objectives: list[float]
    ) -> GmmModel:
        made = {"method": method, "alpha": alpha, "objectives": np.round(objectives, 5).tolist()}
        return replace(self.base, mixtures=mixtures, made=self.base.made | made)
