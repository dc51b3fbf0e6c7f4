"""Yes-or-no questions about a neighbouring phone, asked of its articulatory features.

A question is a name that means the same in every language: "+nas", "+syl -back" (both hold),
"=a" (that very phone; silence is "=<sil>").
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from phoneport.acoustic.model import SILENCE
from phoneport.phones import ipa

LEFT, RIGHT = 0, 1
_SIGNS = {"+": 1, "-": -1}
# Three features are needed for classes such as the high front vowels and the voiceless stops.
_MAJOR_CLASSES = ("+syl", "-son")


def answers(questions: Sequence[str], phones: Sequence[str]) -> np.ndarray:
    """[2, questions, phones] for IPA `phones` as LEFT and as RIGHT neighbours.

    The two differ for a diphthong, of which only the nearer end counts.
    """
    values = np.stack([ipa.features(phone) * (phone != SILENCE) for phone in phones], axis=1)[::-1]
    table = np.ones((2, len(questions), len(phones)), bool)
    for row, question in enumerate(questions):
        if question.startswith("="):
            table[:, row] = [phone == question[1:] for phone in phones]
            continue
        for term in question.split():
            table[:, row] &= values[:, :, ipa.FEATURES.index(term[1:])] == _SIGNS[term[0]]
    return table


def questions_for(phones: Sequence[str]) -> list[str]:
    """The simplest question for each way in which the features divide these IPA phones."""
    terms = [sign + feature for feature in ipa.FEATURES for sign in _SIGNS]
    pairs = [" ".join(pair) for pair in combinations(terms, 2)]
    triples = [f"{major} {pair}" for major in _MAJOR_CLASSES for pair in pairs]
    candidates = [f"={SILENCE}", *terms, *pairs, *triples, *(f"={phone}" for phone in phones)]
    table = answers(candidates, phones)
    distinct: dict[bytes, str] = {}
    for row in np.flatnonzero(table.any(axis=(0, 2))):
        distinct.setdefault(table[:, row].tobytes(), candidates[row])
    return list(distinct.values())
