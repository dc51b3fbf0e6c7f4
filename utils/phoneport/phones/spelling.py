"""Words in running text, their letters, and the user's table from spelling to IPA."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from pathlib import Path

from phoneport.errors import InputError
from phoneport.phones.ipa import STRESS, TONES, attach_marks
from phoneport.phones.letter_sounds import MODIFIERS, is_silent, letter_sound
from phoneport.phones.spelling_file import read_rules

# Keyboards and word processors swap these freely, so they are one letter.
APOSTROPHES = str.maketrans(dict.fromkeys("’‘ʼꞌꞋ´`′", "'") | dict.fromkeys("‐‑", "-"))
# Silent inside a word, punctuation outside it.
JOINERS = "-=:·\u200c\u200d"
DIACRITIC = "\u0300-\u036f\u1ab0-\u1aff\u1dc0-\u1dff"
_MODIFIER = re.compile(f"[{MODIFIERS}]")
_WORD_PART = rf"(?:[^\W_]|[{DIACRITIC}\u0900-\u0dff˥-˩'’=:-])"
_INSIDE = re.compile(rf"(?<={_WORD_PART})[.~<>()\[\]{{}}+_‿^*|#!?@%$&°↑↓↗↘]+(?={_WORD_PART})")
# Stands for a question mark that is a letter. Unicode never gives it to a character.
_QUESTION = "\ufdd0"


def nfc(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def fold(text: str, keep_case: bool = False) -> str:
    """The form in which spellings are compared."""
    text = text.translate(APOSTROPHES)
    return nfc(text if keep_case else text.lower())


def _is_letter(char: str) -> bool:
    category = unicodedata.category(char)
    # Old phonetic fonts keep their letters among the characters for private use.
    if category[0] in "LMN" or category == "Co" or char in "'\ufffd":
        return True
    return category == "Sk" and not char.isascii()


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
    spoken = (word for word in words if _MODIFIER.sub("", word) or set(word) & set(also_letters))
    return tuple(word.replace(_QUESTION, "?") for word in spoken)


def letters(word: str) -> tuple[str, ...]:
    """Each letter with its diacritics, length and tone. Stress and digits are silent.

    Hangul falls into jamo, and Indic vowel signs stand alone. A question mark is a glottal stop,
    and so is a 7, unless the word has other digits.
    """
    glottal = "?7" if {*re.findall(r"\d", word)} == {"7"} and not word.isdigit() else "?"

    def sounds(char: str) -> bool:
        if char in glottal or _MODIFIER.match(char):
            return True
        return (
            _is_letter(char)
            and not (char.isnumeric() and not char.isalpha())
            and not is_silent(char)
        )

    marks = f"[{DIACRITIC}\u3099\u309a]*"
    clusters = re.findall(f".{marks}", unicodedata.normalize("NFD", word))
    kept = [nfc(cluster) for cluster in clusters if sounds(cluster[0])]
    return attach_marks(kept, letter_sound, lambda c: _MODIFIER.match(c) or re.fullmatch(marks, c))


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

    def split(self, word: str) -> Iterator[tuple[str, tuple[str, ...]]]:
        """The pieces of a word, each with its sounds. IPA's own marks need no rule."""
        text, at = unicodedata.normalize("NFD", fold(word, self.keeps_case)), 0
        while at < len(text):
            if piece := self._match(text, at):
                yield piece, self._decomposed.get(piece, self._decomposed.get(piece.lower(), ()))
            elif text[at] in (*JOINERS, "'", *STRESS):
                yield text[at], ()
            elif text[at] in f"ːˑ{TONES}":
                yield text[at], (text[at],)
            else:
                letter = nfc(re.findall(f".[{DIACRITIC}]*", text[at:])[0])
                cause = f"no pronunciation for {word!r}: the spelling table has no {letter!r}"
                raise InputError(cause, remedy="Add it to the table")
            at += len(piece or text[at])

    def pronounce(self, word: str) -> tuple[str, ...]:
        return attach_marks([sound for _, sounds in self.split(word) for sound in sounds])


def read_spelling(path: Path, encoding: str | None = None, alphabet: str | None = None) -> Spelling:
    """Lines of `letters sounds`. A mark can be listed alone, on a dotted circle."""
    return Spelling(read_rules(path, encoding, alphabet))
