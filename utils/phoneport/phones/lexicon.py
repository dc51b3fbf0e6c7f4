"""Words and their pronunciations: listed, or made from a spelling table, a voice or the letters."""

import logging
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice, product
from pathlib import Path
from typing import Any

from phoneport.errors import InputError
from phoneport.formats.stores.atomic import write_text
from phoneport.formats.text.lines import as_field, clean
from phoneport.phones.alphabets import check_alphabet, detect_alphabet, to_ipa
from phoneport.phones.analogy import Analogy
from phoneport.phones.g2p import check_voice, espeak_phones
from phoneport.phones.inventory import Inventory, StandIns
from phoneport.phones.lexicon_file import read_entries, tidy_phones
from phoneport.phones.praat_symbols import from_praat
from phoneport.phones.spelling import (
    Spelling,
    fold,
    letters,
    normalise_words,
    read_spelling,
    whole_words,
)

log = logging.getLogger(__name__)

Pronunciation = tuple[str, ...]
# For each word in turn, its pronunciations.
Transcript = Sequence[Sequence[Pronunciation]]

# Stands among an utterance's words for speech of unknown content. It is pronounced with no phones.
UNKNOWN = "<unk>"

MAX_KEYWORD_CHARACTERS = 200
MAX_KEYWORD_PHONES = 100
MAX_VARIANTS = 16
PUNCTUATION = '.,;!?"“”„«»'
TYPED_IPA = re.compile(r"/([^/]+)/|\[([^\]]+)\]")


def _combine(words: Iterable[Sequence[Pronunciation]]) -> tuple[Pronunciation, ...]:
    return tuple(dict.fromkeys((*chain(*ways),) for ways in islice(product(*words), MAX_VARIANTS)))


