"""Phone, character and word error rates, aligned as NIST's sclite aligns them.

RapidFuzz gives the edits only at unit costs, so the alignment is written out here.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numba
import numpy as np

from phoneport.errors import InputError
from phoneport.formats.corpus import Utterance
from phoneport.phones.lexicon import UNKNOWN, Lexicon
from phoneport.scoring.bootstrap import ratio_interval
from phoneport.scoring.results import Result

# sclite's costs. They prefer a match to a lower count of errors, so the count can exceed the
# Levenshtein distance a little.
SUBSTITUTION, GAP = 4, 3


@numba.njit(cache=True, nogil=True)
def _count_edits(reference: np.ndarray, hypothesis: np.ndarray) -> tuple[int, int]:
    """(cost, substitutions) of the cheapest alignment."""
    costs = np.empty(len(hypothesis) + 1, np.int64)
    substitutions = np.empty(len(hypothesis) + 1, np.int64)
    for j in range(len(costs)):
        costs[j], substitutions[j] = GAP * j, 0
    for token in reference:
        corner_cost, corner_substitutions = costs[0], 0
        costs[0] += GAP
        for j in range(1, len(costs)):
            wrong = 1 if token != hypothesis[j - 1] else 0
            cost, count = corner_cost + SUBSTITUTION * wrong, corner_substitutions + wrong
            if costs[j - 1] + GAP < cost:
                cost, count = costs[j - 1] + GAP, substitutions[j - 1]
            if costs[j] + GAP < cost:
                cost, count = costs[j] + GAP, substitutions[j]
            corner_cost, corner_substitutions = costs[j], substitutions[j]
            costs[j], substitutions[j] = cost, count
    return costs[-1], substitutions[-1]


@dataclass(frozen=True)
class ErrorCounts:
    """Each array is [utterances]; `lengths` are the references'."""

    lengths: np.ndarray
    insertions: np.ndarray
    deletions: np.ndarray
    substitutions: np.ndarray

    @property
    def errors(self) -> np.ndarray:
        return np.asarray(self.insertions + self.deletions + self.substitutions)

    @property
    def rate(self) -> float:
        """Errors as a percentage of the reference tokens."""
        return float(100 * self.errors.sum() / self.lengths.sum())

    def result(self, measure: str = "PER %", accuracy: bool = False, **labels: Any) -> Result:
        """A row with its interval over utterances. `accuracy` reports 100 minus the error rate."""
        rates = [self.rate, *(100 * x for x in ratio_interval(self.errors, self.lengths))]
        value, *bounds = [100 - rate for rate in rates] if accuracy else rates
        counts = {
            "errors": self.errors,
            "total": self.lengths,
            "insertions": self.insertions,
            "deletions": self.deletions,
            "substitutions": self.substitutions,
        }
        return Result(
            measure=measure,
            value=value,
            low=min(bounds),
            high=max(bounds),
            counts={name: int(array.sum()) for name, array in counts.items()},
            **labels,
        )


def count_errors(
    references: Mapping[str, Sequence[str]], hypotheses: Mapping[str, Sequence[str]]
) -> ErrorCounts:
    """Token sequences by utterance. An utterance with no hypothesis is all deletions."""
    if not any(references.values()):
        raise InputError("there is no transcribed speech to score against")
    ids: dict[str, int] = {}

    def encode(tokens: Sequence[str]) -> np.ndarray:
        return np.array([ids.setdefault(token, len(ids)) for token in tokens], np.int64)

    rows = []
    for key, reference in references.items():
        hypothesis = hypotheses.get(key, ())
        cost, substitutions = _count_edits(encode(reference), encode(hypothesis))
        gaps, surplus = (
            (cost - SUBSTITUTION * substitutions) // GAP,
            len(hypothesis) - len(reference),
        )
        rows.append((len(reference), (gaps + surplus) // 2, (gaps - surplus) // 2, substitutions))
    return ErrorCounts(*np.array(rows).T)


def reference_phones(utterances: Iterable[Utterance], lexicon: Lexicon) -> dict[str, list[str]]:
    """Each transcribed utterance's phones, by every word's first pronunciation."""
    return {
        utterance.id: [phone for word in utterance.words for phone in lexicon.pronounce(word)[0]]
        for utterance in utterances
        if utterance.words is not None
    }


def text_errors(
    references: Mapping[str, Sequence[str]], drafts: Mapping[str, Sequence[str]]
) -> dict[str, ErrorCounts]:
    """By measure, from each utterance's words. The spaces between words are characters too."""
    said = {key: [word for word in words if word != UNKNOWN] for key, words in references.items()}
    spelt = ({key: " ".join(words) for key, words in side.items()} for side in (said, drafts))
    return {"CER %": count_errors(*spelt), "WER %": count_errors(said, drafts)}
