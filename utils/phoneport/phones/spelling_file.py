"""The user's table from spelling to sounds, in IPA, X-SAMPA or ARPAbet."""

import logging
import re
import unicodedata
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.text.lines import read_lines
from phoneport.phones.alphabets import detect_alphabet, to_ipa
from phoneport.phones.headless_table import Row
from phoneport.phones.ipa import segment, unreadable
from phoneport.phones.word_table import split_rows

log = logging.getLogger(__name__)

SILENT = {"", "-", "–", "—", "_", "0", "∅", "Ø", "NULL", '""', "silent", "(silent)", "none"}
ARROW = re.compile(r"^(?:[-=]*>|=|→)\s+")
# Digits after a sound are its tone.
_ONLY_IN_SAMPA = re.compile(r"[A-Z@{}\\`_~=&?]|(?<!\S)\d")
_EJECTIVE = re.compile("(?<=\\w)['’]")
_LONGEST_KEY = 4


def _sounds(cell: str) -> str:
    sounds = ARROW.sub("", cell).split("\t")[0].replace("◌", "").strip("/[] ")
    return "" if sounds in SILENT else sounds


def _is_prose(written: str, sounds: str) -> bool:
    return len(segment(sounds)) > 2 * len(written) + 4


def _is_title(row: Row, _: object) -> bool:
    """A title, or headings in any language."""
    written, sounds = row.written, _sounds(row.sounds)
    wordy = len(written) > _LONGEST_KEY and (written[0].isupper() or sounds.isascii())
    return " " in written or (wordy and len(sounds) not in (1, 2)) or _is_prose(written, sounds)


def _alphabet(cells: list[str]) -> str:
    found = detect_alphabet({phone for cell in cells for phone in cell.split()})
    if found == "xsampa" and not any(map(_ONLY_IN_SAMPA.search, cells)):
        return "ipa"
    # Small letters that happen to be ARPAbet, as b and ay are, are IPA first.
    return "ipa" if found == "arpabet" and not "".join(cells).isupper() else found


def _phones(sounds: str, alphabet: str) -> tuple[str, ...]:
    pieces = [to_ipa(piece, alphabet) for piece in _spelled(sounds, alphabet).split()]
    if len(pieces) == 1 and alphabet != "arpabet":
        return segment(pieces[0])
    return tuple(filter(None, (piece.strip("ˈˌ") for piece in pieces)))


def _spelled(sounds: str, alphabet: str) -> str:
    return _EJECTIVE.sub("ʼ", sounds) if alphabet == "ipa" else sounds


def _fault(written: str, sounds: str, said: tuple[str, ...]) -> tuple[str, str] | None:
    """The cause and the remedy, if the row is no rule."""
    if not written.replace("◌", ""):
        return "the spelling is empty", "Write the letters, then their sounds"
    if odd := "".join(map(unreadable, said)):
        name = unicodedata.name(odd[0], f"U+{ord(odd[0]):04X}").lower()
        return f"{odd[0]!r} ({name}) in the sounds of {written!r} is not IPA", "Use IPA or X-SAMPA"
    if _is_prose(written, sounds):
        return f"{sounds!r} is too long for the sound of {written!r}", "Start a comment with #"
    return None


def read_rules(
    path: Path, encoding: str | None = None, alphabet: str | None = None
) -> dict[str, tuple[str, ...]]:
    """The IPA phones of each spelling. `alphabet` is told from the sounds unless it is given."""
    lines = [
        (number, line.partition(" # ")[0])
        for number, line in read_lines(path, encoding, indented=True)
        if not line.lstrip().startswith("#")
    ]
    rows = split_rows(lines, path, _is_title)
    cells = [_sounds(row.sounds) for row in rows]
    chosen, converted = alphabet or _alphabet(cells), {}
    rules: dict[str, tuple[str, ...]] = {}
    for (number, written, _), sounds in zip(rows, cells, strict=True):
        # Someone who lacks a key for ɛ types E, also among IPA.
        mixed = chosen == "ipa" and not alphabet and sounds.isascii()
        own = "xsampa" if mixed and _ONLY_IN_SAMPA.search(sounds) else chosen
        said = _phones(sounds, own)
        if own != chosen:
            converted[sounds] = " ".join(said)
        if "," in sounds or rules.setdefault(written.replace("◌", ""), said) != said:
            remedy = "Keep one rule for each spelling, and put exceptions in a lexicon"
            raise InputError(f"{written!r} has two pronunciations", path, number, remedy)
        if fault := _fault(written, sounds, said):
            raise InputError(fault[0], path, number, fault[1])
    if not any(rules.values()):
        raise InputError("holds no spelling rules", path, remedy="Write lines such as: sh ʃ")
    if chosen != (alphabet or "ipa"):
        log.info("%s: reading the sounds as %s (--alphabet chooses another)", path, chosen)
    if converted:
        each = ", ".join(f"{typed} as {ipa}" for typed, ipa in converted.items())
        log.warning("%s: some sounds are not IPA, and are read as X-SAMPA: %s", path, each)
    return rules
