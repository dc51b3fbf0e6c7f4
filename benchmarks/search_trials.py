"""The candidates of keywords in the index of a transcribed corpus, and which of those are right.

A hit inside a longer word is ignored, as the everyday measure ignores it.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from search_keywords import Keyword

from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Corpus
from phoneport.scoring.everyday import verdicts
from phoneport.search.frames.calibration import SPOKEN, Calibration
from phoneport.search.frames.candidates import apart, candidates
from phoneport.search.frames.index import Index
from phoneport.search.frames.spot import as_hits

IGNORED = -1
# No candidate with a lower log ratio than this is likely enough to be in a table.
LEAST_RATIO = -4
_COUNTS = "keyword", "phones", "said", "recording", "right"
# A candidate of the known word that an example may be has its probability `given`.
FACTS = np.dtype([*((name, "i4") for name in _COUNTS), ("given", "f4")])


@dataclass(frozen=True)
class Trial:
    """For each CANDIDATE of `rows`: its FACTS, the times that it stands in the index, and its
    weight in a fit or a table. `holding` is [keywords, recordings]: how often each is said there.
    """

    seconds: float
    rows: np.ndarray
    facts: np.ndarray
    copies: np.ndarray
    weights: np.ndarray
    holding: np.ndarray
    lengths: np.ndarray

    def probabilities(self, calibration: Calibration) -> np.ndarray:
        keywords, given = self.facts["keyword"], self.facts["given"]
        own = calibration.probabilities(
            self.rows, self.seconds, keywords, self.copies * (given == 0)
        )
        return np.where(given > 0, given, own)

    def only(self, chosen: np.ndarray) -> "Trial":
        names = ("rows", "facts", "copies", "weights")
        return replace(self, **{name: getattr(self, name)[chosen] for name in names})

    def cut(self, seconds: float) -> "Trial":
        """Its recordings as several indexes of about `seconds`. Each is searched for the keywords
        that it holds, and for its share of those that are never said.
        """
        count, facts = max(round(self.lengths.sum() / seconds), 1), self.facts.copy()
        parts = ((self.lengths.cumsum() - self.lengths) * count // self.lengths.sum()).astype(int)
        said = self.holding @ (parts[:, None] == np.arange(count))
        keywords, part = self.facts["keyword"], parts[facts["recording"]]
        facts["keyword"], facts["said"] = keywords * count + part, said[keywords, part]
        asked = (facts["said"] > 0) | ((self.facts["said"] == 0) & (keywords % count == part))
        return replace(self, seconds=self.seconds / count, facts=facts).only(asked)

    def repeated(self, seconds: float) -> "Trial":
        """Its recordings over and over for `seconds`. A word that is said once or twice is left in
        one copy, in a few or in all, by turns, while its false candidates are in every copy.

        A keyword's right hits together weigh what they did, so that rare words stay in view.
        """
        count, facts = round(seconds / self.lengths.sum()), self.facts.copy()
        keywords, rare = facts["keyword"], facts["said"] <= 2
        kept = np.where(rare, np.array([1, round(count**0.5), count])[keywords % 3], count)
        copies = np.where(self.holding[keywords, facts["recording"]] > 0, kept, count)
        facts["said"] *= kept
        longer = replace(self, seconds=self.seconds * count, facts=facts)
        return replace(longer, copies=copies, weights=copies / kept)


class Judge:
    """Knows what each recording of an index says."""

    def __init__(self, index: Index, corpus: Corpus) -> None:
        self.index, self.places = index, {name: at for at, name in enumerate(index.recordings)}
        self.lengths = np.array([index.recordings[name].seconds for name in self.places])
        self.saying = defaultdict(list)
        for utterance in corpus.utterances:
            timed = replace(utterance, end=utterance.start + duration(utterance))
            for word in utterance.words or ():
                self.saying[word].append(timed)
        self._owners = [
            np.array([self.places.get(name or "", -1) for name in shard.listing.names])
            for shard in index.shards
        ]

    def holding(self, keyword: Keyword) -> np.ndarray:
        said = (u.recording for word in keyword.words for u in self.saying[word])
        places = [self.places[name] for name in said if name != keyword.own]
        return np.bincount(np.array(places, int), minlength=len(self.places))

    def _recordings(self, rows: np.ndarray) -> np.ndarray:
        found = np.empty(len(rows), int)
        for number, shard in enumerate(self.index.shards):
            pieces = shard.piece_at(rows["end"][own := rows["shard"] == number] - 1)
            found[own] = self._owners[number][shard.pieces["recording"][pieces]]
        return found

    def facts(self, keyword: Keyword, rows: np.ndarray, order: np.ndarray) -> np.ndarray:
        """With their recordings and verdicts. Only the rows in `order`, best first, are shown."""
        facts = np.zeros(len(rows), FACTS)
        facts["recording"], facts["right"] = self._recordings(rows), IGNORED
        facts["right"][order] = 0
        # As `verdicts` should see the words, for a keyword that is named "k".
        labels = dict.fromkeys(keyword.longer, "k+") | dict.fromkeys(keyword.words, "k")
        near = {u.id: u for word in labels for u in self.saying[word]}.values()
        told = [
            replace(u, words=tuple(labels[w] for w in u.words or () if w in labels)) for u in near
        ]
        order = order[np.isin(facts["recording"][order], [self.places[u.recording] for u in told])]
        hits = list(as_hits(self.index, "k", rows[order], -np.arange(len(order))))
        judged = dict(verdicts(hits, told))
        facts["right"][order] = [judged.get(hit, IGNORED) for hit in hits]
        return facts

    def trial(self, keywords: Sequence[Keyword]) -> Trial:
        index, seconds, tables = self.index, self.index.speech_seconds, []
        holding = np.array([*map(self.holding, keywords)])
        found = candidates(index, [[keyword.query] for keyword in keywords], weak=True)
        known = candidates(index, [[k.known.query] for k in keywords if k.known], weak=False)
        for number, (keyword, rows) in enumerate(zip(keywords, found, strict=True)):
            rows = rows[rows["ratio"] > LEAST_RATIO]
            given, order = np.zeros(len(rows)), np.argsort(-rows["ratio"], kind="stable")
            if keyword.known:
                own = SPOKEN.probabilities(rows, seconds)
                others = keyword.known.probabilities(more := next(known), seconds)
                rows, given = np.append(rows, more), np.append(given, others)
                order = apart(rows, np.append(own, others))
            facts = self.facts(keyword, rows, order)
            facts["keyword"], facts["phones"], facts["given"] = number, keyword.phones, given
            facts["said"] = holding[number].sum()
            elsewhere = facts["recording"] != self.places.get(keyword.own, -1)
            tables.append((rows[elsewhere], facts[elsewhere]))
        rows, facts = map(np.concatenate, zip(*tables, strict=True))
        ones = np.ones(len(rows))
        return Trial(seconds, rows, facts, ones, ones, holding, self.lengths)
