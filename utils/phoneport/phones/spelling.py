"""Words in running text, their letters, and the user's table from spelling to IPA."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.text.lines import read_lines
from phoneport.phones.ipa import segment
from phoneport.phones.word_table import split_rows

# Keyboards and word processors swap these freely, so they are one letter.
APOSTROPHES = str.maketrans(dict.fromkeys("’‘ʼꞌꞋ´`′", "'") | dict.fromkeys("‐‑", "-"))
# Silent inside a word, punctuation outside it.
JOINERS = "-=:·\u200c\u200d"
DIACRITIC = "\u0300-\u036f\u1ab0-\u1aff\u1dc0-\u1dff"
SILENT = {"", "-", "∅", "Ø", "NULL", '""'}
_WORD_PART = rf"(?:[^\W_]|[{DIACRITIC}\u0900-\u0dff˥-˩'’=:-])"
_INSIDE = re.compile(rf"(?<={_WORD_PART})[.~<>()\[\]{{}}+_‿^*|#!?@%$&°↑↓↗↘]+(?={_WORD_PART})")
_QUESTION = "\ue000"
ARROW = re.compile(r"^(?:[-=]*>|=|→)\s+")


def nfc(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def fold(text: str, keep_case: bool = False) -> str:
    """The form in which spellings are compared."""
    text = text.translate(APOSTROPHES)
    return nfc(text if keep_case else text.lower())


def _is_letter(char: str) -> bool:
    category = unicodedata.category(char)
    return category[0] in "LMN" or char == "'" or (category == "Sk" and not char.isascii())


def normalise_words(text: str, also_letters: str = "", keep_case: bool = False) -> tuple[str, ...]:
    """Lower-case words without punctuation. Apostrophes, tone marks and digits stay."""

    def in_word(char: str) -> bool:
        return _is_letter(char) or char in JOINERS or char in also_letters

    edges = "".join(char for char in JOINERS if char not in also_letters)
    text = fold(text, keep_case).replace("--", " ")
    runs = ("".join(run).strip(edges) for inside, run in groupby(text, in_word) if inside)
    return tuple(word for word in runs if word.strip("'"))


def whole_words(text: str, also_letters: str = "", keep_case: bool = False) -> tuple[str, ...]:
    """As `normalise_words`, but a sign inside a word, as in s<um>ulat or ka~kain, does not end it.

    A question mark between letters stays, as a glottal stop.
    """

    def inside(found: re.Match[str]) -> str:
        signs, following = found[0], text[found.end()]
        ends_sentence = ".." in signs or (signs[-1] in ".?!" and following.isupper())
        if set(signs) & set(also_letters) or (ends_sentence and not keep_case):
            return signs
        return _QUESTION if signs == "?" else ""

    words = normalise_words(_INSIDE.sub(inside, text), also_letters + _QUESTION, keep_case)
    return tuple(word.replace(_QUESTION, "?") for word in words)


def letters(word: str) -> tuple[str, ...]:
    """Each letter with its diacritics. Hangul falls into jamo; Indic vowel signs stand alone."""
    clusters = re.findall(f".[{DIACRITIC}]*", unicodedata.normalize("NFD", word))
    return tuple(nfc(c) for c in clusters if _is_letter(c[0]) and not c[0].isnumeric())


@dataclass(frozen=True)
class Spelling:
    """Letters or groups of letters, and the IPA phones of each. The longest match wins."""

    rules: Mapping[str, tuple[str, ...]]

    @cached_property
    def keeps_case(self) -> bool:
        """Whether a capital stands for another sound than its small letter."""
        return any(self.rules.get(key.lower(), said) != said for key, said in self.rules.items())

    @cached_property
    def signs(self) -> str:
        """Punctuation that this spelling uses as letters, such as ? for a glottal stop."""
        return "".join({c for key, said in self.rules.items() for c in key if said})

    @cached_property
    def _decomposed(self) -> dict[str, tuple[str, ...]]:
        keys = (unicodedata.normalize("NFD", fold(key, self.keeps_case)) for key in self.rules)
        return dict(zip(keys, self.rules.values(), strict=True))

    def _match(self, text: str, at: int) -> str | None:
        """The longest rule here that does not part a letter from a mark that has no rule."""
        for end in range(min(len(text), at + max(map(len, self._decomposed))), at, -1):
            rest = text[end : end + 1]
            if rest and unicodedata.combining(rest) and rest not in self._decomposed:
                continue
            for piece in (text[at:end], text[at:end].lower()):
                if piece in self._decomposed:
                    return text[at:end]
        return None

    def pronounce(self, word: str) -> tuple[str, ...]:
        text, at = unicodedata.normalize("NFD", fold(word, self.keeps_case)), 0
        phones: list[str] = []
        while at < len(text):
            if (piece := self._match(text, at)) is None:
                if text[at] not in f"{JOINERS}'":
                    letter = nfc(re.findall(f".[{DIACRITIC}]*", text[at:])[0])
                    cause = f"no pronunciation for {word!r}: the spelling table has no {letter!r}"
                    raise InputError(cause, remedy="Add it to the table")
                at += 1
                continue
            for phone in self._decomposed.get(piece, self._decomposed.get(piece.lower(), ())):
                if phones and unicodedata.category(phone[0]) in ("Mn", "Lm", "Sk"):
                    phones[-1] = nfc(phones[-1] + phone)
                else:
                    phones.append(phone)
            at += len(piece)
        return tuple(phones)


def read_spelling(path: Path, encoding: str | None = None) -> Spelling:
    """Lines of `letters IPA`. A mark can be listed alone, on a dotted circle."""
    rules: dict[str, tuple[str, ...]] = {}
    lines = [
        (number, line.partition(" # ")[0])
        for number, line in read_lines(path, encoding, indented=True)
        if not line.lstrip().startswith("#")
    ]
    for number, written, sounds in split_rows(lines, path):
        key = written.replace("◌", "")
        sounds = ARROW.sub("", sounds).split("\t")[0].replace("◌", "").strip("/[] ")
        said = (
            () if sounds in SILENT else tuple(sounds.split()) if " " in sounds else segment(sounds)
        )
        if not key or ", " in sounds or rules.setdefault(key, said) != said:
            cause = f"{written!r} has two pronunciations" if key else "the spelling is empty"
            remedy = "Keep one rule for each spelling, and put exceptions in a lexicon"
            raise InputError(cause, path, number, remedy)
    if not any(rules.values()):
        raise InputError("holds no spelling rules", path, remedy="Write lines such as: sh ʃ")
    return Spelling(rules)
