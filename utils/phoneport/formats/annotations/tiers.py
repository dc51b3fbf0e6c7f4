"""Annotation tiers, as ELAN and Praat share them, and the choice of those that hold speech."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from itertools import combinations
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.text.lines import clean

# Words in tier names, from the best sign of a transcript to the weakest.
TRANSCRIPT_NAMES = (
    {"tx", "txt", "text", "transcript", "transcription", "orth", "ortho", "orthography"},
    {"utterance", "utterances", "sentence", "sentences", "phrase", "phrases", "speech"},
    {"word", "words", "wd"},
)
# fmt: off
OTHER_NAMES = {
    "ft", "fte", "ftn", "free", "translation", "translations", "gloss", "glosses", "gls", "ge",
    "gl", "lit", "mb", "morph", "morpheme", "morphemes", "ps", "pos", "note", "notes", "nt",
    "comment", "comments", "ref", "segnum", "phone", "phones", "phonemes", "syllables", "tones",
    "gesture", "gestures", "title", "interlinear", "paragraph", "lemma",
}
# fmt: on
# The tiers that hold a model's guesses, and the one that holds the corrections to them.
GUESS_NAMES, CORRECTED = {"draft", "hits"}, "corrected"
TRANSCRIPT, TRANSLATION = "transcript", "translation"
MAX_JOINED_SECONDS = 20


@dataclass(frozen=True, order=True)
class Interval:
    """Seconds in the recording. A point has `start == end`."""

    start: float
    end: float
    text: str


@dataclass(frozen=True)
class Tier:
    """Holds the labelled intervals only. `parent` names the ELAN tier that this one depends on.

    `role` is TRANSCRIPT or TRANSLATION where the file's format says so. A tier that is not `timed`
    has one interval, which is the whole recording.
    """

    name: str
    intervals: tuple[Interval, ...]
    participant: str = ""
    parent: str = ""
    points: bool = False
    role: str = field(default="", compare=False)
    timed: bool = True

    @property
    def speaker(self) -> str:
        """The participant, which ELAN users also write as `tx@Ana`, and aligners `Ana - words`."""
        name = clean(self.name)
        return clean(self.participant) or name.partition("@")[2] or name.rpartition(" - ")[0]


def matches(name: str, patterns: Iterable[str]) -> bool:
    name = clean(name).strip().casefold()
    return any(name == p or fnmatchcase(name, p) for p in (clean(p).casefold() for p in patterns))


def name_words(tier: Tier) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", clean(tier.name).partition("@")[0].lower()))


def is_guess(tier: Tier) -> bool:
    return bool(GUESS_NAMES & name_words(tier))


def _rank(tier: Tier) -> int:
    named = (rank for rank, names in enumerate(TRANSCRIPT_NAMES) if names & name_words(tier))
    return max(named, default=len(TRANSCRIPT_NAMES) + bool(tier.parent))


def _parallel(a: Tier, b: Tier) -> bool:
    """Whether two tiers label the same stretches, as a text and its translation do."""
    shared = at = 0
    for interval in a.intervals:
        while at < len(b.intervals) - 1 and b.intervals[at].end <= interval.start:
            at += 1
        shared += any(
            other.start <= (interval.start + interval.end) / 2 < other.end
            for other in b.intervals[at : at + 50]
        )
    return shared > 0.8 * len(a.intervals)


def _rivals(a: Tier, b: Tier) -> bool:
    one_speaker = a.speaker == b.speaker or not (a.speaker and b.speaker)
    return one_speaker and (_parallel(a, b) or _parallel(b, a))


def _best_named(tiers: Sequence[Tier]) -> list[Tier]:
    likely = [t for t in tiers if not OTHER_NAMES & name_words(t) and t.role != TRANSLATION]
    chosen = [
        tier
        for tier in likely
        if _rank(tier) == min(_rank(other) for other in likely if other.speaker == tier.speaker)
    ]
    return [a for a in chosen if not any(_rank(b) < _rank(a) and _rivals(a, b) for b in chosen)]


def choose_tiers(tiers: Sequence[Tier], patterns: Sequence[str], path: Path) -> list[Tier]:
    """The tiers that `patterns` name, or else the one that holds each speaker's transcript."""

    def wanted(tier: Tier) -> bool:
        """`tx` stands for `tx@Ana` too, unless there is a tier of just that name."""
        inexact = [p for p in patterns if not any(matches(other.name, [p]) for other in tiers)]
        return matches(tier.name, patterns) or matches(tier.name.partition("@")[0], inexact)

    filled = [tier for tier in tiers if tier.intervals and not tier.points]
    names = ", ".join(repr(tier.name) for tier in filled)
    if patterns:
        if filled and not any(map(wanted, tiers)):
            cause = f"has no tier {' or '.join(map(repr, patterns))}"
            raise InputError(cause, path, remedy=f"Its tiers are {names}")
        return list(filter(wanted, filled))
    if declared := [tier for tier in filled if tier.role == TRANSCRIPT]:
        return declared
    filled = [tier for tier in filled if not is_guess(tier)]
    chosen = _best_named(filled)
    chosen += [
        tier
        for tier in filled
        if CORRECTED in name_words(tier)
        and not any(tier is other or _rivals(tier, other) for other in chosen)
    ]
    if any(_rivals(a, b) for a, b in combinations(chosen, 2)) or (filled and not chosen):
        cause = f"it is unclear which of the tiers {names} holds the transcript"
        raise InputError(cause, path, remedy="Name it with --tier")
    return chosen


def join_words(intervals: Sequence[Interval]) -> list[Interval]:
    """In a tier of single words, join those that touch: a word alone is too short to learn from."""
    if any(len(interval.text.split()) > 1 for interval in intervals):
        return list(intervals)
    joined: list[Interval] = []
    for word in intervals:
        last = joined[-1] if joined else None
        if (
            last
            and abs(word.start - last.end) < 1e-3
            and word.end - last.start < MAX_JOINED_SECONDS
        ):
            joined[-1] = Interval(last.start, word.end, f"{last.text} {word.text}")
        else:
            joined.append(word)
    return joined


def free_name(name: str, taken: set[str]) -> str:
    """`name`, or `name 2` and so on; the result is added to `taken`."""
    numbered = (f"{name} {number}" for number in range(2, len(taken) + 3))
    free = name if name not in taken else next(n for n in numbered if n not in taken)
    taken.add(free)
    return free


def without_overlaps(tiers: Iterable[Tier], taken: Iterable[str] = ()) -> list[Tier]:
    """Give tiers names of their own, and move intervals that overlap to further tiers."""
    names, result = set(taken), []
    for tier in tiers:
        lanes: list[list[Interval]] = [[]]
        for interval in sorted(tier.intervals):
            lane = next((x for x in lanes if not x or x[-1].end <= interval.start + 1e-9), None)
            if lane is None:
                lanes.append([interval])
            else:
                lane.append(interval)
        result += [replace(tier, name=free_name(tier.name, names), intervals=(*x,)) for x in lanes]
    return result
