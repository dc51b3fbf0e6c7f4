"""Saying any IPA with the phones that a model has."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from phoneport.errors import InputError
from phoneport.phones.ipa import TIE, is_mark, nearest, parts, segment

LONGEST_PHONE = 3
# For each sound that a model lacks, the phones that say it, with spaces between them.
StandIns = dict[str, str]
# Differences of typing alone.
_ALIKE = str.maketrans({"g": "ɡ", ":": "ː", TIE: None, "\u035c": None, "ˈ": None, "ˌ": None})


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

    @cached_property
    def _by_parts(self) -> dict[tuple[str, ...], str]:
        """The phones of several segments, so that ᵐb and mb find each other."""
        sounds = sorted(self._by_ipa, key=len, reverse=True)
        return {parts(sound): self._by_ipa[sound] for sound in sounds if parts(sound)[1:]}

    def _closest(self, sound: str) -> list[str]:
        if own := self._by_ipa.get(sound) or self._by_parts.get(parts(sound)):
            return [own]
        if not parts(sound):
            remedy = "Write it in IPA, or as one of the model's phones"
            raise InputError(f"{sound!r} is not a sound that can be read", remedy=remedy)
        readable = [known for known in self._by_ipa if parts(known)] or self._by_ipa
        pieces = (part.replace(TIE, "") for part in parts(sound))
        return [self._by_ipa.get(p) or self._by_ipa[nearest(p, readable)] for p in pieces]

    def closest(self, sounds: Iterable[str], stand_ins: StandIns | None = None) -> tuple[str, ...]:
        """The nearest phone to each IPA sound. A diphthong that is lacking becomes two phones.

        The sounds that had to change are added to `stand_ins`.
        """
        phones: list[str] = []
        for sound in sounds:
            phones += (found := self._closest(sound))
            heard = "".join(self.ipa[phone] for phone in found)
            if stand_ins is not None and heard.translate(_ALIKE) != sound.translate(_ALIKE):
                stand_ins[sound] = " ".join(found)
        return tuple(phones)

    def adopt(
        self, phones: Iterable[str], to_ipa: Callable[[str], str], stand_ins: StandIns | None = None
    ) -> tuple[str, ...]:
        """Another lexicon's phones: unchanged where name and sound agree, or else the nearest."""
        adopted: list[str] = []
        for phone in phones:
            sound = to_ipa(phone)
            adopted += [phone] if self.ipa.get(phone) == sound else self.closest([sound], stand_ins)
        return tuple(adopted)

    def _joined(self, sounds: Sequence[str]) -> int:
        """How many of the first sounds make one phone."""
        for size in range(min(LONGEST_PHONE, len(sounds)), 1, -1):
            whole = "".join(sounds[:size])
            alike = self._by_parts.get(parts(whole))
            if whole in self._by_ipa or (alike and is_mark(self.ipa[alike][0])):
                return size
        return 1

    def parse(self, typed: str, stand_ins: StandIns | None = None) -> tuple[str, ...]:
        """IPA with or without spaces, or the phones' own names with spaces."""
        names = typed.split()
        if all(name in self.ipa and name not in self._by_ipa for name in names):
            return tuple(names)
        phones: list[str] = []
        for name in names:
            if name in self.ipa and (name not in self._by_ipa or self.ipa[name] == name):
                phones.append(name)
                continue
            sounds = segment(name.replace("g", "ɡ").replace(":", "ː"))
            if unknown := [sound for sound in sounds if not parts(sound)]:
                remedy = "Type IPA between the slashes, or leave them out for ordinary spelling"
                raise InputError(f"{unknown[0]!r} in /{typed}/ is not IPA", remedy=remedy)
            while sounds:
                size = self._joined(sounds)
                phones += self.closest(["".join(sounds[:size])], stand_ins)
                sounds = sounds[size:]
        return tuple(phones)
