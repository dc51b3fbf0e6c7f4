"""From ARPAbet, X-SAMPA and plain letters to IPA."""

import re
import unicodedata
from collections.abc import Collection

from phoneport.phones.ipa import parts


def _pairs(text: str) -> dict[str, str]:
    fields = text.split()
    return dict(zip(fields[::2], fields[1::2], strict=True))


ARPABET = _pairs("""
    AA ɑ  AE æ  AH ʌ  AH0 ə  AO ɔ  AW aʊ  AX ə  AXR ɚ  AY aɪ  EH ɛ  ER ɝ  ER0 ɚ  EY eɪ  IH ɪ  IX ɨ
    IY i  OW oʊ  OY ɔɪ  UH ʊ  UW u  UX ʉ  B b  CH tʃ  D d  DH ð  DX ɾ  EL l̩  EM m̩  EN n̩  F f  G ɡ
    HH h  JH dʒ  K k  L l  M m  N n  NG ŋ  NX ɾ̃  P p  Q ʔ  R ɹ  S s  SH ʃ  T t  TH θ  V v  W w
    WH ʍ  Y j  Z z  ZH ʒ
""")
XSAMPA = _pairs(r"""
    b_< ɓ  d` ɖ  d_< ɗ  g ɡ  g_< ɠ  h\ ɦ  j\ ʝ  l` ɭ  l\ ɺ  n` ɳ  p\ ɸ  r` ɽ  r\ ɹ  r\` ɻ  s` ʂ
    s\ ɕ  t` ʈ  v\ ʋ  x\ ɧ  z` ʐ  z\ ʑ  A ɑ  B β  B\ ʙ  C ç  D ð  E ɛ  F ɱ  G ɣ  G\ ɢ  G\_< ʛ  H ɥ
    H\ ʜ  I ɪ  I\ ᵻ  J ɲ  J\ ɟ  J\_< ʄ  K ɬ  K\ ɮ  L ʎ  L\ ʟ  M ɯ  M\ ɰ  N ŋ  N\ ɴ  O ɔ  O\ ʘ  P ʋ
    Q ɒ  R ʁ  R\ ʀ  S ʃ  T θ  U ʊ  U\ ᵿ  V ʌ  W ʍ  X χ  X\ ħ  Y ʏ  Z ʒ  @ ə  @\ ɘ  @` ɚ  { æ  } ʉ
    1 ɨ  2 ø  3 ɜ  3\ ɞ  4 ɾ  5 ɫ  6 ɐ  7 ɤ  8 ɵ  9 œ  & ɶ  ? ʔ  ?\ ʕ  <\ ʢ  >\ ʡ  !\ ǃ  |\ ǀ
    |\|\ ǁ  =\ ǂ  : ː  :\ ˑ  ' ʲ  ` ˞  _h ʰ  _j ʲ  _w ʷ  _> ʼ  _G ˠ  _?\ ˤ  _n ⁿ  _l ˡ
""") | {
    **{"~": "\u0303", "_~": "\u0303", "=": "\u0329", "_=": "\u0329", "_0": "\u0325"},
    **{"_v": "\u032c", "_d": "\u032a", "_t": "\u0324", "_k": "\u0330", "_^": "\u032f"},
    **{"_r": "\u031d", "_o": "\u031e", "_+": "\u031f", "_-": "\u0320", "_X": "\u0306"},
    **{"_}": "\u031a", "_a": "\u033a", "_m": "\u033b", "_A": "\u0318", "_q": "\u0319"},
    # Stress, tones and the tie bar do not change which phone is meant.
    **dict.fromkeys(('"', "%", "_", *(f"_{tone}" for tone in "THMLBRF123456")), ""),
}
XSAMPA_SYMBOL = re.compile("|".join(map(re.escape, sorted(XSAMPA, key=len, reverse=True))))
# The commonest sound of each letter. It is only a starting point, which adaptation corrects.
LETTERS = _pairs("""
    ' ʔ  ʻ ʔ  c ts  g ɡ  q k  y j  ý i  ä ɛ  å o  ö ø  ü y  ß s  ç s  č tʃ  ć tɕ  ď ɟ  đ dʒ  ě e
    ǧ dʒ  ǰ dʒ  ğ ɣ  ı ɯ  ľ ʎ  ł w  ñ ɲ  ń ɲ  ň ɲ  ṅ ŋ  ř r̝  š ʃ  ś ɕ  ş ʃ  ș ʃ  ṣ ʃ  ť c  ț ts  þ θ
    ů uː  ž ʒ  ź ʑ  ż ʒ  ẹ ɛ  ọ ɔ  ị ɪ  ụ ʊ  ă ə  ơ ɤ  ư ɯ  ǝ ə  ƙ kʼ  ƴ j  ā aː  ē eː  ī iː
    ō oː  ū uː
    а a  б b  в v  г ɡ  д d  е e  ё o  ж ʒ  з z  и i  й j  к k  л l  м m  н n  о o  п p  р r  с s
    т t  у u  ф f  х x  ц ts  ч tʃ  ш ʃ  щ ɕ  ъ ə  ы ɨ  ь j  э ɛ  ю u  я a  і i  є e  ј j  љ ʎ  њ ɲ
    ә æ  ө ø  ү y  ң ŋ  қ q  ғ ʁ  һ h  α a  β v  γ ɣ  δ ð  ε e  ζ z  η i  ι i  κ k  λ l  μ m  ν n
    ξ ks  ο o  π p  ρ r  σ s  ς s  τ t  υ i  φ f  χ x  ψ ps  ω o
""")
NAME_ONSETS = _pairs("sh ʃ  ch tʃ  zh ʒ  ng ŋ  ny ɲ  kh x  gh ɣ  ts ts  j dʒ  c tʃ  y j  g ɡ")


def _letter_to_ipa(letter: str) -> str:
    if letter in LETTERS:
        return LETTERS[letter]
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base in LETTERS or parts(base):
        # Of the marks, only those for nasality mean the same in most spellings.
        return LETTERS.get(base, base) + "\u0303" * bool({"\u0303", "\u0328"} & set(marks))
    # Unicode names most letters of other scripts by their sound: DEVANAGARI LETTER KA.
    name = unicodedata.name(base, "").lower().split(" with ")[0].rpartition(" ")[2]
    onset = next((sound for start, sound in NAME_ONSETS.items() if name.startswith(start)), None)
    return onset or name[:1] or "ə"


def to_ipa(phone: str, alphabet: str) -> str:
    """`alphabet` is ipa, arpabet, xsampa or letters."""
    if alphabet == "arpabet":
        return ARPABET.get(phone.upper()) or ARPABET.get(phone.upper().rstrip("012"), phone)
    if alphabet == "xsampa":
        return unicodedata.normalize("NFC", XSAMPA_SYMBOL.sub(lambda m: XSAMPA[m[0]], phone))
    return _letter_to_ipa(phone) if alphabet == "letters" else phone


def detect_alphabet(phones: Collection[str]) -> str:
    if not all(phone.isascii() for phone in phones):
        return "ipa"
    known = [phone for phone in phones if phone.upper().rstrip("012") in ARPABET]
    if len(known) >= 0.9 * len(phones) and any(phone[0] in "AEIOUaeiou" for phone in known):
        return "arpabet"
    # Small letters mean the same in IPA and X-SAMPA.
    return "ipa" if all(re.fullmatch("[a-z:]+", phone) for phone in phones) else "xsampa"
