"""Keyword search measures: detection rate against false alarms, FOM, ATWV and MTWV.

One threshold serves all keywords. With K keywords that occur, T seconds of audio and n_k
occurrences of keyword k, the term-weighted value of NIST's evaluations is

    TWV = 1/K * sum over k of (correct_k / n_k - BETA * false_alarms_k / (T - n_k))

ATWV takes the hits that the search itself accepted; MTWV takes the best threshold. FOM is the mean
detection rate between 0 and 10 false alarms per keyword-hour.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from phoneport.errors import InputError
from phoneport.formats.keywords.hits import Hit
from phoneport.scoring.bootstrap import bootstrap
from phoneport.scoring.occurrences import TOLERANCE_SECONDS, Reference, Span
from phoneport.scoring.occurrences import corpus_reference as corpus_reference
from phoneport.scoring.occurrences import find_occurrences as find_occurrences
from phoneport.scoring.occurrences import timed_reference as timed_reference
from phoneport.scoring.results import Result

BETA = 999.9
FOM_FALSE_ALARMS = 10
MEASURES = ("DR@1", "DR@10", "FOM", "ATWV", "MTWV")


@dataclass(frozen=True)
class Judged:
    """Hits, best first, with [hits] arrays of their keyword's number and whether each is right.

    `occurrences` is [keywords].
    """

    hits: Sequence[Hit]
    keyword: np.ndarray
    correct: np.ndarray
    occurrences: np.ndarray
    seconds: float

    @cached_property
    def _cuts(self) -> np.ndarray:
        """How many hits each threshold lets through, from none to all; ties go together."""
        scores = np.array([math.inf, *(hit.score for hit in self.hits), math.nan])
        return np.union1d([0], np.flatnonzero(scores[:-1] != scores[1:]))

    @cached_property
    def _accepted(self) -> np.ndarray:
        return np.array([hit.decision for hit in self.hits], bool)

    @cached_property
    def _values(self) -> np.ndarray:
        """What each hit adds to K * TWV. Keywords that never occur have no part in it."""
        n = self.occurrences[self.keyword]
        cost = BETA / np.maximum(self.seconds - n, 1)
        return np.asarray(np.where(self.correct, 1 / np.maximum(n, 1), -cost) * (n > 0))

    def _running(self, amounts: np.ndarray) -> np.ndarray:
        return np.asarray(np.concatenate([[0], np.cumsum(amounts)])[self._cuts])

    def _curve(self, draw: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        weights, keyword_hours = draw[self.keyword], draw.sum() * self.seconds / 3600
        found = self._running(weights * self.correct) / max(draw @ self.occurrences, 1)
        return self._running(weights * ~self.correct) / keyword_hours, found

    def _measure(self, draw: np.ndarray) -> list[float]:
        """MEASURES, with each keyword counted `draw` [keywords] times."""
        alarms, found = self._curve(draw)
        rates = found[np.searchsorted(alarms, [1, 10], side="right") - 1]
        widths = np.diff(np.minimum(alarms, FOM_FALSE_ALARMS), append=FOM_FALSE_ALARMS)
        values = draw[self.keyword] * self._values / max(draw @ (self.occurrences > 0), 1)
        fom = (found * widths).sum() / FOM_FALSE_ALARMS
        return [*rates, fom, values[self._accepted].sum(), self._running(values).max()]

    def measures(self) -> dict[str, float]:
        values = self._measure(np.ones_like(self.occurrences))
        return dict(zip(MEASURES, map(float, values), strict=True))

    def curve(self, limit: float = 25) -> tuple[list[float], list[float]]:
        """The corners of (false alarms per keyword-hour, detection rate), up to `limit`."""
        alarms, found = self._curve(np.ones_like(self.occurrences))
        corners = (alarms <= limit) & (np.diff(found, prepend=-1) > 0)
        return [*alarms[corners].tolist(), limit], [*found[corners].tolist(), found[corners][-1]]

    def best_threshold(self) -> float:
        """The lowest score that MTWV accepts; infinite where accepting nothing is best."""
        count = self._cuts[self._running(self._values).argmax()]
        return self.hits[count - 1].score if count else math.inf

    def _counts(self, measure: str) -> dict[str, float]:
        chosen: slice | np.ndarray = self._accepted
        if measure == "MTWV":
            chosen = slice(self._cuts[self._running(self._values).argmax()])
        elif measure != "ATWV":
            alarms, _ = self._curve(np.ones_like(self.occurrences))
            chosen = slice(self._cuts[alarms <= (1 if measure == "DR@1" else 10)][-1])
        return {
            "found": int(self.correct[chosen].sum()),
            "total": int(self.occurrences.sum()),
            "false_alarms": int((~self.correct[chosen]).sum()),
            "keywords": len(self.occurrences),
            "seconds": round(self.seconds, 2),
        }

    def results(self, **labels: Any) -> list[Result]:
        """A row for each measure, with its interval over keywords."""
        lows, highs = bootstrap(self._measure, len(self.occurrences)).tolist()
        return [
            Result(
                measure=name,
                value=value,
                low=low,
                high=high,
                digits=2,
                counts=self._counts(name),
                **labels,
            )
            for (name, value), low, high in zip(self.measures().items(), lows, highs, strict=True)
        ]


def _paired(hits: Sequence[Hit], spans: Sequence[Span]) -> np.ndarray:
    """The places in `hits` of those that F4DE pairs with an occurrence, by its own weights."""
    start, end, score = np.array([(hit.start, hit.end, hit.score) for hit in hits]).T[..., None]
    # Rounded as F4DE rounds, which decides the hits that lie exactly at the limit.
    first, last = np.round(spans, 4).T
    middle = start + np.round(end - start, 6) / 2
    near = (first - TOLERANCE_SECONDS <= middle) & (middle <= last + TOLERANCE_SECONDS)
    overlap = (np.minimum(end, last) - np.maximum(start, first)) / np.maximum(last - first, 1e-5)
    merit = (score - score.min()) / max(np.ptp(score), 1e-5)
    weights = near * (1 + 1e-6 * merit + 1e-8 * overlap)
    rows, columns = linear_sum_assignment(weights, maximize=True)
    return np.asarray(rows[near[rows, columns]])


def judge(hits: Iterable[Hit], reference: Reference) -> Judged:
    """A hit may be paired with an occurrence that its midpoint is within 0.5 s of.

    As many pairs as possible are made. Among hits that compete, the best score wins.
    """
    numbers = {keyword: n for n, keyword in enumerate(dict.fromkeys(reference.keywords))}
    occurrences = np.zeros(len(numbers), np.int64)
    for (keyword, _), spans in reference.spans.items():
        if keyword in numbers:
            occurrences[numbers[keyword]] += len(spans)
    if not occurrences.any():
        raise InputError("none of the keywords occurs in the reference transcripts")
    ranked = sorted((hit for hit in hits if hit.keyword in numbers), key=lambda hit: -hit.score)
    rivals, correct = defaultdict(list), np.zeros(len(ranked), bool)
    for rank, hit in enumerate(ranked):
        rivals[hit.keyword, hit.recording].append(rank)
    for key, ranks in rivals.items():
        if spans := reference.spans.get(key, ()):
            correct[np.array(ranks)[_paired([ranked[rank] for rank in ranks], spans)]] = True
    keywords = np.array([numbers[hit.keyword] for hit in ranked], np.int64)
    return Judged(ranked, keywords, correct, occurrences, reference.seconds)
