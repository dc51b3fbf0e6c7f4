"""From a keyword's candidates to its hits, by transcripts, marks, filters and a threshold."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from phoneport.formats.keywords.hits import Hit
from phoneport.formats.keywords.marks import Mark
from phoneport.search.recordings import Recording
from phoneport.search.transcripts import (
    CONTRADICTED,
    Sentence,
    Transcripts,
    has_words_at,
    same_place,
    told,
)

# The probability from which a hit is shown. On dev data it gives the best F, or nearly.
THRESHOLD = 0.3
# Candidates under the threshold that are kept for detection curves.
_RUNNERS_UP, _RUNNERS_UP_AN_HOUR, _MOST_RUNNERS_UP = 30, 40, 2000


def runners_up(seconds: float) -> int:
    return round(min(_RUNNERS_UP + _RUNNERS_UP_AN_HOUR * seconds / 3600, _MOST_RUNNERS_UP))


@dataclass(frozen=True)
class Decider:
    """`more` hits under the threshold are kept, and at most `limit` in all.

    Only hits that are `wanted` count.
    """

    threshold: float
    more: int = 0
    limit: int | None = None
    wanted: Callable[[Hit], bool] = lambda hit: True
    recordings: Mapping[str, Recording] = field(default_factory=dict)
    transcripts: Transcripts | None = None
    marks: Collection[Mark] = ()

    def _sentence(self, hit: Hit) -> Sentence | None:
        if not self.transcripts:
            return None
        recording = self.recordings.get(hit.recording)
        apart = bool(recording and len({turn[0] for turn in recording.turns}) > 1)
        around = self.transcripts.around(hit)
        return next((s for s in around if s.channel == hit.channel or not apart), None)

    def _placed(self, hit: Hit, sentence: Sentence | None) -> Hit:
        if sentence:
            return told(hit, sentence)
        recording = self.recordings.get(hit.recording)
        speaker = recording.speaker((hit.start + hit.end) / 2, hit.channel) if recording else ""
        return replace(hit, speaker=speaker)

    def _certain(self, keyword: str, written: Sequence[Hit], marks: Sequence[Mark]) -> list[Hit]:
        """What the transcripts hold and nobody marked wrong, then what else was marked right."""
        hits = [h for h in written if not any(m.covers(h) and not m.right for m in marks)]
        for mark in marks:
            hit = Hit(keyword, mark.recording, mark.start, mark.end, 1.0, 1.0, source="mark")
            near = (other for other in hits if other.recording == mark.recording)
            if mark.right and not any(same_place(hit, other) for other in near):
                hits.append(self._placed(hit, self._sentence(hit)))
        return hits

    def _heard(
        self, candidates: Iterable[Hit], settled: Iterable[Hit], spelled: bool
    ) -> Iterator[tuple[float, Hit]]:
        """The candidates that nothing has settled, each with its score before the transcripts."""
        taken = defaultdict(list)
        for hit in settled:
            taken[hit.recording].append(hit)
        for hit in candidates:
            if any(same_place(hit, other) for other in taken.get(hit.recording, ())):
                continue
            before, sentence = hit.score, self._sentence(hit)
            if spelled and sentence and has_words_at(sentence, hit):
                hit = replace(hit, score=before * CONTRADICTED, confidence=before * CONTRADICTED)
            yield before, self._placed(hit, sentence)

    def __call__(
        self,
        keyword: str,
        candidates: Iterable[Hit],
        written: Sequence[Hit] = (),
        spelled: bool = False,
    ) -> tuple[list[Hit], Hit | None]:
        """The hits, best first, and the best candidate under the threshold.

        `candidates` come best first, and are read only as far as needed. `written` are the
        keyword's occurrences in the transcripts: all that there are, if it is `spelled`.
        """
        marks = [m for m in self.marks if m.keyword.casefold() == keyword.casefold()]
        passed = list(filter(self.wanted, self._certain(keyword, written, marks)))
        certain, under, plainly_under = len(passed), list[Hit](), 0
        for before, hit in self._heard(candidates, [*written, *(m.hit for m in marks)], spelled):
            if self.limit is not None and len(passed) >= self.limit:
                break
            if self.wanted(hit):
                decision = hit.score >= self.threshold
                (passed if decision else under).append(replace(hit, decision=decision))
                plainly_under += before < self.threshold
            if plainly_under > self.more:
                break
        under.sort(key=lambda hit: -hit.score)
        heard = sorted(passed[certain:], key=lambda hit: -hit.score)
        # A lattice's scores have no upper bound, and what is certain must still come first.
        top = max((hit.score for hit in heard), default=0)
        known = [replace(hit, score=max(hit.score, top)) for hit in passed[:certain]]
        return [*known, *heard, *under[: self.more]][: self.limit], next(iter(under), None)
