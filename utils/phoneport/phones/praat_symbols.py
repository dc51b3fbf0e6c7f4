"""Praat's backslash symbols: a backslash and two characters for a letter, as `\\sh` for ʃ."""

import re
import unicodedata

# A code, then its symbol. A mark stands on a dotted circle.
_PHONETIC = r"""
    t. ʈ  d. ɖ  j- ɟ  gs ɡ  gc ɢ  ?- ʡ  ?g ʔ  mj ɱ  n. ɳ  nj ɲ  ng ŋ  nc ɴ  bc ʙ  rc ʀ  fh ɾ  f. ɽ
    rl ɺ  ff ɸ  bf β  tf θ  dh ð  sh ʃ  zh ʒ  s. ʂ  z. ʐ  cc ɕ  zc ʑ  jc ʝ  gf ɣ  cf χ  ri ʁ  h- ħ
    9e ʕ  hc ʜ  9- ʢ  h^ ɦ  hj ɧ  wt ʍ  l- ɬ  lz ɮ  vs ʋ  rt ɹ  r. ɻ  ht ɥ  ml ɰ  l. ɭ  yt ʎ  lc ʟ
    l~ ɫ  ts ts  tS tʃ  b^ ɓ  d^ ɗ  j^ ʄ  g^ ɠ  G^ ʛ  O. ʘ  |1 ǀ  |2 ǁ  |- ǂ
    i- ɨ  u- ʉ  mt ɯ  ic ɪ  yc ʏ  hs ʊ  e- ɘ  o- ɵ  rh ɤ  sw ə  sr ɚ  ef ɛ  oe œ  er ɜ  kb ɞ  vt ʌ
    ct ɔ  ae æ  at ɐ  Oe ɶ  as ɑ  ab ɒ  ay ɒ  id ɿ  ir ʅ
    :f ː  .f ˑ  '1 ˈ  '2 ˌ  ap ʼ  hr ˞  ^h ʰ  ^H ʱ  ^j ʲ  ^w ʷ  ^y ʸ  ^Y ᶣ  ^g ˠ  ^G ᶭ  ^M ᵚ  ^? ˀ
    ^9 ˁ  ^l ˡ  ^s ˢ  ^x ˣ  ^f ᶠ  ^m ᵐ  ^n ⁿ  ^N ᵑ  _u ‿  |f |  [f [  ]f ]
    `^ ◌̀  '^ ◌́  ^^ ◌̂  ~^ ◌̃  -^ ◌̄  N^ ◌̆  :^ ◌̈  0^ ◌̊  v^ ◌̌  cn ◌̚  li ◌͡  ~< ◌̴  T( ◌̘  T) ◌̙
    T^ ◌̝  Tv ◌̞  +v ◌̟  -v ◌̠  :v ◌̤  0v ◌̥  |v ◌̩  Nv ◌̪  nv ◌̯  ~v ◌̰  3v ◌̹  cv ◌̜  Uv ◌̺  Dv ◌̻
"""
_OTHER = r"""
    Ae Æ  o/ ø  O/ Ø  l/ ł  L/ Ł  d- đ  D- Đ  th þ  Th Þ  ss ß  !d ¡  ?d ¿  << «  >> »  "l “  "r ”
    -- –  .c ·  un _  al α  be β  ga γ  de δ  ep ε  te θ  la λ  fi φ  ci χ
"""
# A letter, then the sign for its accent, and the letters that Praat has with that accent.
_ACCENTS = {
    "`": ("\u0300", "aeiou"),
    "'": ("\u0301", "aeiouycnsz"),
    "^": ("\u0302", "aeiou"),
    "~": ("\u0303", "ano"),
    "!": ("\u0307", "z"),
    '"': ("\u0308", "aeiouy"),
    "o": ("\u030a", "au"),
    ":": ("\u030b", "ou"),
    "<": ("\u030c", "cdegnrstz"),
    ",": ("\u0327", "c"),
    ";": ("\u0328", "ae"),
}
_FIELDS = (_PHONETIC + _OTHER).replace("◌", "").split()
SYMBOLS = dict(zip(_FIELDS[::2], _FIELDS[1::2], strict=True)) | {
    letter + sign: letter + accent
    for sign, (accent, letters) in _ACCENTS.items()
    for letter in letters + letters.upper()
}
_CODE = re.compile(rf"\\({'|'.join(map(re.escape, SYMBOLS))})")


def from_praat(text: str) -> str:
    if "\\" not in text:
        return text
    return unicodedata.normalize("NFC", _CODE.sub(lambda code: SYMBOLS[code[1]], text))
