"""From a model's scores to the little that an index keeps of each frame."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numba import njit

from phoneport.acoustic.model import AcousticModel
from phoneport.search.frames.background import Background

# Neighbouring frames are not independent evidence, so a frame of 20 ms counts this much.
WEIGHT, WEIGHT_SECONDS = 0.25, 0.02
KEPT_STATES = 10
LEVEL_BITS, NATS_A_LEVEL = 5, 0.2
LEVELS = np.exp(-NATS_A_LEVEL * np.arange(1 << LEVEL_BITS)).astype(np.float32)
# No state is less likely than this, beside the best: a recogniser can be sure and wrong.
LEAST_LIKELIHOOD = np.exp(-6.0)
# What is kept for each frame, a byte each.
FLOOR, SCALE, BEFORE_WORD, AFTER_WORD, BEFORE_PHONE, AFTER_PHONE = range(6)
# A byte is the middle of a float32: four steps to an octave, from 2 ** -40. The byte 0 is zero.
BYTE_SHIFT, BYTE_BIAS = 21, (127 - 40) << 23
BYTE_VALUES = ((np.arange(256, dtype=np.uint32) << BYTE_SHIFT) + BYTE_BIAS).view(np.float32)
BYTE_VALUES[0] = 0
_LOG_VALUES = np.log(BYTE_VALUES[1:].astype(np.float64))
_LOG_EDGES = (_LOG_VALUES[1:] + _LOG_VALUES[:-1]) / 2


class Evidence(NamedTuple):
    """A state's likelihood at a frame is the frame's floor, plus its level's value if it is listed.

    `frames`, `rows` and `levels` list the likely states. `masses` is [6, frames] bytes.
    `speech` counts the frames at which some phone fits better than silence, and `clear` sums
    the best state's posterior over those.
    """

    frames: np.ndarray
    rows: np.ndarray
    levels: np.ndarray
    masses: np.ndarray
    speech: int = 0
    clear: float = 0.0

    def cut(self, first: int, end: int) -> "Evidence":
        own = slice(*self.frames.searchsorted(np.array([first, end], self.frames.dtype)))
        listed = self.frames[own] - first, self.rows[own], self.levels[own]
        return Evidence(*listed, self.masses[:, first:end])

    def likelihoods(self, rows: int) -> np.ndarray:
        """[frames, rows]."""
        dense = np.repeat(BYTE_VALUES[self.masses[FLOOR], None], rows, axis=1)
        dense[self.frames, self.rows] += LEVELS[self.levels]
        return dense


def _nearest_bytes(logs: np.ndarray) -> np.ndarray:
    return np.asarray(_LOG_EDGES.searchsorted(logs) + 1, np.uint8)


@njit(cache=True, nogil=True)
def _carry_bytes(logs: np.ndarray, values: np.ndarray, out: np.ndarray) -> None:
    """Each rounding makes up for the one before, so that a product over frames stays right."""
    owed, code = 0.0, 0
    for t in range(len(logs)):
        owed += logs[t]
        while code + 1 < len(values) and values[code] + values[code + 1] < 2 * owed:
            code += 1
        while code > 0 and values[code] + values[code - 1] > 2 * owed:
            code -= 1
        out[t], owed = code + 1, owed - values[code]


class Listener:
    """A row is one state of one of `phones`. In context, a state takes its best pdf's score."""

    def __init__(self, model: AcousticModel) -> None:
        self.model = model
        self.phones = (model.phones[0], *model.core) if model.core else model.phones
        self.rows = len(self.phones) * model.states
        self.background = Background(model, self.phones)
        self._weight = WEIGHT * model.frame_shift / WEIGHT_SECONDS

    @cached_property
    def _pdfs(self) -> tuple[np.ndarray, np.ndarray]:
        """The pdfs of all rows in turn, and how many each row has."""
        model = self.model
        contexts = np.arange(len(model.phones) if model.context_dependent else 1)
        left, right = (side.ravel() for side in np.meshgrid(contexts, contexts))
        each = (
            model.pdfs(left, np.full_like(left, model.phone_ids[p]), right) for p in self.phones
        )
        groups = [np.unique(pdfs[:, k]) for pdfs in each for k in range(model.states)]
        return np.concatenate(groups), np.array(list(map(len, groups)))

    def log_likelihoods(self, features: np.ndarray) -> np.ndarray:
        """[frames, rows], on the scale of the n-gram."""
        pdfs, sizes = self._pdfs
        scores = self.model.some_scores(features, pdfs)
        if len(pdfs) > self.rows:
            scores = np.maximum.reduceat(scores, sizes.cumsum() - sizes, axis=1)
        return scores * np.float32(self.model.score_scale)

    def model_scores(self, evidence: Evidence) -> np.ndarray:
        """[frames, pdfs]: the model's scores, as far as the evidence tells them."""
        logs = np.log(evidence.likelihoods(self.rows)) / (self._weight * self.model.score_scale)
        scores = np.full((len(logs), len(self.model.transitions)), -1e4, np.float32)
        pdfs, sizes = self._pdfs
        scores[:, pdfs] = logs.repeat(sizes, axis=1)
        return scores

    def evidence(self, log_likelihoods: np.ndarray) -> Evidence:
        best = log_likelihoods.max(axis=1, keepdims=True)
        costs = (best - log_likelihoods) * np.float32(self._weight)
        levels = (costs * np.float32(1 / NATS_A_LEVEL) + np.float32(0.5)).clip(0, len(LEVELS))
        kept = levels < len(LEVELS)
        if self.rows > KEPT_STATES:
            kept &= costs < np.partition(costs, KEPT_STATES, axis=1)[:, KEPT_STATES, None]
        # The states that are not listed share what they have between them.
        rest = (np.exp(-costs.clip(0, 30)) * ~kept).sum(axis=1) / (~kept).sum(axis=1).clip(1)
        masses = np.empty((6, len(costs)), np.uint8)
        masses[FLOOR] = _nearest_bytes(np.log(rest + LEAST_LIKELIHOOD))
        frames, rows = np.nonzero(kept)
        spoken = costs[costs[:, : self.model.states].min(axis=1) > 0]
        clear = (1 / np.exp(-(spoken / np.float32(self._weight)).clip(0, 30)).sum(axis=1)).sum()
        evidence = Evidence(frames, rows, levels[kept].astype(np.uint8), masses, len(spoken), clear)
        logs = np.log(self.background.masses(evidence.likelihoods(self.rows)).clip(1e-30))
        _carry_bytes(logs[0], _LOG_VALUES, masses[SCALE])
        masses[BEFORE_WORD:] = _nearest_bytes(logs[1:])
        return evidence

    def __call__(self, features: np.ndarray) -> Evidence:
        return self.evidence(self.log_likelihoods(features))
