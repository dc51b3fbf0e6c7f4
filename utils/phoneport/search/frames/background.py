"""What a keyword competes with: any words at all, spelled out by the model's phone n-gram."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numba import njit

from phoneport.acoustic.model import AcousticModel
from phoneport.phones.ngram import BOUNDARY, History, PhoneNgram

ORDER = 4
# The commonest histories are kept, so that a large text does not slow indexing down.
MOST_HISTORIES = 800
# The chance that a word ends after a phone, where the n-gram has not seen word boundaries.
_WORD_END = 0.2
_PAUSE = 0.5
# A piece of audio may begin and end inside a word, with this weight.
_MID_WORD = 1e-3
_TINY = np.float32(1e-20)
_ANY, _BETWEEN = 0, 1


class Loop(NamedTuple):
    """Node 0 is the empty history, and node 1 lies between words, where it emits silence.

    Every other node is a history, and emits its last phone. A node passes the share `backoffs`
    of its mass to the node `shorter`, which comes before it, and `ends` to node 1. The rest goes
    along arcs: those from node n are `first_arcs[n]` to `first_arcs[n + 1]`.
    """

    phones: np.ndarray
    shorter: np.ndarray
    backoffs: np.ndarray
    ends: np.ndarray
    first_arcs: np.ndarray
    targets: np.ndarray
    weights: np.ndarray


def _inside_words(model: AcousticModel, numbers: np.ndarray) -> PhoneNgram:
    """The n-gram of the phones `numbers`, in which nothing before a word's start matters."""
    renumbered = np.full(len(model.phones), -1)
    renumbered[numbers] = range(len(numbers))
    grams = renumbered[model.ngram.grams[:, -ORDER:]]
    for place in range(grams.shape[1] - 3, -1, -1):
        grams[grams[:, place + 1] == BOUNDARY, place] = BOUNDARY
    known = (grams >= 0).all(axis=1)
    grams, same = np.unique(grams[known], axis=0, return_inverse=True)
    counts = np.bincount(same.ravel(), model.ngram.counts[known], len(grams))
    return PhoneNgram(len(numbers), grams, counts.astype(np.int64))


