"""From a model's scores to the bytes that an index keeps."""

import numpy as np

from phoneport.acoustic.model import AcousticModel

STEPS_PER_NAT = 16
# A frame counts for a state only if it fits this much better than the average state does.
_MARGIN = 2.2
# Without the lower bound, a rare phone's large likelihood ratio would carry a whole keyword.
LOWEST, HIGHEST = -1.0, 8.0
NO_COST = round(-LOWEST * STEPS_PER_NAT)


def quantise(costs: np.ndarray) -> np.ndarray:
    return np.asarray(costs.clip(LOWEST, HIGHEST) * STEPS_PER_NAT + (NO_COST + 0.5), np.uint8)


def dequantise(costs: np.ndarray) -> np.ndarray:
    return (costs.astype(np.float32) - NO_COST) / STEPS_PER_NAT


class FrameCosts:
    """cost = margin - log(p(frame | state) / p(frame)), for each state of each phone in `phones`.

    A context-dependent state takes the score of its best context.
    """

    def __init__(self, model: AcousticModel) -> None:
        self.model = model
        self.phones = (model.phones[0], *model.core) if model.core else model.phones
        self.rows = len(self.phones) * model.states
        numbers = np.array([model.phone_ids[phone] for phone in self.phones])
        contexts = np.arange(len(model.phones) if model.context_dependent else 1)
        left, right = (side.ravel() for side in np.meshgrid(contexts, contexts))
        each = (model.pdfs(left, np.full_like(left, number), right) for number in numbers)
        groups = [np.unique(pdfs[:, k]) for pdfs in each for k in range(model.states)]
        self._pdfs = np.concatenate(groups)
        self._starts = np.cumsum([0, *map(len, groups[:-1])])
        counts = np.bincount(model.ngram.grams[:, -1], model.ngram.counts, len(model.phones)) + 1
        prior = np.repeat(counts[numbers], model.states)
        self.prior = (prior / prior.sum()).astype(np.float32)

    def log_ratios(self, features: np.ndarray) -> np.ndarray:
        """[frames, rows] log(p(frame | state) / p(frame)), on the n-gram's scale."""
        scores = self.model.some_scores(features, self._pdfs)
        if len(self._pdfs) > self.rows:
            scores = np.maximum.reduceat(scores, self._starts, axis=1)
        scores -= scores.max(axis=1, keepdims=True)
        scores *= np.float32(self.model.score_scale)
        return np.asarray(scores - np.log(np.exp(scores.clip(-30)) @ self.prior)[:, None])

    def __call__(self, features: np.ndarray) -> np.ndarray:
        """[frames, rows] uint8."""
        return quantise(np.float32(_MARGIN) - self.log_ratios(features))

    def speech_frames(self, costs: np.ndarray) -> int:
        """How many frames some phone fits better than silence does."""
        states = self.model.states
        return int((costs[:, states:].min(axis=1) < costs[:, :states].min(axis=1)).sum())
