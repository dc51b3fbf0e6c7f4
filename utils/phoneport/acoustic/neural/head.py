"""A phone head whose outputs share weights, so that a rare phone learns from its relatives."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from phoneport.acoustic.neural.model import STATES
from phoneport.phones import ipa

_TONE_MARKS = {*"\u0300\u0301\u0302\u0304\u030b\u030c\u030f\u1dc4\u1dc5\u1dc6\u1dc7\u1dc8\u1dc9"}
_TONE_MARKS |= {*ipa.TONES, *"0123456789"}


def split_tone(phone: str) -> tuple[str, str]:
    """An IPA phone without its tone, and the tone: accents, tone letters or digits."""
    first, *marks = unicodedata.normalize("NFD", phone) or " "
    tone = "".join(mark for mark in marks if mark in _TONE_MARKS)
    bare = first + "".join(mark for mark in marks if mark not in _TONE_MARKS)
    return unicodedata.normalize("NFC", bare), tone


def tone_design(phones: Sequence[str]) -> np.ndarray | None:
    """[pdfs, parts]: an output is the sum of its sound's, its tone's and a little of its own.

    None for a language that marks no tone. An unmarked vowel has a tone of its own.
    """
    sounds, tones = zip(*map(split_tone, phones), strict=True)
    if not any(tones):
        return None
    tonal = {sound for sound, tone in zip(sounds, tones, strict=True) if tone}
    vowel = np.array([ipa.is_vowel(sound) and bool(n) for n, sound in enumerate(sounds)])
    bearing = vowel | np.array([tone != "" for tone in tones])

    def same(values: Sequence[str]) -> np.ndarray:
        return np.asarray(np.array(values)[:, None] == np.unique(values))

    own = np.diag([0.25 if sound in tonal else 0.01 for sound in sounds])
    parts = np.hstack([same(sounds), same(tones) * bearing[:, None], own])
    return np.kron(parts, np.eye(STATES)).astype(np.float32)


def as_parts(design: np.ndarray, outputs: np.ndarray) -> np.ndarray:
    """Parts that give about these outputs, less what sets one phone apart from its relatives."""
    gram = design @ design.T
    own = np.linalg.solve(gram + 1e-3 * np.eye(len(gram)), outputs.astype(np.float32))
    parts = design.T @ own
    parts[-len(design) :] = 0
    return np.asarray(parts, np.float32)
