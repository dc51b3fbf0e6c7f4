"""How long a Gibbs chain runs, and which of its samples are kept."""

import logging
from collections import deque
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from phoneport.discovery.corpus import Text
from phoneport.discovery.substrings import UNIQUE, Substrings
from phoneport.discovery.sweeps import State

log = logging.getLogger(__name__)

WINDOW, TOLERANCE = 4, 0.005
FIRST_PHONES, WARM_UP, SWEEPS_A_DOUBLING = 100_000, 10, 2

Sample = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Task:
    """What all chains share. `expected` is phones per word, and `odds` is as in `sweeps.Data`."""

    phones: Text
    source: Text
    substrings: Substrings
    expected: float
    odds: np.ndarray

    @property
    def longest(self) -> int:
        return len(self.substrings.ends) - 1


class Chain(Protocol):
    state: State

    def sweep(self, lines: np.ndarray, warming: bool) -> None:
        """Draw these lines anew, in order; by a simpler model while `warming` up."""


def _sample(state: State) -> Sample:
    return state.lengths > 0, state.links.copy()


def run_sweeps(chain: Chain, task: Task, random: np.random.Generator, sweeps: int) -> list[Sample]:
    """A third of the sweeps to warm up, a third to settle, and a third that are kept."""
    kept = []
    for number in range(sweeps):
        chain.sweep(random.permutation(len(task.phones.lengths)), number < sweeps // 3)
        if number >= 2 * sweeps // 3:
            kept.append(_sample(chain.state))
    return kept


def count_words(state: State, substrings: Substrings) -> tuple[int, int]:
    """Running words, and different ones."""
    starts = np.flatnonzero(state.lengths)
    words = substrings.ids[starts, state.lengths[starts]]
    repeatable = words[words != UNIQUE]
    return len(words), len(np.unique(repeatable)) + len(words) - len(repeatable)


def has_converged(trace: list[tuple[int, int]]) -> bool:
    """Whether each count's mean over the last WINDOW sweeps is that of the WINDOW before.

    It may differ by TOLERANCE, or in a small corpus by its deviation within the last window.
    """
    if len(trace) < 2 * WINDOW:
        return False
    before, after = np.reshape(trace[-2 * WINDOW :], (2, WINDOW, -1))
    allowed = np.maximum(TOLERANCE * after.mean(axis=0), after.std(axis=0))
    return bool(np.all(np.abs(after.mean(axis=0) - before.mean(axis=0)) <= allowed))


def run_to_convergence(
    chain: Chain, task: Task, random: np.random.Generator, most_sweeps: int
) -> list[Sample]:
    """Converge on a few lines, double them until all are in, and converge again.

    Most sweeps are then short, since a line that joins a settled model is nearly right at once.
    """
    order = random.permutation(len(task.phones.lengths))
    doublings = int(np.log2(max(1, len(task.phones.tokens) / FIRST_PHONES)))
    for _ in range(WARM_UP):
        chain.sweep(random.permutation(order[:: 2**doublings]), True)
    kept: deque[Sample] = deque(maxlen=2 * WINDOW)
    for left in range(doublings, -1, -1):
        trace: list[tuple[int, int]] = []
        limit = most_sweeps if left in (doublings, 0) else SWEEPS_A_DOUBLING
        kept.clear()
        while len(trace) < limit and not has_converged(trace):
            chain.sweep(random.permutation(order[:: 2**left]), False)
            trace.append(count_words(chain.state, task.substrings))
            kept.append(_sample(chain.state))
    if has_converged(trace):
        log.info("A chain converged after %d sweeps of all lines", len(trace))
    else:
        log.warning("A chain has not converged after %d sweeps. Raise --sweeps.", len(trace))
    return list(kept)
