"""Das's transfer learning: source frames take part in estimating the target's mixtures.

A class is one HMM state. State s of target phone j borrows the frames of state s of the source
phones in V_j. Labels stay fixed, as in the paper, so these are EM iterations with no realignment.
"""

import logging
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from phoneport.acoustic.gmm.mixtures import (
    Mixtures,
    Statistics,
    expand,
    normalised,
    pdf_occupancy,
    reestimate,
)
from phoneport.acoustic.gmm.model import GmmModel
from phoneport.acoustic.gmm.monophones import VARIANCE_PRIOR, FramePdfs, accumulate, align_pdfs
from phoneport.acoustic.porting import boot_map
from phoneport.acoustic.porting.dissimilarity import similar_phones
from phoneport.acoustic.porting.tokens import Tokens, collect_tokens, draw_tokens
from phoneport.acoustic.training_set import TrainingSet
from phoneport.parallel import thread_map

log = logging.getLogger(__name__)
ALPHA = 0.1
ITERATIONS = 8
_FRAMES_PER_CHUNK = 2048
_MOST_DOUBLINGS = 8


def mmi_statistics(
    mixtures: Mixtures, frames: np.ndarray, labels: np.ndarray, right: np.ndarray
) -> tuple[np.ndarray, np.ndarray, float]:
    """Numerator minus denominator sums, the denominator's occupancy, and sum of log p(right | x).

    right[labels[t]] marks the pdfs that are right for frame t. Classes are equally likely.
    """
    right = right[:, mixtures.owners]

    def posteriors(scores: np.ndarray) -> tuple[np.ndarray, float]:
        peaks = scores.max(axis=1, keepdims=True)
        shares = np.exp(np.maximum(scores - peaks, -50))
        totals = shares.sum(axis=1, keepdims=True)
        return shares / totals, float((peaks + np.log(totals)).sum(dtype=float))

    def chunk(first: int) -> tuple[np.ndarray, np.ndarray, float]:
        rows = slice(first, first + _FRAMES_PER_CHUNK)
        expanded = expand(frames[rows])
        scores = expanded @ mixtures.coefficients.T
        numerator, above = posteriors(np.where(right[labels[rows]], scores, -np.inf))
        denominator, below = posteriors(scores)
        return (numerator - denominator).T @ expanded, denominator.sum(axis=0), above - below

    sums, occupancy, total = (
        np.zeros(mixtures.coefficients.shape),
        np.zeros(len(mixtures.weights)),
        0.0,
    )
    for part in thread_map(chunk, range(0, len(frames), _FRAMES_PER_CHUNK)):
        sums, occupancy, total = sums + part[0], occupancy + part[1], total + part[2]
    return sums, occupancy, total


def least_damping(mixtures: Mixtures, statistics: Statistics) -> np.ndarray:
    """[gaussians] the D above which the new count and every new variance are positive.

    With sums taken about the old mean, that is the larger root of
    (second + D * variance) * (count + D) = first^2.
    """
    count, means, variances = statistics.occupancy[:, None], mixtures.means, mixtures.variances
    first = statistics.first - count * means
    second = (statistics.second - 2 * means * statistics.first + count * means**2) / variances
    roots = (np.sqrt((second - count) ** 2 + 4 * first**2 / variances) - second - count) / 2
    return np.asarray(roots.max(axis=1).clip(0))


def extended_baum_welch(
    mixtures: Mixtures, statistics: Statistics, damping: np.ndarray
) -> Mixtures:
    """mean = (c(x) + D * mean0) / (c(1) + D), and likewise for the second moment.

    Weights are (c(1) + D * weight0), renormalised, with one D for each pdf.
    """
    old = np.column_stack(
        [mixtures.means, mixtures.variances + mixtures.means**2, np.ones(len(damping))]
    )
    updated = reestimate(
        mixtures, replace(statistics, sums=statistics.sums + damping[:, None] * old), VARIANCE_PRIOR
    )
    if not damping.any():
        return updated
    starts, counts = mixtures.offsets[:-1], statistics.occupancy
    needed = np.maximum.reduceat(-2 * counts / mixtures.weights, starts)
    shared = np.maximum(np.add.reduceat(damping, starts), needed)[mixtures.owners]
    return replace(updated, weights=normalised(counts + shared * mixtures.weights + 1e-6, mixtures))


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

    @classmethod
    def prepare(
        cls, source: GmmModel, tokens: Tokens, data: TrainingSet, clusters: int = 0
    ) -> "Transfer":
        """`tokens` are of the phones of `source`, which also gives `data` its first alignment."""
        base = boot_map.boot(boot_map.transfer(source, data), data)
        similar = similar_phones(
            base, collect_tokens(base, data.examples), source, tokens, clusters
        )
        return cls(base, data, tokens, similar)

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

    def _target_statistics(self, mixtures: Mixtures) -> Statistics:
        return accumulate(
            replace(self.base, mixtures=mixtures), self.data.examples, self._alignments
        )

    @cached_property
    def occupancy(self) -> np.ndarray:
        """[pdfs] the target's frames in each class."""
        return pdf_occupancy(self.base.mixtures, self._target_statistics(self.base.mixtures))

    def _ml_statistics(self, mixtures: Mixtures, alpha: float) -> tuple[Statistics, float]:
        """Equations 7 to 9 times each class's target frames N1: n1 + alpha * N1 / N2 * n2."""
        total = self._target_statistics(mixtures)
        target_frames, (frames, labels, right) = self.occupancy, self._source
        for pdf in np.flatnonzero(right.any(axis=0)):
            own, part = frames[right[labels, pdf]], Statistics.empty(mixtures)
            part.accumulate(mixtures, own, np.full(len(own), pdf, np.int32))
            weight = alpha * target_frames[pdf] / max(len(own), 1)
            total.sums += weight * part.sums
            total.log_likelihood += weight * part.log_likelihood
        return total, total.log_likelihood / target_frames.sum()

    def ml(self, alpha: float, iterations: int = ITERATIONS) -> GmmModel:
        """Raise, in each class, the mean log likelihood of the target's frames plus `alpha`
        times that of the borrowed ones."""
        mixtures, objectives = self.base.mixtures, []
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
        mixtures, caution = self.base.mixtures, 0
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
