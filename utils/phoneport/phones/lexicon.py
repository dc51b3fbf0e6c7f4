"""Words and their pronunciations."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from phoneport.errors import InputError
from phoneport.formats.text import read_fields

Pronunciation = tuple[str, ...]


@dataclass(frozen=True)
class Lexicon:
    """Phones stay exactly as the user spells them; `ipa` translates one for comparisons."""

    entries: Mapping[str, tuple[Pronunciation, ...]]

    @property
    def phones(self) -> tuple[str, ...]:
        """The sorted inventory, without silence."""
        return tuple(sorted({p for ways in self.entries.values() for way in ways for p in way}))

    def pronounce(self, word: str) -> tuple[Pronunciation, ...]:
        """Every pronunciation of `word`, the main one first."""
        if word not in self.entries:
            raise InputError(f"no pronunciation for {word!r}", remedy="Add it to the lexicon")
        return self.entries[word]

    def ipa(self, phone: str) -> str:
        return phone

    def to_json(self) -> dict[str, Any]:
        return {"entries": {w: [" ".join(way) for way in ways] for w, ways in self.entries.items()}}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Lexicon":
        entries = stored["entries"].items()
        return cls({word: tuple(tuple(way.split()) for way in ways) for word, ways in entries})


def read_lexicon(path: Path) -> Lexicon:
    entries: dict[str, tuple[Pronunciation, ...]] = {}
    for _, (word, *phones) in read_fields(path):
        entries[word] = (*entries.get(word, ()), tuple(phones))
    return Lexicon(entries)
