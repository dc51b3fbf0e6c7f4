"""Whether a language needs the network on pitch, and how that is trained."""

import logging
from collections.abc import Sequence

import numpy as np

from phoneport.acoustic.decoding.align import align
from phoneport.acoustic.features import extract
from phoneport.acoustic.neural.ensemble import TONE
from phoneport.acoustic.neural.model import STRIDE, Member, NetworkModel
from phoneport.acoustic.neural.schedule import Schedule
from phoneport.acoustic.neural.tone import (
    PitchNetwork,
    marks_tone,
    split_tone,
    tone_only_design,
    with_accents,
)
from phoneport.acoustic.neural.tuning import Plan
from phoneport.acoustic.training_set import Example
from phoneport.phones.ipa import is_vowel

log = logging.getLogger(__name__)
SCHEDULE = Schedule(
    steps=300, rate=4e-3, chunks=8, decay=0.1, orthogonal=False, dropout=0.15, mmi_weight=0
)
_WIDTH = 32
_MEASURED_UTTERANCES = 200
# From one minute on, tone marks explain 12% or more in Yoruba and Tusom. The accents of Czech,
# French, Italian and Spanish explain under 0.2%.
_LEAST_EXPLAINED = 0.02


def explained_variance(values: np.ndarray, classes: Sequence[str]) -> float:
    """The greatest share, of any column's variance, that the classes explain beyond chance."""
    names, places = np.unique(classes, return_inverse=True)
    if len(values) <= len(names):
        return 0.0
    means = np.array([values[places == place].mean(axis=0) for place in range(len(names))])
    left = np.square(values - means[places]).sum(axis=0) / (len(values) - len(names))
    spread = values.var(axis=0, ddof=1)
    return float(((spread - left) / np.maximum(spread, 1e-9)).max())


def _accents_follow_pitch(model: NetworkModel, examples: Sequence[Example]) -> bool:
    """An accent on a letter may mark tone, or else length, stress or another vowel."""
    sample = examples[:: -(-len(examples) // _MEASURED_UTTERANCES)]
    pitch = extract([example.utterance for example in sample], PitchNetwork.front_end)
    sounds = [split_tone(phone) for phone in with_accents(model)]
    accents, contours = [], []
    for row, path in enumerate(align(model, sample)):
        if path is None:
            continue
        bounds = STRIDE * (path.bounds + 1)  # a network's phones start a frame early
        for phone, start, end in zip(path.phones, bounds, bounds[1:], strict=False):
            voicing, *contour = pitch[row][start:end].sum(axis=0)
            if phone and is_vowel(sounds[phone][0]) and voicing > 3:
                accents.append(sounds[phone][1])
                contours.append(np.divide(contour, voicing))
    return explained_variance(np.array(contours), accents) >= _LEAST_EXPLAINED


def for_tone(
    model: NetworkModel, examples: Sequence[Example]
) -> tuple[dict[str, Member], dict[str, Plan]]:
    """The network that learns tone from pitch, and its plan, if the language marks tone."""
    from phoneport.acoustic.neural.network import random_weights

    if not marks_tone(accented := with_accents(model)):
        return {}, {}
    if not marks_tone(model.ipa):
        if not _accents_follow_pitch(model, examples):
            log.info("The accents do not go with pitch, so they are not taken for tones")
            return {}, {}
        log.info("The accents go with pitch, so they are learnt as tones")
    encoder = PitchNetwork()
    weights = random_weights(len(model.transitions), 0, _WIDTH, encoder)
    member = Member(encoder, {name: array.astype(np.float16) for name, array in weights.items()})
    return {TONE: member}, {TONE: Plan(SCHEDULE, design=tone_only_design(accented))}
