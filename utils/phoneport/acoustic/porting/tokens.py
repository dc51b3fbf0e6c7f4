"""Spoken instances of phones, and how well each phone model of any language explains them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numba import njit

from phoneport.acoustic.decoding.align import align
from phoneport.acoustic.gmm.model import GmmModel
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.training_set import Example
from phoneport.errors import InputError
from phoneport.parallel import thread_map

TOKENS_PER_PHONE = 200
_TOKENS_PER_CHUNK = 256


@dataclass(frozen=True, eq=False)
class Tokens:
    """Token i is of phone phones[i] and has the frames bounds[i] to bounds[i + 1].

    `frames` are in the space of the Gaussians; `states` is each one's place in its phone's HMM.
    """

    phones: np.ndarray
    bounds: np.ndarray
    frames: np.ndarray
    states: np.ndarray

    @classmethod
    def join(cls, tokens: Sequence[tuple[int, np.ndarray, np.ndarray]]) -> "Tokens":
        """From (phone, frames, states) for each."""
        phones, frames, states = zip(*tokens, strict=True)
        bounds = np.cumsum([0, *map(len, frames)])
        return cls(
            np.array(phones),
            bounds,
            np.concatenate(frames, dtype=np.float32),
            np.concatenate(states),
        )

    @property
    def frame_phones(self) -> np.ndarray:
        return np.repeat(self.phones, np.diff(self.bounds))


def phone_pdfs(model: AcousticModel) -> np.ndarray:
    """[phones, states]. A triphone model gives each phone as it is between silences."""
    phones = np.arange(len(model.phones))
    return model.pdfs(0 * phones, phones, 0 * phones)


def collect_tokens(
    model: GmmModel, examples: Sequence[Example], most: int = TOKENS_PER_PHONE
) -> Tokens:
    """Up to `most` tokens of each phone by forced alignment, from all over `examples`."""
    shuffled = [examples[i] for i in np.random.default_rng(0).permutation(len(examples))]
    tokens, taken = [], Counter[int]()
    for example, path in zip(shuffled, align(model, shuffled), strict=True):
        if path is None:
            continue
        frames = model.project(example.features)
        for phone, first, last in zip(
            path.phones.tolist(), path.bounds, path.bounds[1:], strict=False
        ):
            taken[phone] += 1
            if taken[phone] <= most:
                tokens.append((phone, frames[first:last].copy(), path.states[first:last]))
    if not tokens:
        raise InputError("every clip is too short for its transcript")
    return Tokens.join(tokens)


def draw_tokens(model: GmmModel, seed: int = 0, each: int = TOKENS_PER_PHONE) -> Tokens:
    """Tokens that the model's HMMs generate, to stand in for speech that is not at hand."""
    random, mixtures, tokens = np.random.default_rng(seed), model.mixtures, []
    # Weights sum to one in each pdf, so pdf + a uniform number falls on one of its Gaussians.
    ladder = np.cumsum(mixtures.weights)
    for phone in range(len(model.phones)):
        left, right = random.integers(len(model.phones), size=(2, each))
        for pdfs in model.pdfs(left, np.full(each, phone), right):
            states = np.repeat(
                np.arange(model.states), random.geometric(np.exp(model.transitions[pdfs, 1]))
            )
            rows = ladder.searchsorted(pdfs[states] + random.uniform(1e-6, 1 - 1e-6, len(states)))
            tokens.append(
                (
                    phone,
                    random.normal(mixtures.means[rows], np.sqrt(mixtures.variances[rows])),
                    states,
                )
            )
    return Tokens.join(tokens)


@njit(cache=True, nogil=True)
def _best_paths(scores: np.ndarray, transitions: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """`scores` is [frames, phones, states] and `transitions` [phones, states, 2]."""
    _, phones, states = scores.shape
    totals, best = np.empty((len(bounds) - 1, phones)), np.empty(states)
    for token in range(len(totals)):
        for phone in range(phones):
            moves = transitions[phone]
            best[0], best[1:] = scores[bounds[token], phone, 0], -np.inf
            for t in range(bounds[token] + 1, bounds[token + 1]):
                for k in range(states - 1, -1, -1):
                    enter = best[k - 1] + moves[k - 1, 1] if k else -np.inf
                    best[k] = max(best[k] + moves[k, 0], enter) + scores[t, phone, k]
            totals[token, phone] = best[-1] + moves[-1, 1]
    return totals


def token_scores(model: GmmModel, tokens: Tokens) -> np.ndarray:
    """[tokens, phones] log p(token | phone's HMM), along the best state sequence."""
    pdfs = phone_pdfs(model)
    mixtures, transitions = model.mixtures.select(pdfs.ravel()), model.transitions[pdfs]

    def chunk(first: int) -> np.ndarray:
        bounds = tokens.bounds[first : first + _TOKENS_PER_CHUNK + 1]
        scores = mixtures.scores(tokens.frames[bounds[0] : bounds[-1]])
        return _best_paths(scores.reshape(-1, *pdfs.shape), transitions, bounds - bounds[0])

    return np.concatenate(list(thread_map(chunk, range(0, len(tokens.phones), _TOKENS_PER_CHUNK))))
