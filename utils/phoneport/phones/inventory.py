"""Saying any IPA with the phones that a model has."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from phoneport.errors import InputError
from phoneport.phones.ipa import TIE, nearest, parts, segment

LONGEST_PHONE = 3


@dataclass(frozen=True)
class Inventory:
    """`ipa` gives the IPA of each phone, by the phone's own name."""

    ipa: Mapping[str, str]

    @cached_property
    def _by_ipa(self) -> dict[str, str]:
        # Of phones that sound alike, prefer ARPAbet's stressed vowel, then the plainest name.
        def preference(phone: str) -> tuple[bool, bool, str]:
            return (not phone.endswith("1"), phone != self.ipa[phone], phone)

        return {self.ipa[p]: p for p in sorted(self.ipa, key=preference, reverse=True)}

    def closest(self, sounds: Iterable[str]) -> tuple[str, ...]:
        """The nearest phone to each IPA sound. A diphthong that is lacking becomes two phones."""
        phones: list[str] = []
        for sound in sounds:
            whole = sound in self._by_ipa or not parts(sound)
            for part in [sound] if whole else [part.replace(TIE, "") for part in parts(sound)]:
                phones.append(self._by_ipa.get(part) or self._by_ipa[nearest(part, self._by_ipa)])
        return tuple(phones)

    def adopt(self, phones: Iterable[str], to_ipa: Callable[[str], str]) -> tuple[str, ...]:
        """Another lexicon's phones: unchanged where name and sound agree, or else the nearest."""
        adopted: list[str] = []
        for phone in phones:
            sound = to_ipa(phone)
            adopted += [phone] if self.ipa.get(phone) == sound else self.closest([sound])
        return tuple(adopted)

    def parse(self, typed: str) -> tuple[str, ...]:
        """IPA with or without spaces, or the phones' own names with spaces."""
        names = typed.split()
        if all(name in self.ipa and name not in self._by_ipa for name in names):
            return tuple(names)
        phones: list[str] = []
        for name in names:
            sounds, at = segment(name.replace("g", "ɡ").replace(":", "ː")), 0
            if name in self.ipa and (name not in self._by_ipa or self.ipa[name] == name):
                phones.append(name)
                continue
            if unknown := [sound for sound in sounds if not parts(sound)]:
                remedy = "Type IPA between the slashes, or leave them out for ordinary spelling"
                raise InputError(f"{unknown[0]!r} in /{typed}/ is not IPA", remedy=remedy)
            while at < len(sounds):
                sizes = range(min(LONGEST_PHONE, len(sounds) - at), 1, -1)
                size = next((n for n in sizes if "".join(sounds[at : at + n]) in self._by_ipa), 1)
                phones += self.closest(["".join(sounds[at : at + size])])
                at += size
        return tuple(phones)
