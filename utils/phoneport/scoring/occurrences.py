"""Where keywords are really spoken: by transcripts, by word times, or as NIST's F4DE finds them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Utterance
from phoneport.formats.kaldi.ctm import Token
from phoneport.formats.keywords.hits import Hit
from phoneport.formats.keywords.nist import Excerpt, by_recording

TOLERANCE_SECONDS = 0.5
# Fragments and filled pauses. F4DE starts no occurrence with one.
NOT_WORDS = ("frag", "fp")

Span = tuple[float, float]


@dataclass(frozen=True)
class Reference:
    """`spans` are the occurrences by (keyword, recording); `seconds` is the audio searched."""

    keywords: Sequence[str]
    spans: Mapping[tuple[str, str], Sequence[Span]]
    seconds: float


def _runs(
    keywords: Mapping[str, str], passages: Iterable[Sequence[Token]], ignore_case: bool = True
) -> Iterator[tuple[str, Sequence[Token]]]:
    """The name of each of `keywords` with the words of a passage that say its text.

    A phrase's words are at most 0.5 s apart. F4DE only ever heeds the case of the first.
    """
    fold, by_first_word = str.lower if ignore_case else str, defaultdict(list)
    for name, text in keywords.items():
        by_first_word[fold(text.split()[0])].append((name, text.lower().split()))
    for words in passages:
        for place, word in enumerate(words):
            for name, wanted in by_first_word.get(fold(word.text), ()):
                run = words[place : place + len(wanted)]
                gaps = (round(after.start - before.end, 4) for before, after in pairwise(run))
                said = word.subtype not in NOT_WORDS and [w.text.lower() for w in run] == wanted
                if said and all(gap <= TOLERANCE_SECONDS for gap in gaps):
                    yield name, run


def _spans(runs: Iterable[tuple[str, Sequence[Token]]]) -> dict[tuple[str, str], list[Span]]:
    spans = defaultdict(list)
    for name, run in runs:
        spans[name, run[0].recording].append((run[0].start, run[-1].end))
    return dict(spans)


def _turns(words: Iterable[Token]) -> Iterable[list[Token]]:
    """Each speaker's words on each channel, in order."""
    passages = defaultdict(list)
    for word in sorted(words, key=lambda word: word.start):
        passages[word.recording, word.channel, word.speaker].append(word)
    return passages.values()


def find_occurrences(
    keywords: Sequence[str], passages: Iterable[tuple[str, Sequence[tuple[str, float, float]]]]
) -> dict[tuple[str, str], list[Span]]:
    """Spans of keywords and phrases in passages: (recording, its (word, start, end) in order)."""
    tokens = ([Token(name, a, b, word) for word, a, b in words] for name, words in passages)
    return _spans(_runs({keyword: keyword for keyword in keywords}, tokens))


def timed_reference(
    keywords: Sequence[str], words: Iterable[Token], excerpts: Sequence[Excerpt]
) -> Reference:
    """From word times on any channel. Only words whose midpoint is in an excerpt count."""
    excerpts_of, heard = by_recording(excerpts), []
    for word in words:
        middle = (word.start + word.end) / 2
        if own := [e for e in excerpts_of(word.recording) if e.start <= middle <= e.end]:
            heard.append(replace(word, recording=own[0].recording))
    spans = _spans(_runs({keyword: keyword for keyword in keywords}, _turns(heard)))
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


class Evaluation:
    """An ECF's rules. Each channel of a recording is scored as a recording of its own."""

    def __init__(self, excerpts: Sequence[Excerpt]) -> None:
        self.excerpts, self._excerpts_of = excerpts, by_recording(excerpts)

    @property
    def seconds(self) -> int:
        """An excerpt counts until the next of its recording starts, whatever their channels.

        One side of a split call counts half, so that the call counts once.
        """
        total = 0.0
        for name in dict.fromkeys(excerpt.recording for excerpt in self.excerpts):
            own = sorted(self._excerpts_of(name), key=lambda e: (e.start, e.end))
            for excerpt, limit in zip(own, [*(e.start for e in own[1:]), math.inf], strict=True):
                share = 0.5 if excerpt.source_type == "splitcts" else 1
                total += share * (min(excerpt.end, limit) - excerpt.start)
        return round(total)

    def _track(self, item: Hit | Token, channel: int) -> str | None:
        """None unless it lies wholly in an excerpt."""
        end = item.end if isinstance(item, Hit) else round(item.end, 4)
        for e in self._excerpts_of(item.recording):
            if e.channel == channel and e.start <= item.start and end <= round(e.end, 4):
                return f"{e.recording}, channel {channel}"
        return None

    def hits(self, hits: Iterable[Hit]) -> list[Hit]:
        """Those that are scored, to be judged by `reference`."""
        return [replace(h, recording=name) for h in hits if (name := self._track(h, h.channel))]

    def reference(
        self, keywords: Mapping[str, str], words: Iterable[Token], ignore_case: bool = True
    ) -> Reference:
        """`keywords` is the text by kwid. A phrase counts if its first word is in an excerpt."""
        runs = (
            (kwid, [replace(run[0], recording=name), *run[1:]])
            for kwid, run in _runs(keywords, _turns(words), ignore_case)
            if (name := self._track(run[0], (run[0].channel or 0) + 1))
        )
        return Reference(list(keywords), _spans(runs), self.seconds)
