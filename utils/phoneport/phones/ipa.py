"""Articulatory features of IPA phones, from PanPhon's tables, and distances between phones."""

import csv
import importlib.util
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np

TIE = "\u0361"
# fmt: off
FEATURE_WEIGHTS = {
    "syl": 1.0, "son": 1.0, "cons": 1.0, "cont": 0.5, "delrel": 0.4, "lat": 0.4, "nas": 0.6,
    "strid": 0.25, "voi": 0.3, "sg": 0.15, "cg": 0.15, "ant": 0.25, "cor": 0.4, "distr": 0.125,
    "lab": 0.4, "hi": 0.3, "lo": 0.3, "back": 0.35, "round": 0.25, "velaric": 0.25,
    "tense": 0.15, "long": 0.1,
}
# Spellings in common use that PanPhon does not know.
_RESPELLED = str.maketrans({
    "g": "ɡ", "ɚ": "əɹ", "ɝ": "ɜɹ", "ᵻ": "ɪ", "ᵿ": "ʊ", ":": "ː", "ʦ": "ts", "ʣ": "dz",
    "ʧ": "tʃ", "ʤ": "dʒ", "ʨ": "tɕ", "ʥ": "dʑ", "ǝ": "ə", "ε": "ɛ", "ɩ": "ɪ", "ɷ": "ʊ",
    "\u035c": TIE, "ә": "ə", "γ": "ɣ", "φ": "ɸ", "ɿ": "ɨ", "ʅ": "ɨ", "ȵ": "ɲ", "ȶ": "c",
    "ȡ": "ɟ", "ᴀ": "a", "ᴇ": "e", "ⱱ": "ʋ", "ʡ": "ʔ", "ʜ": "ħ", "ʢ": "ʕ", "ƛ": "tɬ",
    "ł": "ɬ", "ı": "ɯ", "α": "ɑ", "ɂ": "ʔ", "ꞵ": "β", "ꭓ": "χ",
})
# Americanist letters, whose marks are not IPA's tone and nasality.
_AMERICANIST = str.maketrans({"č": "tʃ", "ǰ": "dʒ", "š": "ʃ", "ž": "ʒ", "ñ": "ɲ", "ň": "ɲ"})
# fmt: on
FEATURES = tuple(FEATURE_WEIGHTS)
_WEIGHTS = np.array(list(FEATURE_WEIGHTS.values()), np.float32)
_AFFRICATES = ("ts", "dz", "tʃ", "dʒ", "tɕ", "dʑ", "ʈʂ", "ɖʐ", "pf", "tɬ", "dɮ")
_UNWRITTEN = "ˈˌ.|‖‿/[]↗↘"
# With downstep and upstep, which are written before their syllable too.
STRESS = ("ˈ", "ˌ", "ꜜ", "ꜛ")
TONES = "˥˦˧˨˩꜒꜓꜔꜕꜖⁰¹²³⁴⁵⁶⁷⁸⁹"
_NASALS = dict(zip("ᵐᶬⁿᶯᶮᵑᶰ", "mɱnɳɲŋɴ", strict=True))
_LEADING = {*_NASALS, *"ʰʱˀʼᵊᵗᵈᵇᵏᶢ"}


