"""The free translations that lie in other tiers than the transcript."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

from phoneport.formats.annotations.tiers import TRANSLATION, Interval, Tier, name_words
from phoneport.formats.text.lines import clean

# fmt: off
TRANSLATION_NAMES = {
    "ft", "fte", "ftn", "ftr", "free", "translation", "translations", "transl", "traduction",
    "traducción", "traduccion", "tradução", "traducao", "übersetzung", "перевод", "terjemahan",
}
# The languages that fieldwork is most often translated into.
LANGUAGE_NAMES = {
    "english", "eng", "en", "spanish", "español", "espanol", "castellano", "spa", "es", "french",
    "français", "francais", "fra", "fr", "portuguese", "português", "por", "pt", "russian",
    "русский", "rus", "ru", "german", "deutsch", "deu", "indonesian", "indonesia", "chinese",
    "mandarin", "arabic", "swahili", "hindi", "nepali", "pisin", "bislama", "inglés", "anglais",
}
FINER_NAMES = {"word", "words", "morph", "gloss", "glosses", "ge", "title", "note", "notes"}
# fmt: on
MISSING = re.compile(r"\[\w+\]|\W*")

Spoken = tuple[Interval, Tier]


def _rank(tier: Tier) -> int | None:
    words = name_words(tier)
    if tier.role:
        return 0 if tier.role == TRANSLATION else None
    # FLEx calls a phrase's translation its gloss.
    if words & TRANSLATION_NAMES or {"phrase", "gls"} <= words:
        return 1
    return 2 if words & LANGUAGE_NAMES and not words & FINER_NAMES else None


def _translating_tier(tier: Tier, others: Sequence[Tier]) -> Tier | None:
    def fit(other: Tier) -> tuple[bool, bool, int]:
        related = bool(other.parent) and other.parent in (tier.name, tier.parent)
        return not related, other.speaker != tier.speaker, _rank(other) or 0

    def is_anothers(other: Tier) -> bool:
        return bool(other.speaker and tier.speaker) and other.speaker != tier.speaker

    return min((other for other in others if not is_anothers(other)), key=fit, default=None)


def _shared(a: Interval, b: Interval) -> float:
    """The part of their joint span that both cover, if that is half of the shorter one."""
    if (a.start, a.end) == (b.start, b.end):
        return 1.0
    both = min(a.end, b.end) - max(a.start, b.start)
    enough = both > 0 and 2 * both >= min(a.end - a.start, b.end - b.start)
    return both / (max(a.end, b.end) - min(a.start, b.start)) if enough else 0.0


def translations(spoken: Sequence[Spoken], tiers: Sequence[Tier]) -> list[str]:
    """One for each of `spoken`, which is in order of time; empty where there is none."""
    transcripts = {id(tier): tier for _, tier in spoken}
    others = [t for t in tiers if t.intervals and id(t) not in transcripts and _rank(t) is not None]
    source = {key: _translating_tier(tier, others) for key, tier in transcripts.items()}
    found: dict[int, list[str]] = defaultdict(list)
    for other in others:
        own = [at for at, (_, tier) in enumerate(spoken) if source[id(tier)] is other]
        starts = [spoken[at][0].start for at in own]
        reached = list(accumulate((spoken[at][0].end for at in own), max))
        for label in (i for i in other.intervals if not MISSING.fullmatch(i.text.strip())):
            near = own[bisect_left(reached, label.start) : bisect_left(starts, label.end)]
            share, at = max(((_shared(label, spoken[at][0]), -at) for at in near), default=(0, 0))
            if share:
                found[-at] += clean(label.text).split()
    return [" ".join(found[at]) for at in range(len(spoken))]
