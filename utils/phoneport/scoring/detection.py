"""Keyword search measures: detection rate against false alarms, FOM, ATWV and MTWV.

One threshold serves all keywords. With K keywords that occur, T seconds of audio and n_k
occurrences of keyword k, the term-weighted value of NIST's evaluations is

    TWV = 1/K * sum over k of (correct_k / n_k - BETA * false_alarms_k / (T - n_k))

ATWV takes the hits that the search itself accepted; MTWV takes the best threshold. FOM is the mean
detection rate between 0 and 10 false alarms per keyword-hour.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from phoneport.errors import InputError
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Utterance
from phoneport.formats.kaldi.ctm import Token
from phoneport.formats.keywords.hits import Hit
from phoneport.formats.keywords.nist import Excerpt
from phoneport.scoring.bootstrap import bootstrap
from phoneport.scoring.results import Result

BETA = 999.9
TOLERANCE_SECONDS = 0.5
FOM_FALSE_ALARMS = 10
MEASURES = ("DR@1", "DR@10", "FOM", "ATWV", "MTWV")

Span = tuple[float, float]


@dataclass(frozen=True)
class Reference:
    """`spans` are the occurrences by (keyword, recording); `seconds` is the audio searched."""

    keywords: Sequence[str]
    spans: Mapping[tuple[str, str], Sequence[Span]]
    seconds: float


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


def judge(hits: Iterable[Hit], reference: Reference) -> Judged:
    """A hit is right if its midpoint is within 0.5 s of an occurrence that no better hit took."""
    numbers = {keyword: n for n, keyword in enumerate(dict.fromkeys(reference.keywords))}
    occurrences = np.zeros(len(numbers), np.int64)
    free = {key: list(spans) for key, spans in reference.spans.items() if key[0] in numbers}
    for (keyword, _), spans in free.items():
        occurrences[numbers[keyword]] += len(spans)
    if not occurrences.any():
        raise InputError("none of the keywords occurs in the reference transcripts")
    ranked = sorted((hit for hit in hits if hit.keyword in numbers), key=lambda hit: -hit.score)
    correct = np.zeros(len(ranked), bool)
    for rank, hit in enumerate(ranked):
        spans, middle = free.get((hit.keyword, hit.recording), []), (hit.start + hit.end) / 2
        for start, end in spans:
            if start - TOLERANCE_SECONDS <= middle <= end + TOLERANCE_SECONDS:
                spans.remove((start, end))
                correct[rank] = True
                break
    keywords = np.array([numbers[hit.keyword] for hit in ranked], np.int64)
    return Judged(ranked, keywords, correct, occurrences, reference.seconds)


def find_occurrences(
    keywords: Sequence[str], passages: Iterable[tuple[str, Sequence[tuple[str, float, float]]]]
) -> dict[tuple[str, str], list[Span]]:
    """Spans of keywords and phrases in passages: (recording, its (word, start, end) in order).

    As in NIST's scoring, a phrase's words are at most 0.5 s apart.
    """
    by_first_word = defaultdict(list)
    for keyword in dict.fromkeys(keywords):
        by_first_word[keyword.split()[0]].append(keyword)
    spans = defaultdict(list)
    for recording, words in passages:
        for place, (word, start, _) in enumerate(words):
            for keyword in by_first_word.get(word, ()):
                run = words[place : place + len(keyword.split())]
                close = all(b[1] - a[2] <= TOLERANCE_SECONDS for a, b in pairwise(run))
                if close and [entry[0] for entry in run] == keyword.split():
                    spans[keyword, recording].append((start, run[-1][2]))
    return dict(spans)


def timed_reference(
    keywords: Sequence[str], words: Iterable[Token], excerpts: Sequence[Excerpt]
) -> Reference:
    """From word times, as in an RTTM file. Only words whose midpoint is in an excerpt count."""
    searched, passages = defaultdict(list), defaultdict(list)
    for excerpt in excerpts:
        searched[excerpt.recording].append(excerpt)
    for word in sorted(words, key=lambda word: word.start):
        if any(e.start <= (word.start + word.end) / 2 <= e.end for e in searched[word.recording]):
            passages[word.recording, word.speaker].append((word.text, word.start, word.end))
    spans = find_occurrences(keywords, ((key[0], words) for key, words in passages.items()))
    return Reference(keywords, spans, sum(excerpt.end - excerpt.start for excerpt in excerpts))


def corpus_reference(
    keywords: Sequence[str], utterances: Sequence[Utterance], words: Iterable[Token] | None = None
) -> Reference:
    """Without word times, each occurrence spans the whole utterance whose transcript has it."""
    excerpts = [Excerpt(u.recording, u.start, u.start + duration(u)) for u in utterances]
    if words is not None:
        return timed_reference(keywords, words, excerpts)
    passages = (
        (e.recording, [(word, e.start, e.end) for word in utterance.words or ()])
        for utterance, e in zip(utterances, excerpts, strict=True)
    )
    seconds = sum(excerpt.end - excerpt.start for excerpt in excerpts)
    return Reference(keywords, find_occurrences(keywords, passages), seconds)