@dataclass(frozen=True)
class Lexicon:
    """Phones stay exactly as the user spells them; `ipa` translates one for comparisons.

    `alphabet` is ipa, arpabet, xsampa or letters. A word that `entries` lacks is pronounced by
    `spelling`, by the eSpeak `voice`, or, where the alphabet is letters, as its letters.
    """

    entries: Mapping[str, tuple[Pronunciation, ...]]
    alphabet: str = "ipa"
    spelling: Spelling | None = None
    voice: str | None = None

    @cached_property
    def phones(self) -> tuple[str, ...]:
        """The sorted inventory, without silence."""
        return tuple(sorted({p for ways in self.entries.values() for way in ways for p in way}))

    def ipa(self, phone: str) -> str:
        return to_ipa(phone, self.alphabet)

    @cached_property
    def inventory(self) -> Inventory:
        return self.inventory_of(self.phones)

    def inventory_of(self, phones: Iterable[str]) -> Inventory:
        return Inventory({phone: self.ipa(phone) for phone in phones})

    def or_letters(self) -> "Lexicon":
        """One that knows neither words nor rules gives way to reading the letters."""
        return self if self.entries or self.has_rules else Lexicon({}, "letters")

    @cached_property
    def _by_folded(self) -> dict[str, str]:
        # Where entries differ only in case, the one in small letters comes last and wins.
        return {fold(word): word for word in sorted(self.entries)}

    @cached_property
    def _analogy(self) -> Analogy:
        return Analogy([(letters(fold(word)), ways[0]) for word, ways in self.entries.items()])

    @property
    def signs(self) -> str:
        return self.spelling.signs if self.spelling else ""

    def listed(self, word: str) -> str | None:
        """The word as `entries` spells it, if it is there."""
        if word in self.entries:
            return word
        return (
            None if self.spelling and self.spelling.keeps_case else self._by_folded.get(fold(word))
        )

    def words(self, token: str) -> tuple[str, ...]:
        """The words in a token of running text, spelled as in `entries` where they are there."""
        if "\\" not in self.signs and token not in self.entries:
            token = from_praat(token)
        bare = token.strip("".join(sign for sign in PUNCTUATION if sign not in self.signs))
        if listed := self.listed(token) or self.listed(bare):
            return (listed,)
        cased = bool(self.spelling and self.spelling.keeps_case)
        whole = whole_words(token, self.signs, cased)
        if self.alphabet == "letters" or self.spelling:
            return tuple(self.listed(word) or word for word in whole)
        for reading in (whole, normalise_words(token)):
            if all(found := [self._listed_parts(word) for word in reading]):
                return tuple(chain(*found))
        return tuple(part for word in whole for part in self._listed_parts(word) or [word])

    def _listed_parts(self, word: str) -> list[str]:
        """Allows for quotation marks, compounds, clitics such as l'eau, and morpheme breaks."""
        readings = [[word], [word.strip("'")], word.split("-"), re.findall("[^']+'?", word)]
        readings += [[re.sub("[-=]", "", word)], re.split("[-=]", word)]
        found = ([self.listed(part) or "" for part in reading] for reading in readings)
        return next(filter(all, found), [])

    def generate(self, word: str, stand_ins: StandIns | None = None) -> Pronunciation:
        """Pronounce one of `words` by rule: in letters if that is the alphabet, or else in IPA."""
        phones: Pronunciation = ()
        if self.spelling:
            phones = self.spelling.pronounce(word)
        elif self.voice:
            phones = espeak_phones([word], self.voice)[word]
        elif self.alphabet == "letters":
            phones = letters(word)
        if not phones:
            remedy = "Write it out in letters" if self.has_rules else "Add it to the lexicon"
            raise InputError(f"no pronunciation for {word!r}", remedy=remedy)
        if self.alphabet in ("ipa", "letters"):
            return phones
        return self.inventory.closest(phones, stand_ins)

    @property
    def has_rules(self) -> bool:
        return bool(self.spelling or self.voice or self.alphabet == "letters")

    def pronounce(self, word: str) -> tuple[Pronunciation, ...]:
        """Every pronunciation of `word`, the main one first."""
        if word in self.entries:
            return self.entries[word]
        if word == UNKNOWN:
            return ((),)
        if not (words := self.words(word)):
            raise InputError(f"no pronunciation for {word!r}", remedy="Write it out in letters")
        return _combine(self.entries.get(part) or [self.generate(part)] for part in words)

    def _pronounce_or_guess(self, word: str) -> tuple[Pronunciation, ...]:
        if word in self.entries or self.has_rules:
            return self.pronounce(word)
        if any(map(str.isdigit, word)) or not (guess := self._analogy.pronounce(letters(word))):
            remedy = "Add it to the lexicon, or type it in IPA between slashes"
            raise InputError(f"no pronunciation for {word!r}", remedy=remedy)
        log.warning(
            "%r is not in the lexicon; guessed from similar words: %s", word, " ".join(guess)
        )
        return (guess,)

    def _keyword_words(self, text: str) -> list[str]:
        tokens = [text] if self.listed(text) else text.split()
        return [word for token in tokens for word in self.words(token)]

    def pronounce_keyword(
        self, text: str, inventory: Inventory | None = None, pause: str | None = None
    ) -> tuple[Pronunciation, ...]:
        """A word, a phrase or /IPA/, in the phones of `inventory` (by default, this lexicon's).

        `pause`, if given, stands between the words of a phrase.
        """
        inventory, text = inventory or self.inventory, clean(text).strip()
        too_long = InputError(
            f"the keyword {text[:30]!r}... is longer than the limit of {MAX_KEYWORD_CHARACTERS} "
            f"characters or {MAX_KEYWORD_PHONES} phones",
            remedy="Search for a part of it",
        )
        if len(text) > MAX_KEYWORD_CHARACTERS:
            raise too_long
        if text not in self.entries and (typed := TYPED_IPA.fullmatch(text)):
            ways: Sequence[Pronunciation] = [inventory.parse(typed[1] or typed[2])]
        else:
            gap = [pause] if pause else []
            said = map(self._pronounce_or_guess, self._keyword_words(text))
            ways = _combine(
                [(*gap[:place], *inventory.adopt(way, self.ipa)) for way in word]
                for place, word in enumerate(said)
            )
        if not all(ways):
            raise InputError(f"no pronunciation for {text!r}", remedy="Write it out in letters")
        if max(map(len, ways)) > MAX_KEYWORD_PHONES:
            raise too_long
        return tuple(dict.fromkeys(ways))

    def stand_ins(self, keyword: str, inventory: Inventory | None = None) -> StandIns:
        """The sounds of a keyword that `inventory` lacks, each with the phones used instead."""
        inventory, text = inventory or self.inventory, clean(keyword).strip()
        found: StandIns = {}
        if text not in self.entries and (typed := TYPED_IPA.fullmatch(text)):
            inventory.parse(typed[1] or typed[2], found)
            return found
        for word in self._keyword_words(text):
            ways = self.entries.get(word) or (
                [self.generate(word, found)] if self.has_rules else []
            )
            for way in ways:
                inventory.adopt(way, self.ipa, found)
        return found

    def to_json(self) -> dict[str, Any]:
        rules = self.spelling and {key: " ".join(p) for key, p in self.spelling.rules.items()}
        return {
            "entries": {w: [" ".join(way) for way in ways] for w, ways in self.entries.items()},
            "alphabet": self.alphabet,
            "spelling": rules,
            "voice": self.voice,
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Lexicon":
        entries, rules = stored["entries"].items(), stored.get("spelling")
        return cls(
            {word: tuple(tuple(way.split()) for way in ways) for word, ways in entries},
            stored.get("alphabet", "ipa"),
            Spelling({key: tuple(said.split()) for key, said in rules.items()}) if rules else None,
            stored.get("voice"),
        )


def read_lexicon(
    path: Path,
    encoding: str | None = None,
    alphabet: str | None = None,
    errors: list[InputError] | None = None,
) -> Lexicon:
    """`alphabet` (ipa, arpabet or xsampa) is told from the phones unless it is given."""
    check_alphabet(alphabet)
    lexicon = Lexicon(read_entries(path, encoding, errors))
    chosen = alphabet or detect_alphabet(lexicon.phones)
    if chosen != (alphabet or "ipa"):
        log.info("%s: reading the phones as %s (--alphabet chooses another)", path, chosen)
    return Lexicon(tidy_phones(lexicon.entries, chosen, path), chosen)


def write_lexicon(path: Path, lexicon: Lexicon) -> None:
    """Kaldi's lexicon.txt."""
    entries = sorted(lexicon.entries.items())
    write_text(path, "".join(f"{as_field(w)} {' '.join(p)}\n" for w, ways in entries for p in ways))


def build_lexicon(
    lexicon: Path | None = None,
    spelling: Path | None = None,
    voice: str | None = None,
    alphabet: str | None = None,
    encoding: str | None = None,
    errors: list[InputError] | None = None,
) -> Lexicon:
    """A lexicon file, rules for the words that it lacks, or both. With neither, the letters."""
    if spelling and voice:
        raise InputError("a spelling table and a voice were both given", remedy="Choose one")
    check_alphabet(alphabet)
    if alphabet and not (lexicon or spelling):
        remedy = "Give one with --lexicon or --spelling"
        raise InputError("--alphabet describes a lexicon or a spelling table", remedy=remedy)
    if not (lexicon or spelling or voice):
        return Lexicon({}, "letters")
    if voice:
        check_voice(voice)
    listed = read_lexicon(lexicon, encoding, alphabet, errors) if lexicon else Lexicon({})
    rules = read_spelling(spelling, encoding, None if lexicon else alphabet) if spelling else None
    return replace(listed, spelling=rules, voice=voice)
