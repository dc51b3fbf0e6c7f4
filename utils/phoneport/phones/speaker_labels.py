"""Telling a speaker's label, as in `Ana: ...`, from a word before a colon."""

import re
from collections import Counter
from collections.abc import Collection, Iterator

from phoneport.phones.spelling import DIACRITIC

_NAME = rf"[A-Z]\w+ (?:[A-Z]|\d\d?)|\*?[^\W\d_][\w{DIACRITIC}-]*"
LABEL = re.compile(rf"(?<!\S)(?P<name>{_NAME}) ?:(?!\S)")
_LENGTH = re.compile(r"[^\W\d_]:[^\W\d_]")
_TURNS_OF_A_SPEAKER = 2


def _names(text: str) -> Iterator[str]:
    """The capitalised words before a colon, where a turn could start."""
    for label in LABEL.finditer(text):
        name, before = label["name"], text[max(0, label.start() - 2) : label.start()]
        if name.isupper() or (name.lstrip("*")[0].isupper() and not before[:1].isalpha()):
            yield name


def find_labels(texts: Collection[str]) -> dict[str, bool]:
    """The names that label turns, and for each whether that is certain.

    A name is no label if it is also a word, as in "Said: ...", or if its colon may be length.
    """
    if not (names := Counter(name for text in texts for name in _names(text))):
        return {}
    whole = " ".join(texts)
    words, long_vowels = set(re.findall(rf"[\w{DIACRITIC}-]+", whole)), _LENGTH.search(whole)
    labels = {}
    for name, count in names.items():
        if name.isupper() or name[-1].isdigit() or " " in name:
            labels[name] = True
        elif name.lower() not in words and not (long_vowels and name[-1] in "aeiouəɛɔɨ"):
            labels[name] = count >= _TURNS_OF_A_SPEAKER
    return labels
