"""From a model's scores to words."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phoneport.acoustic.decoding.phone_loop import PhoneDecoder
from phoneport.acoustic.drafting import search
from phoneport.acoustic.drafting.consensus import agreement, consensus, places
from phoneport.acoustic.drafting.language_model import estimate
from phoneport.acoustic.model import AcousticModel
from phoneport.phones.spelling import nfc
from phoneport.phones.writing import SPACE, Writing

# The language model weighs this many times as much as the model's phone n-gram.
WEIGHT = 1.8
# Log factors for each letter, pause, known word and new word.
BONUSES = (0.0, 0.0, 0.0, -0.7)
BEAM, WIDTH, READINGS = 10.0, 300, 200
# Fitted on dev data in Kichwa and Czech, with five minutes of each to adapt on.
_RIGHT_ODDS, _ODDS_POWER = 0.49, 0.9
# So many of the readings give the times.
_TIMED = 15
# No state is impossible, so that some path always goes on.
_FLOOR = -15.0
# Units that are written alike are one character while readings are compared.
_FIRST_CHARACTER = 0x10000


class Heard(NamedTuple):
    """A word from frame `start` to before frame `end`."""

    text: str
    start: int
    end: int
    confidence: float


def _sure(share: float) -> float:
    """The probability that a word is right, from the share of the readings that have it."""
    odds = _RIGHT_ODDS * ((share + 0.01) / (1.01 - share)) ** _ODDS_POWER
    return float(odds / (1 + odds))


def _long_word(writing: Writing, written: np.ndarray) -> float:
    """The number of `written` units that one word in ten exceeds."""
    lengths = np.diff(written[writing.words].cumsum()[writing.words == SPACE], prepend=0) - 1
    _, _, words, counts = writing.pairs.T
    shorter = np.bincount(lengths[words], counts).cumsum()
    return float(np.searchsorted(shorter, 0.9 * shorter[-1]))


def _pdfs_by_state(model: AcousticModel) -> np.ndarray:
    """[phones, states, n]: every pdf that each state has in some context, repeated to fill n."""
    phones = np.arange(len(model.phones))
    around = phones if model.context_dependent else phones[:1]
    left, right = (side.ravel() for side in np.meshgrid(around, around))
    found = [
        np.unique(state)
        for phone in phones
        for state in model.pdfs(left, np.full_like(left, phone), right).T
    ]
    filled = [np.resize(pdfs, max(map(len, found))) for pdfs in found]
    return np.array(filled).reshape(len(phones), model.states, -1)


class WordReader:
    """Reads in the user's spelling. A triphone counts as its phone's best-fitting variant."""

    def __init__(self, model: AcousticModel, writing: Writing) -> None:
        self._language, self._text_share = estimate(writing), writing.text_share
        self._weight, self._pdfs = WEIGHT * model.lm_weight, _pdfs_by_state(model)
        moves = model.transitions[self._pdfs].mean(axis=2) / self._weight
        self._moves = np.exp(moves).astype(np.float32)
        self._phones = np.array([0, *(model.phone_ids[phone] for phone, _ in writing.units[1:])])
        characters = {" ": " ", "": ""}
        for _, letters in writing.units:
            characters.setdefault(letters, chr(_FIRST_CHARACTER + len(characters)))
        self._characters = [characters[letters] for _, letters in writing.units]
        self._written = np.array(list(map(bool, self._characters)))
        self._long_word = _long_word(writing, self._written)
        self._letters = {ord(own): letters for letters, own in characters.items() if own}

    def _readings(self, scores: np.ndarray) -> tuple[Counter[str], dict[str, np.ndarray]]:
        """How often each reading was drawn, and the first and last frames of its characters."""
        scaled = scores[:, self._pdfs].max(axis=3) / np.float32(self._weight)
        scaled -= scaled.max(axis=(1, 2), keepdims=True)
        lattice = search.forward(
            self._language,
            self._text_share,
            np.ascontiguousarray(np.exp(scaled.clip(_FLOOR)), np.float32),
            self._moves,
            self._phones,
            np.exp(BONUSES),
            np.exp(-BEAM),
            WIDTH,
        )
        units, starts = search.sample(*lattice, READINGS)
        written = self._written[units[:, 0]]
        # A phone that has no letter lengthens the letter before it.
        for place in np.flatnonzero(~written)[::-1]:
            units[place - 1, 2] = units[place, 2]
        counts, frames = Counter[str](), {}
        for first, last in pairwise(starts):
            own = units[first:last][written[first:last]]
            text = "".join([self._characters[unit] for unit in own[:, 0].tolist()]).rstrip(" ")
            counts[text] += 1
            frames[text] = own[: len(text), 1:]
        return counts, frames

    def __call__(self, scores: np.ndarray) -> list[Heard]:
        if not len(scores):
            return []
        readings, frames = self._readings(scores)
        if not (text := consensus(readings, self._long_word)):
            return []
        timed = [frames[other][places(text, other)] for other in [*filter(None, readings)][:_TIMED]]
        edges = np.median(timed, axis=0).round().astype(int).tolist()
        heard, at, before = [], 0, 0
        for word, share in zip(text.split(), agreement(text, readings), strict=True):
            start = max(edges[at][0], before)
            before = max(edges[at + len(word) - 1][1], start + 1)
            heard.append(Heard(nfc(word.translate(self._letters)), start, before, _sure(share)))
            at += len(word) + 1
        return heard


class PhoneReader:
    """For a model that knows no words: its phones in IPA, parted at pauses, with no confidence."""

    def __init__(self, model: AcousticModel) -> None:
        self._decoder, self._ipa = PhoneDecoder(model), model.ipa

    def __call__(self, scores: np.ndarray) -> list[Heard]:
        if not (path := self._decoder(scores)):
            return []
        runs = np.flatnonzero(np.diff(path.phones > 0, prepend=False, append=False))
        bounds = path.bounds.tolist()
        return [
            Heard("".join(self._ipa[p] for p in path.phones[a:b]), bounds[a], bounds[b], 0.0)
            for a, b in runs.reshape(-1, 2)
        ]
