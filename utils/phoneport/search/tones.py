"""Searching without regard to tone."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import chain

from phoneport.acoustic.neural.tone import split_tone
from phoneport.phones.ipa import TONES
from phoneport.phones.lexicon import TYPED_IPA, Lexicon
from phoneport.phones.spelling import fold
from phoneport.search.queries import Pattern

_ACCENTED = re.compile(".[\u0300-\u036f\u1dc0-\u1dff]+")
# Tone letters and digits may stand after the syllable. A number by itself is a word.
_AFTER = re.compile(rf"(?<=[^\s\d/\[])[{TONES}0-6]+")


@lru_cache(1 << 16)
def toneless(text: str) -> str:
    """A word or a phone without its tone accents, tone letters and tone digits."""
    bare = _AFTER.sub("", unicodedata.normalize("NFD", text))
    return unicodedata.normalize("NFC", _ACCENTED.sub(lambda at: split_tone(at[0])[0], bare))


def _has_tone(text: str) -> bool:
    return toneless(text) != unicodedata.normalize("NFC", text)


def same_but_for_tone(phones: Sequence[str], lexicon: Lexicon) -> list[tuple[int, ...]]:
    """For each phone, the places of those that differ from it in tone alone, with its own."""
    # Two letters may have one sound, and their sounds have no accents.
    bare = [toneless(p if lexicon.alphabet == "letters" else lexicon.ipa(p)) for p in phones]
    places = defaultdict(list)
    for place, sound in enumerate(bare):
        places[sound].append(place)
    return [tuple(places[sound]) for sound in bare]


class Tones:
    """How a lexicon's keywords mark tone."""

    def __init__(self, lexicon: Lexicon) -> None:
        self._lexicon = lexicon

    @cached_property
    def _are_written(self) -> bool:
        """Where the sounds have no tones, an accent marks something else, as in Czech."""
        lexicon = self._lexicon
        rules = lexicon.spelling.rules if lexicon.spelling else {}
        sounds = map(lexicon.ipa, chain(lexicon.phones, *rules.values()))
        spellings = chain(rules, lexicon.entries)
        return lexicon.alphabet == "letters" or (
            any(map(_has_tone, sounds)) and any(map(_has_tone, spellings))
        )

    def settle(self, pattern: Pattern, tone: bool | None) -> Pattern:
        """Unless the pattern or `tone` says so, tone counts if it was typed, or cannot be."""
        if pattern.any_tone is not None:
            return pattern
        if tone is None:
            could = TYPED_IPA.fullmatch(pattern.text) or self._are_written
            tone = _has_tone(pattern.text) or not could
        return pattern._replace(any_tone=not tone)

    @cached_property
    def _entries(self) -> dict[str, str]:
        return {toneless(fold(word)): word for word in self._lexicon.entries}

    def as_listed(self, pattern: Pattern) -> str:
        """Its text, with each word that is listed only with other tones spelled as it is there."""
        lexicon, text = self._lexicon, pattern.text
        if not pattern.any_tone or lexicon.listed(text) or TYPED_IPA.fullmatch(text):
            return text
        return " ".join(
            word if lexicon.listed(word) else self._entries.get(toneless(fold(word)), word)
            for word in text.split()
        )
