"""The transcripts that an index holds, with each word's time."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from phoneport.errors import InputError
from phoneport.formats.keywords.hits import Hit
from phoneport.formats.stores.store import HEADER, REMAKE, read_header, write_store
from phoneport.phones.lexicon import TYPED_IPA, UNKNOWN, Lexicon, Pronunciation
from phoneport.phones.spelling import fold
from phoneport.search.queries import Form, Pattern
from phoneport.search.tones import toneless

KIND = "index transcripts"
# What is left of the probability of a hit where the transcript has other words.
CONTRADICTED = 0.1
_SAME_PLACE = 0.3


class Sentence(NamedTuple):
    """`text` is as it was typed. `words` are the spoken ones, each with its start and end."""

    recording: str
    channel: int
    start: float
    end: float
    speaker: str
    text: str
    translation: str
    words: Sequence[tuple[str, float, float]]


def write_transcripts(
    path: Path, sentences: Sequence[Sentence], sounds: Mapping[str, Pronunciation], **more: Any
) -> None:
    write_store(path, KIND, {"sentences": sentences, "sounds": sounds, **more}, {})


def read_sentences(path: Path) -> tuple[list[Sentence], dict[str, Any]]:
    """The sentences, and the rest of the header."""
    header = read_header(path, KIND)
    try:
        return [Sentence(*row) for row in header["sentences"]], header
    except (KeyError, TypeError):
        raise InputError("is truncated or damaged", path / HEADER, remedy=REMAKE) from None


def _holds(word: Sequence[str], part: Sequence[str], open_start: bool, open_end: bool) -> bool:
    spare = len(word) - len(part)
    places = (at for at in range(spare + 1) if (open_start or not at) and (open_end or at == spare))
    return any(word[at : at + len(part)] == part for at in places)


def _toneless(word: Sequence[str]) -> Sequence[str]:
    return toneless(word) if isinstance(word, str) else tuple(map(toneless, word))


def _shared(hit: Hit, start: float, end: float) -> float:
    return min(hit.end, end) - max(hit.start, start)


class Transcripts:
    """`lexicon` is the one by which the sentences were cut into words."""

    def __init__(self, paths: Iterable[Path], lexicon: Lexicon) -> None:
        self._lexicon, self.sentences = lexicon, list[Sentence]()
        self._sounds: dict[str, Pronunciation] = {}
        for sentences, header in map(read_sentences, paths):
            self.sentences += sentences
            self._sounds |= {word: tuple(phones) for word, phones in header["sounds"].items()}

    def _spelled(self, word: str) -> str:
        """Case and the breaks between morphemes do not tell words apart."""
        folded = fold(word, bool(self._lexicon.spelling and self._lexicon.spelling.keeps_case))
        return "".join(c for c in folded if c not in "-=" or c in self._lexicon.signs)

    @cached_property
    def _places(self) -> dict[str, list[tuple[Sentence, int]]]:
        places = defaultdict(list)
        for sentence in self.sentences:
            for place, (word, _, _) in enumerate(sentence.words):
                places[word].append((sentence, place))
        places.pop(UNKNOWN, None)
        return dict(places)

    @cached_property
    def _spellings(self) -> dict[str, str]:
        return {word: self._spelled(word) for word in self._places}

    def _words_like(self, read: Callable[[str], Sequence[str]], *like: Any) -> set[str]:
        part, open_start, open_end, any_tone = like
        if any_tone:
            like = _toneless(part), open_start, open_end, False
            return self._words_like(lambda word: _toneless(read(word)), *like)
        if not (open_start or open_end):
            return {word for word in self._places if read(word) == part}
        return {word for word in self._places if _holds(read(word), part, open_start, open_end)}

    def _slots(self, pattern: Pattern, forms: Iterable[Form]) -> list[set[str]]:
        """For each word of the pattern, the words of the transcripts that may stand there."""
        if TYPED_IPA.fullmatch(pattern.text):
            return [
                {w for form in forms for w in self._words_like(self._sounds.__getitem__, *form)}
            ]
        tokens = pattern.text.split()
        parts = [self._spelled(word) for token in tokens for word in self._lexicon.words(token)]
        return [
            self._words_like(
                self._spellings.__getitem__,
                part,
                pattern.open_start and place == 1,
                pattern.open_end and place == len(parts),
                pattern.any_tone,
            )
            for place, part in enumerate(parts, 1)
        ]

    def find(self, keyword: str, patterns: Mapping[Pattern, Sequence[Form]]) -> list[Hit]:
        """Each occurrence once, in order. IPA is compared with the words' pronunciations."""
        found = {}
        for slots in filter(None, (self._slots(*pair) for pair in patterns.items())):
            for sentence, place in (pair for word in slots[0] for pair in self._places[word]):
                run = sentence.words[place : place + len(slots)]
                if len(run) == len(slots) and all(
                    w[0] in s for w, s in zip(run, slots, strict=True)
                ):
                    hit = Hit(keyword, sentence.recording, run[0][1], run[-1][2], 1.0, 1.0)
                    found[id(sentence), place] = replace(
                        told(hit, sentence), source="transcript", channel=sentence.channel
                    )
        return sorted(found.values(), key=lambda hit: (hit.recording, hit.start, hit.speaker))

    @cached_property
    def _by_recording(self) -> dict[str, tuple[list[Sentence], list[float]]]:
        """The sentences by start, and the latest end up to each."""
        own = defaultdict(list)
        for sentence in sorted(self.sentences, key=lambda sentence: sentence.start):
            own[sentence.recording].append(sentence)
        return {k: (v, list(accumulate((s.end for s in v), max))) for k, v in own.items()}

    def around(self, hit: Hit) -> Iterator[Sentence]:
        """The sentences that hold the middle of the hit, on any channel."""
        sentences, ends = self._by_recording.get(hit.recording, ([], []))
        middle = (hit.start + hit.end) / 2
        for at in range(bisect(ends, middle), len(sentences)):
            if sentences[at].start > middle:
                break
            if sentences[at].end > middle:
                yield sentences[at]


def told(hit: Hit, sentence: Sentence) -> Hit:
    """The hit with what its sentence tells of it."""
    return replace(
        hit, speaker=sentence.speaker, sentence=sentence.text, translation=sentence.translation
    )


def same_place(hit: Hit, other: Hit) -> bool:
    shorter = min(hit.end - hit.start, other.end - other.start)
    return _shared(hit, other.start, other.end) > _SAME_PLACE * shorter


def has_words_at(sentence: Sentence, hit: Hit) -> bool:
    """Whether the transcriber heard some known word where the hit lies."""
    known = (word for word in sentence.words if word[0] != UNKNOWN)
    covered = sum(max(_shared(hit, start, end), 0) for _, start, end in known)
    return covered > _SAME_PLACE * (hit.end - hit.start)
