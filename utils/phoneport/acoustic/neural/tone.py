"""Tone as a property that vowels share, so that a rare vowel and tone needs no examples."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phoneport.acoustic import pitch
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.neural.model import STATES
from phoneport.acoustic.neural.time_delay import TimeDelay
from phoneport.phones import ipa

_ACCENTS = "\u0300\u0301\u0302\u0304\u030b\u030c\u030f\u1dc4\u1dc5\u1dc6\u1dc7\u1dc8\u1dc9"
_MARKS = {*_ACCENTS, *ipa.TONES, *"0123456789"}
_SONORANTS = "mnŋɲlr"
# How much an output has of its own, beside what it shares.
_OWN = 0.25


def split_tone(phone: str) -> tuple[str, str]:
    """An IPA phone without its tone, and the tone: accents, tone letters or digits."""
    first, *marks = list(unicodedata.normalize("NFD", phone) or " ")
    bare = first + "".join(mark for mark in marks if mark not in _MARKS)
    if not ipa.is_vowel(bare) and first not in _SONORANTS:
        return phone, ""
    return unicodedata.normalize("NFC", bare), "".join(mark for mark in marks if mark in _MARKS)


def marks_tone(phones: Sequence[str]) -> bool:
    return any(split_tone(phone)[1] for phone in phones)


def with_accents(model: AcousticModel) -> Sequence[str]:
    """Its phones in IPA. A letter keeps its accent, which may or may not be a tone."""
    if model.lexicon.alphabet != "letters":
        return model.ipa
    pairs = zip(model.ipa, model.phones, strict=True)
    return [split_tone(sound)[0] + split_tone(letter)[1] for sound, letter in pairs]


def _same(values: Sequence[str]) -> np.ndarray:
    return np.asarray(np.array(values)[:, None] == np.unique(values), np.float32)


def _tones(phones: Sequence[str]) -> np.ndarray:
    """[phones, tones], of ones and zeros. An unmarked vowel has a tone of its own."""
    sounds, tones = zip(*map(split_tone, phones), strict=True)
    bearing = [bool(tone) or ipa.is_vowel(sound) for sound, tone in zip(sounds, tones, strict=True)]
    return np.asarray(_same(tones) * np.array([False, *bearing[1:]])[:, None])


def shared_design(phones: Sequence[str]) -> np.ndarray | None:
    """[pdfs, parts]: an output is the sum of its sound's, its tone's and a little of its own."""
    if not marks_tone(phones):
        return None
    sounds = _same([split_tone(phone)[0] for phone in phones])
    parts = np.hstack([sounds, _tones(phones), _OWN * np.eye(len(phones), dtype=np.float32)])
    return np.kron(parts, np.eye(STATES, dtype=np.float32))


def tone_only_design(phones: Sequence[str]) -> np.ndarray:
    """[pdfs, parts]: outputs differ only by tone, and by being silence or a consonant."""
    tones, silence = _tones(phones), np.arange(len(phones)) == 0
    parts = np.column_stack([tones, silence, ~silence & ~tones.any(axis=1)])
    return np.repeat(parts, STATES, axis=0).astype(np.float32)


@dataclass(frozen=True)
class PitchNetwork(TimeDelay):
    """It hears only pitch, so it cannot learn the tones of the training words by heart."""

    dilations: tuple[int, ...] = (2, 4, 8)
    front_end = pitch.PitchFrontEnd()

    def distort(
        self, features: np.ndarray, random: np.random.Generator, strength: float, masking: float
    ) -> np.ndarray:
        return pitch.vary(features, random)

    distort_keeping_tone = distort
