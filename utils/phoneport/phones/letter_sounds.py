"""A first guess at the sound of a letter of any script. Adaptation corrects it."""

import re
import unicodedata
from functools import cache

from anyascii import anyascii

from phoneport.phones.ipa import parts


def pairs(text: str) -> dict[str, str]:
    fields = text.split()
    return dict(zip(fields[::2], fields[1::2], strict=True))


# The commonest sound of each letter that is not IPA for it.
LETTERS = pairs("""
    ' ʔ  ʻ ʔ  ʾ ʔ  ʿ ʕ  ɂ ʔ  ? ʔ  7 ʔ
    c ts  g ɡ  q k  y j  ý i  ä ɛ  å o  ö ø  ü y  ß s  ç s  č tʃ  ć tɕ  ď ɟ  đ dʒ  ě e
    ǧ dʒ  ǰ dʒ  ğ ɣ  ı ɯ  ľ ʎ  ł w  ñ ɲ  ń ɲ  ň ɲ  ṅ ŋ  ř r̝  š ʃ  ś ɕ  ş ʃ  ș ʃ  ṣ ʃ  ť c  ț ts  þ θ
    ů uː  ž ʒ  ź ʑ  ż ʒ  ẹ ɛ  ọ ɔ  ị ɪ  ụ ʊ  ă ə  ơ ɤ  ư ɯ  ǝ ə  ƙ kʼ  ƴ j  ā aː  ē eː  ī iː
    ō oː  ū uː
    а a  б b  в v  г ɡ  д d  е e  ё o  ж ʒ  з z  и i  й j  к k  л l  м m  н n  о o  п p  р r  с s
    т t  у u  ф f  х x  ц ts  ч tʃ  ш ʃ  щ ɕ  ъ ə  ы ɨ  ь j  э ɛ  ю u  я a  і i  є e  ј j  љ ʎ  њ ɲ
    ә æ  ө ø  ү y  ң ŋ  қ q  ғ ʁ  һ h  α a  β v  γ ɣ  δ ð  ε e  ζ z  η i  ι i  κ k  λ l  μ m  ν n
    ξ ks  ο o  π p  ρ r  σ s  ς s  τ t  υ i  φ f  χ x  ψ ps  ω o
    \N{ARABIC LETTER ALEF} a  ը ə  っ ʔ  ッ ʔ
""")
# Length, tone and secondary articulation, written beside their letter.
MODIFIERS = (
    ":·꞉ー\u02b0-\u02ba\u02c0-\u02ff\u1d2c-\u1d61\u1d9b-\u1dbf\ua700-\ua71f"
    "\u2070-\u2079\u207f\xb9\xb2\xb3"
)
_MODIFIED = re.compile(f"([{MODIFIERS}]*)(.*?)([{MODIFIERS}]*)", re.S)
_LENGTH = str.maketrans(dict.fromkeys(":·꞉ー", "ː"))
# These are written for their meaning, and each language reads them in its own way.
_LOGOGRAMS = ("CJK", "IDEOGRAPHIC", "TANGUT", "EGYPTIAN", "CUNEIFORM")
_ROMAN = pairs("""
    sh ʃ  ch tʃ  zh ʒ  ng ŋ  kh x  gh ɣ  th θ  dh ð  ph pʰ  dj dʒ  j dʒ  c tʃ  y j  g ɡ  ' ʔ  ` ʕ
    eo ʌ  eu ɯ  ae ɛ
""")
_ROMAN_IN_INDIA = _ROMAN | pairs("kh kʰ  gh ɡʱ  th tʰ  dh dʱ  bh bʱ  ch tʃʰ  jh dʒʱ")
_SCRIPTS_FROM_INDIA = re.compile("[\u0900-\u109f\u1780-\u17ff]")


def _romanised(letter: str) -> str:
    roman = re.sub(r"(.)\1", r"\1", re.sub("[^a-z'`]", "", anyascii(letter).lower()))
    sounds = _ROMAN_IN_INDIA if _SCRIPTS_FROM_INDIA.match(letter) else _ROMAN
    ejective = re.sub("(?<=[ptkqsh])'", "ʼ", roman)
    return re.sub("|".join(sorted(sounds, key=len, reverse=True)), lambda m: sounds[m[0]], ejective)


@cache
def is_silent(char: str) -> bool:
    """Such as the virama, a Thai tone mark, or the Korean sign for a missing onset."""
    if char in "\N{HANGUL CHOSEONG IEUNG}\N{HEBREW POINT SHIN DOT}":
        return True
    if char in LETTERS or parts(char) or not unicodedata.name(char, ""):
        return False
    mark = unicodedata.category(char) in ("Mn", "Mc", "Lm")
    return mark and not any(map(str.isalpha, anyascii(char)))


def _plain_sound(letter: str) -> str:
    if letter in LETTERS:
        return LETTERS[letter]
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base in LETTERS or parts(base):
        # Of the marks, only those for nasality mean the same in most spellings.
        return LETTERS.get(base, base) + "\u0303" * bool({"\u0303", "\u0328"} & set(marks))
    if unicodedata.name(base, "").startswith(_LOGOGRAMS):
        return letter
    return _romanised(letter) or letter


@cache
def letter_sound(letter: str) -> str:
    """IPA for a letter with its marks. One whose sound cannot be guessed stays as it is."""
    found = _MODIFIED.fullmatch(letter)
    if not found or not found[2]:
        return letter
    return found[1] + _plain_sound(found[2]) + found[3].translate(_LENGTH)


def romanised_scripts(text: str) -> list[str]:
    """The scripts in `text` whose sounds are taken from a romanisation."""
    letters = (char for char in set(text) if unicodedata.category(char) in ("Ll", "Lu", "Lo"))
    scripts = {unicodedata.name(char, "LATIN").split()[0].title() for char in letters}
    return sorted(scripts - {"Latin", "Greek", "Cyrillic"})
