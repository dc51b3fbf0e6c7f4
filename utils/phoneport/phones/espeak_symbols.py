"""From what eSpeak NG prints as IPA to IPA.

Where its phoneme tables give a phoneme no IPA, it prints the phoneme's ASCII name, in part
respelled. The sounds here are those that the tables of version 1.52 describe.
"""

import re
import unicodedata

from phoneport.phones.ipa import attach_marks, is_vowel
from phoneport.phones.letter_sounds import pairs

_NAMES = pairs("""
    s. ʂ  z. ʐ  ts. ʈʂ  ts.h ʈʂʰ  r. ɽ  kh kʰ  ph pʰ  th tʰ  tsh tsʰ  tɕh tɕʰ  n^ ɲ  k^ c  ɣ^ ʝ
    s^ sʲ  t^ tʲ  d^ dʲ  l# l̥  m# m̥  n# n̥  r# r̥  ŋ# ŋ̊  ɲ# ɲ̊  tl# tɬ  Φ p
""")
_CHINESE = pairs("i. ɨ  i̪ ɨ  o- ɤ  onɡ ʊŋ")
# By the first part of the voice's name.
_OWN_NAMES = {
    "ar": pairs("a. aˤ  i. iˤ  u. uˤ  a.ː aˤː  i.ː iˤː  u.ː uˤː"),
    "cmn": _CHINESE,
    "ga": pairs("A a"),
    "hak": _CHINESE,
    "ko": pairs("k- k͈  p- p͈  t- t͈  s- s͈  q k  q- k͈  d- t̚"),
    "ky": pairs("l- ɫ  oe ø  oe: øː"),
    "lb": pairs("X x"),
    "mi": pairs('u" ʉ  u"ː ʉː'),
    "my": pairs("th θ  hs sʰ  ht tʰ  ky tɕ  nɡ ŋ"),
    "om": pairs("Φ pʼ  Φː pʼː  ð ɗ  ðː ɗː  ? j"),
    "sq": pairs("ll ɫ"),
    "sv": pairs("sx ɧ"),
    "vi": pairs("kh x  cr ʈʂ  y ɯ  yə ɯə"),
    "yue": pairs("b p  d t  ɡ k  z ts  c tsʰ"),
}
# Cantonese comes out in Jyutping.
_JYUTPING_RHYMES = pairs("aa aː  eo ɵ  oe œ  yu y  nɡ ŋ")
_SIGNS = str.maketrans(pairs("N ŋ  S ʃ  X χ  Z ʒ  g ɡ  ? ʔ  : ː  [ \u032a"))
# These voices print a tone's number after its vowel, and the number 3 as ɜ. The numbers are cut to
# one digit, which merges tones, so they are of no use.
_NUMBERED_TONES = ("cmn", "hak", "my", "shn", "th", "vi", "yue")
_STRESS_AND_NUMBERS = re.compile(r"[ˈˌ\d]")
# Links, boundaries, and the signs that tell a phoneme's variants apart.
_NOT_PHONETIC = re.compile(r"""['"^\-+.,;!#%|`]""")


def _sound(name: str, language: str) -> str:
    name = _STRESS_AND_NUMBERS.sub("", name)
    if language in _NUMBERED_TONES:
        name = re.sub(r"^(..+)\1$", r"\1", re.sub("(?<=.)ɜ$", "", name))
    if sound := _OWN_NAMES.get(language, {}).get(name) or _NAMES.get(name):
        return sound
    if language == "yue":
        name = re.sub("|".join(_JYUTPING_RHYMES), lambda part: _JYUTPING_RHYMES[part[0]], name)
    if "`" in name and not is_vowel(name):
        name = name.replace("`", "ʼ")
    return _NOT_PHONETIC.sub("", name.translate(_SIGNS))


def to_phones(printed: str, voice: str) -> tuple[str, ...]:
    """`printed` has _ between phonemes and a space between words."""
    language = voice.lower().partition("-")[0]
    phones: list[str] = []
    for word in unicodedata.normalize("NFC", printed).split():
        names = [name for name in word.split("_") if name]
        sounds = [_sound(name, language) for name in names]
        if language == "yue":
            # Before a vowel, Jyutping's p, t and k are aspirated.
            for at, name in enumerate(names[:-1]):
                if name in ("p", "t", "k") and (is_vowel(sounds[at + 1]) or sounds[at + 1] == "w"):
                    sounds[at] += "ʰ"
        if sounds[:1] == ["ʲ"]:
            sounds[0] = "j"
        phones += attach_marks([sound for sound in sounds if sound])
    return tuple(phones)