@cache
def _table() -> dict[str, list[str]]:
    # Importing panphon takes seconds; its table alone takes milliseconds.
    spec = importlib.util.find_spec("panphon")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("No module named 'panphon'", name="panphon")
    with (Path(spec.origin).parent / "data" / "ipa_all.csv").open(encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    columns = [header.index(name) for name in FEATURES]
    table = {unicodedata.normalize("NFD", row[0]): [row[c] for c in columns] for row in rows}
    return {symbol: signs for symbol, signs in table.items() if set(signs) != {"0"}}


def is_mark(char: str) -> bool:
    """Whether this is a diacritic, a modifier letter or a tone, and so no sound by itself."""
    return unicodedata.category(char) in ("Mn", "Lm", "Sk") or char in TONES or char == ":"


def _is_tone(char: str) -> bool:
    return char in TONES or char.isdigit()


def leads(mark: str, before: str, after: str) -> bool:
    """Whether `mark` belongs to the sound after it, as in ⁿd and aʰt, and not as in dⁿ or tʰ."""
    if mark not in _LEADING or not after or is_mark(after[0]):
        return False
    if not before:
        return True
    return not is_vowel(after) and (mark in _NASALS or (mark in "ʰʱˀ" and is_vowel(before)))


def attach_marks(
    symbols: Sequence[str],
    sound: Callable[[str], str] = str,
    is_mark: Callable[[str], object] = is_mark,
) -> tuple[str, ...]:
    """Join the symbols of a word that are only marks to their segments, and drop stress.

    A tone that is written after its syllable goes to the vowel. `sound` gives a symbol's IPA.
    """
    phones: list[str] = []
    waiting = ""
    for symbol, after in pairwise([*symbols, ""]):
        if symbol in STRESS:
            continue
        if not all(map(is_mark, symbol)):
            phones.append(waiting + symbol)
            waiting = ""
        elif leads(symbol, sound(phones[-1]) if phones else "", after and sound(after)):
            waiting += symbol
        elif phones:
            places = (
                range(len(phones) - 1, max(len(phones) - 4, -1), -1) if _is_tone(symbol[0]) else ()
            )
            phones[next((i for i in places if is_vowel(sound(phones[i]))), -1)] += symbol
    return tuple(unicodedata.normalize("NFC", phone) for phone in phones)


def segment(ipa: str) -> tuple[str, ...]:
    """Split an IPA string into phones. Diacritics, tie bars and common affricates stay whole."""
    phones: list[str] = []
    for chunk in unicodedata.normalize("NFC", ipa).split():
        symbols: list[str] = []
        for char in (c for c in chunk if c not in _UNWRITTEN):
            if symbols and (
                unicodedata.category(char) == "Mn"
                or char in "0123456789"
                or symbols[-1][-1] in (TIE, "\u035c")
                or symbols[-1] + char in _AFFRICATES
            ):
                symbols[-1] += char
            else:
                symbols.append(char)
        # Marks with no segment stay, for a spelling rule such as `: ː`.
        phones += attach_marks(symbols) or filter(None, ["".join(symbols)])
    return tuple(phones)


def unreadable(phone: str) -> str:
    """The characters of `phone` that are not IPA. Digits after a sound are its tone."""
    chars = unicodedata.normalize("NFD", phone)
    if parts(phone):
        chars = chars.rstrip("0123456789")
    return "".join(char for char in chars if not (parts(char) or is_mark(char)))


@cache
def parts(phone: str) -> tuple[str, ...]:
    """The segments of `phone` that have features: two for a diphthong, none for a non-IPA name."""
    table = _table()
    text = unicodedata.normalize("NFC", phone).translate(_AMERICANIST)
    text = unicodedata.normalize("NFD", text).translate(_RESPELLED)
    if text[1:] and text[0] in _NASALS:
        text = _NASALS[text[0]] + text[1:]
    for affricate in _AFFRICATES:
        text = text.replace(affricate, TIE.join(affricate))
    found: list[str] = []
    at = 0
    while at < len(text):
        size = next((n for n in range(7, 0, -1) if text[at : at + n] in table), 0)
        if size:
            found.append(text[at : at + size])
        elif found and found[-1] + text[at] in table:  # a diacritic after one that was skipped
            found[-1] += text[at]
        at += size or 1
    return tuple(found)


@cache
def features(phone: str) -> np.ndarray:
    """[2, len(FEATURES)] of -1, 0 and 1: the phone's first and last segment. Zero if unknown."""
    found = parts(phone)
    if not found:
        return np.zeros((2, len(FEATURES)), np.float32)
    value = {"+": 1, "0": 0, "-": -1}
    return np.array([[value[s] for s in _table()[p]] for p in (found[0], found[-1])], np.float32)


def is_vowel(phone: str) -> bool:
    """Whether any end of the phone is syllabic."""
    return bool(features(phone)[:, FEATURES.index("syl")].max() > 0)


@cache
def distance(a: str, b: str) -> float:
    """Weighted count of differing features; 0 only for the same spelling."""
    if a == b:
        return 0.0
    gap = float((np.abs(features(a) - features(b)) @ _WEIGHTS).mean()) / 2
    # The features leave some pairs apart by nothing (r and ɾ), so shared letters break ties.
    ends = [(found[0][0], found[-1][0]) if found else ("", "") for found in (parts(a), parts(b))]
    letters = sum(x != y for x, y in zip(*ends, strict=True))
    return gap + 0.06 * letters + 0.01 + 0.005 * abs(len(a) - len(b))


def nearest(phone: str, inventory: Iterable[str]) -> str:
    return min(inventory, key=lambda other: (distance(phone, other), other))
