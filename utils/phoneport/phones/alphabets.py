"""From ARPAbet, X-SAMPA and plain letters to IPA."""

import re
import unicodedata
from collections.abc import Collection

from phoneport.errors import InputError
from phoneport.phones.letter_sounds import letter_sound, pairs

ARPABET = pairs("""
    AA ɑ  AE æ  AH ʌ  AH0 ə  AO ɔ  AW aʊ  AX ə  AXR ɚ  AY aɪ  EH ɛ  ER ɝ  ER0 ɚ  EY eɪ  IH ɪ  IX ɨ
    IY i  OW oʊ  OY ɔɪ  UH ʊ  UW u  UX ʉ  B b  CH tʃ  D d  DH ð  DX ɾ  EL l̩  EM m̩  EN n̩  F f  G ɡ
    HH h  JH dʒ  K k  L l  M m  N n  NG ŋ  NX ɾ̃  P p  Q ʔ  R ɹ  S s  SH ʃ  T t  TH θ  V v  W w
    WH ʍ  Y j  Z z  ZH ʒ
""")
XSAMPA = pairs(r"""
    b_< ɓ  d` ɖ  d_< ɗ  g ɡ  g_< ɠ  h\ ɦ  j\ ʝ  l` ɭ  l\ ɺ  n` ɳ  p\ ɸ  r` ɽ  r\ ɹ  r\` ɻ  s` ʂ
    s\ ɕ  t` ʈ  v\ ʋ  x\ ɧ  z` ʐ  z\ ʑ  A ɑ  B β  B\ ʙ  C ç  D ð  E ɛ  F ɱ  G ɣ  G\ ɢ  G\_< ʛ  H ɥ
    H\ ʜ  I ɪ  I\ ᵻ  J ɲ  J\ ɟ  J\_< ʄ  K ɬ  K\ ɮ  L ʎ  L\ ʟ  M ɯ  M\ ɰ  N ŋ  N\ ɴ  O ɔ  O\ ʘ  P ʋ
    Q ɒ  R ʁ  R\ ʀ  S ʃ  T θ  U ʊ  U\ ᵿ  V ʌ  W ʍ  X χ  X\ ħ  Y ʏ  Z ʒ  @ ə  @\ ɘ  @` ɚ  { æ  } ʉ
    1 ɨ  2 ø  3 ɜ  3\ ɞ  4 ɾ  5 ɫ  6 ɐ  7 ɤ  8 ɵ  9 œ  & ɶ  ? ʔ  ?\ ʕ  <\ ʢ  >\ ʡ  !\ ǃ  |\ ǀ
    |\|\ ǁ  =\ ǂ  : ː  :\ ˑ  ' ʲ  ` ˞  _h ʰ  _j ʲ  _w ʷ  _> ʼ  _G ˠ  _?\ ˤ  _n ⁿ  _l ˡ
    ts` ʈʂ  dz` ɖʐ
""") | {
    **{"~": "\u0303", "_~": "\u0303", "=": "\u0329", "_=": "\u0329", "_0": "\u0325"},
    **{"_v": "\u032c", "_d": "\u032a", "_t": "\u0324", "_k": "\u0330", "_^": "\u032f"},
    **{"_r": "\u031d", "_o": "\u031e", "_+": "\u031f", "_-": "\u0320", "_X": "\u0306"},
    **{"_}": "\u031a", "_a": "\u033a", "_m": "\u033b", "_A": "\u0318", "_q": "\u0319"},
    **{"_T": "\u030b", "_H": "\u0301", "_M": "\u0304", "_L": "\u0300", "_B": "\u030f"},
    **{"_R": "\u030c", "_F": "\u0302", '_"': "\u0308", "_N": "\u033c", "_x": "\u033d"},
    **{"_O": "\u0339", "_c": "\u031c", "_e": "\u0334"},
    # Stress, numbered tones and the tie bar do not change which phone is meant.
    **dict.fromkeys(('"', "%", "_", *(f"_{tone}" for tone in "123456")), ""),
}
XSAMPA_SYMBOL = re.compile("|".join(map(re.escape, sorted(XSAMPA, key=len, reverse=True))))


def to_ipa(phone: str, alphabet: str) -> str:
    """`alphabet` is ipa, arpabet, xsampa or letters."""
    if alphabet == "arpabet":
        return ARPABET.get(phone.upper()) or ARPABET.get(phone.upper().rstrip("012"), phone)
    if alphabet == "xsampa":
        return unicodedata.normalize("NFC", XSAMPA_SYMBOL.sub(lambda m: XSAMPA[m[0]], phone))
    return letter_sound(phone) if alphabet == "letters" else phone


def check_alphabet(name: str | None) -> None:
    if name not in (None, "ipa", "arpabet", "xsampa"):
        raise InputError(f"unknown alphabet {name!r}", remedy="Choose ipa, arpabet or xsampa")


def detect_alphabet(phones: Collection[str]) -> str:
    if not all(phone.isascii() for phone in phones):
        return "ipa"
    known = [phone for phone in phones if phone.upper().rstrip("012") in ARPABET]
    if len(known) >= 0.9 * len(phones) and any(phone[0] in "AEIOUaeiou" for phone in known):
        return "arpabet"
    # Small letters mean the same in IPA and X-SAMPA.
    return "ipa" if all(re.fullmatch("[a-z:]+", phone) for phone in phones) else "xsampa"
