"""Telling the user how the transcripts were read."""

import textwrap
import unicodedata
from collections import Counter
from collections.abc import Iterable

from phoneport.phones.conventions import Mark, Marks
from phoneport.phones.ipa import parts
from phoneport.phones.lexicon import UNKNOWN, Lexicon
from phoneport.phones.spelling import letters, nfc

_MOST_LETTERS, _MOST_MARKS, _LONGEST_MARK = 300, 30, 40


def _listing(heading: str, items: list[str], most: int) -> list[str]:
    if not items:
        return []
    items = items[:most] + [f"and {len(items) - most} more"] * (len(items) > most)
    # No line may break inside an item.
    text = "   ".join(item.replace(" ", "\0") for item in items)
    lines = textwrap.wrap(text, 96, break_long_words=False, break_on_hyphens=False)
    return [f"  {heading}:", *("    " + line.replace("\0", " ") for line in lines)]


def _shown(text: str) -> str:
    if len(text) == 1 and not text.isprintable():
        return f"U+{ord(text):04X}"
    return "◌" * unicodedata.category(text[0]).startswith("M") + text


def _counted(counts: Counter[str]) -> list[str]:
    short = ((textwrap.shorten(text, _LONGEST_MARK), n) for text, n in counts.most_common())
    return [f"{_shown(text)} {count}" for text, count in short if text]


def _sounded(counts: Counter[tuple[str, str]]) -> list[str]:
    return [f"{_shown(unit)} {count} [{sound}]" for (unit, sound), count in sorted(counts.items())]


def describe_marks(marks: Marks, kinds: Iterable[Mark] = Mark) -> list[str]:
    """Lines that list what was left out, with counts."""
    lines = []
    for kind in kinds:
        counts = Counter({text: count for (own, text), count in marks.items() if own is kind})
        lines += _listing(kind.value, _counted(counts), _MOST_MARKS)
    return lines


def describe_sounds(words: Iterable[str], lexicon: Lexicon, pronounced: Lexicon) -> list[str]:
    """Lines that give each letter of `words` with its count and sound.

    `lexicon` is as the user gave it, and `pronounced` lists all the words. Where a lexicon or a
    voice pronounces a word whole, its phones are counted instead.
    """
    spelled, phones = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    silent = Counter[str]()
    for word, count in Counter(word for word in words if word != UNKNOWN).items():
        said = pronounced.entries[word][0]
        if lexicon.alphabet == "letters":
            units = [(letter, lexicon.ipa(letter)) for letter in letters(word)]
        elif lexicon.spelling and word not in lexicon.entries:
            units = [(nfc(key), " ".join(sounds)) for key, sounds in lexicon.spelling.split(word)]
        else:
            for phone in said:
                phones[phone, lexicon.ipa(phone)] += count
            continue
        sounding = [(unit, sound) for unit, sound in units if sound]
        for unit, sound in sounding:
            spelled[unit, sound if lexicon.spelling or parts(sound) else "no sound known"] += count
        heard = Counter(unicodedata.normalize("NFD", "".join(unit for unit, _ in sounding)))
        for char, times in (Counter(unicodedata.normalize("NFD", word)) - heard).items():
            silent[char] += times * count
    digits = Counter({char: count for char, count in silent.items() if char.isdigit()})
    guessed = "a first guess at its sound (--spelling gives your own)"
    heading = f"Each letter, its count and {'its sound' if lexicon.spelling else guessed}"
    return [
        *_listing(heading, _sounded(spelled), _MOST_LETTERS),
        *_listing("Each phone, its count and its sound", _sounded(phones), _MOST_LETTERS),
        *_listing("Silent inside words", _counted(silent - digits), _MOST_LETTERS),
        *_listing("Silent digits (--spelling can give them a sound)", _counted(digits), 10),
    ]