class Background:
    """Phones are numbered by their place in `phones`, of which the first is silence."""

    def __init__(self, model: AcousticModel, phones: Sequence[str]) -> None:
        self.states = model.states
        self.ngram = _inside_words(model, np.array([model.phone_ids[p] for p in phones]))
        # A bigram runs across words.
        self.knows_words = self.ngram.order > 2
        self._start = self.ngram.shorten((BOUNDARY,) * (self.ngram.order - 1)) or (BOUNDARY,)

    def log_probabilities(self, phones: Sequence[int]) -> np.ndarray:
        """Of each symbol after those before it, from the start of a word. 0 ends a word."""
        history, logs = self._start, []
        for phone in phones:
            probability = self.ngram.probability(history, phone)
            if not self.knows_words:
                probability = probability * (1 - _WORD_END) if phone else _WORD_END
            logs.append(probability)
            history = (*history, phone)[1 - self.ngram.order :] if phone else self._start
        return np.log(logs)

    def _histories(self) -> list[History]:
        counts: Counter[History] = Counter()
        for gram, count in zip(self.ngram.grams.tolist(), self.ngram.counts.tolist(), strict=True):
            for first in range(len(gram) - 2):
                counts[(*gram[first:-1],)] += count
        longer = sorted(
            (h for h in counts if h[-1] != BOUNDARY), key=lambda h: (-counts[h], len(h))
        )
        singles = [(phone,) for phone in range(1, self.ngram.size)]
        return [(), self._start, *singles, *sorted(longer[:MOST_HISTORIES], key=len)]

    @cached_property
    def loop(self) -> Loop:
        ngram, histories = self.ngram, self._histories()
        node = {history: number for number, history in enumerate(histories)}

        def longest(history: History) -> int:
            return next(node[history[i:]] for i in range(len(history) + 1) if history[i:] in node)

        backoffs, ends, arcs = [], [], []
        for history in histories:
            own, mass = ngram.contexts.get(history, ({}, 1.0))
            if history == self._start:
                own, mass = {p: ngram.probability(history, p) for p in range(1, ngram.size)}, 0.0
            elif history:
                own = {p: x - mass * ngram.probability(history[1:], p) for p, x in own.items()}
            end, rest = own.get(BOUNDARY, 0.0), 1.0
            if not self.knows_words and history != self._start:
                end, rest = _WORD_END, 1 - _WORD_END
            backoffs.append(mass * rest)
            ends.append(end)
            arcs.append([(longest((*history, p)), x * rest) for p, x in own.items() if p])
        targets, weights = zip(*(arc for own_arcs in arcs for arc in own_arcs), strict=True)
        shorter = [longest(h[1:]) if h != self._start else _ANY for h in histories]
        return Loop(
            np.array([history[-1] if history else 0 for history in histories], np.uint32),
            np.array(shorter, np.uint32),
            np.array(backoffs, np.float32),
            np.array(ends, np.float32),
            np.cumsum([0, *map(len, arcs)]).astype(np.uint32),
            np.array(targets, np.uint32),
            np.array(weights, np.float32),
        )

    def masses(self, likelihoods: np.ndarray) -> np.ndarray:
        """[5, frames] from the [frames, rows] likelihoods of one piece of audio.

        Row 0 scales each frame so that the forward masses sum to 1. Rows 1 and 2 are the forward
        mass before the frame and the backward mass after it, between words; rows 3 and 4 are
        those between any two phones.
        """
        masses = np.empty((5, len(likelihoods)), np.float32)
        # Made here, since kernels that make arrays take longer to compile.
        onward, back = np.zeros((2, self.states + 2, len(self.loop.phones)), np.float32)
        last = _forward(self.loop, likelihoods, self.states, masses, onward)
        _backward(self.loop, likelihoods, self.states, masses, back, last)
        return masses


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _forward(
    loop: Loop, likelihoods: np.ndarray, states: int, masses: np.ndarray, mass: np.ndarray
) -> float:
    """Returns the mass that may end after the last frame."""
    phones, shorter, backoffs, ends, first_arcs, targets, weights = loop
    nodes = len(phones)
    # Row 0 is the mass that enters each node, the last what leaves it, and the others its states.
    leaving, scale = mass[states + 1], np.float32(1)
    for t in range(len(likelihoods) + 1):
        entering, between, anywhere = mass[0], np.float32(t == 0), np.float32(t == 0)
        for n in range(nodes):
            leaving[n], entering[n] = mass[states, n] * scale, 0
            anywhere += leaving[n]
        between += leaving[_BETWEEN]
        leaving[_ANY] = _MID_WORD * (t == 0)
        for n in range(nodes - 1, _BETWEEN, -1):
            leaving[shorter[n]] += leaving[n] * backoffs[n]
            between += leaving[n] * ends[n]
        between += leaving[_ANY] * ends[_ANY]
        if t == len(likelihoods):
            return between + _MID_WORD
        leaving[_BETWEEN], entering[_BETWEEN] = between, between * _PAUSE
        for n in range(nodes):
            if leaving[n] > 1e-8 or n <= _BETWEEN:
                for arc in range(first_arcs[n], first_arcs[n + 1]):
                    entering[targets[arc]] += leaving[n] * weights[arc]
        total = np.float32(0)
        for k in range(states, 0, -1):
            here, before, fits = mass[k], mass[k - 1], likelihoods[t, k - 1 :]
            older = scale if k > 1 else np.float32(1)
            for n in range(nodes):
                moved = here[n] * scale + before[n] * older
                here[n] = moved * fits[phones[n] * np.uint32(states)] + _TINY
                total += here[n]
            here[_ANY] = 0
        scale = np.float32(1) / total
        masses[0, t], masses[1, t], masses[3, t] = scale, between, anywhere
    return 1.0


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _backward(
    loop: Loop,
    likelihoods: np.ndarray,
    states: int,
    masses: np.ndarray,
    mass: np.ndarray,
    last: float,
) -> None:
    phones, shorter, backoffs, ends, first_arcs, targets, weights = loop
    nodes = len(phones)
    # Each state's mass with its next frame, and last the mass after leaving each node.
    entering, leaving = mass[0], mass[states]
    for t in range(len(likelihoods) - 1, -1, -1):
        final = np.float32((t == len(likelihoods) - 1) / last)
        for n in range(nodes):
            onward = np.float32(0)
            for arc in range(first_arcs[n], first_arcs[n + 1]):
                onward += weights[arc] * entering[targets[arc]]
            leaving[n] = onward
        between = leaving[_BETWEEN] + entering[_BETWEEN] * np.float32(_PAUSE) + final
        leaving[_ANY] += ends[_ANY] * between
        leaving[_BETWEEN] = between
        for n in range(_BETWEEN + 1, nodes):
            leaving[n] += ends[n] * between + backoffs[n] * leaving[shorter[n]]
        masses[2, t], masses[4, t] = between, leaving[_ANY]
        scale, least = masses[0, t], final * np.float32(_MID_WORD) + _TINY
        for k in range(states):
            here, after, fits = mass[k], mass[k + 1], likelihoods[t, k:]
            for n in range(nodes):
                moved = min(here[n] + after[n] + least, np.float32(1e20))
                here[n] = moved * fits[phones[n] * np.uint32(states)] * scale
