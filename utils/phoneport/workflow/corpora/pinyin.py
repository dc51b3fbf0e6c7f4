"""Mandarin in pinyin with tone digits, such as `bei3jing1`, as IPA with the tone on the vowel."""

import re

from phoneport.phones.letter_sounds import pairs
from phoneport.phones.lexicon import Pronunciation

INITIALS = {"": ""} | pairs("""
    b p  p pʰ  m m  f f  d t  t tʰ  n n  l l  g k  k kʰ  h x  j tɕ  q tɕʰ  x ɕ
    zh ʈʂ  ch ʈʂʰ  sh ʂ  r ʐ  z ts  c tsʰ  s s
""")
# The star is the tone's place. v is ü, and ɨ is the i of zhi and zi.
FINALS = pairs("""
    a a*  ai a*+j  ao a*+w  an a*+n  ang a*+ŋ  e ɤ*  ei e*+j  en ə*+n  eng ə*+ŋ  er ɚ*
    o o*  ou o*+w  ong ʊ*+ŋ  ɨ ɨ*
    i i*  ia j+a*  iao j+a*+w  ian j+ɛ*+n  iang j+a*+ŋ  ie j+ɛ*  in i*+n  ing i*+ŋ  io j+o*
    iou j+o*+w  iong j+ʊ*+ŋ
    u u*  ua w+a*  uai w+a*+j  uan w+a*+n  uang w+a*+ŋ  uei w+e*+j  uen w+ə*+n  ueng w+ə*+ŋ  uo w+o*
    v y*  van ɥ+ɛ*+n  ve ɥ+ɛ*  vn y*+n
""")
# In this order, they undo pinyin's short forms.
FULL_FORMS = {
    "^yu|(?<=[jqx])u": "v",
    "^yi?": "i",
    "^wu?": "u",
    "iu$": "iou",
    "u(?=[in]$)": "ue",
    "(?<=[bpmf])o$": "uo",
    "(?<=[zcshr])i$": "ɨ",
}
TONES = {"1": "˥", "2": "˧˥", "3": "˨˩˦", "4": "˥˩", "5": ""}
HALF_THIRD = "˨˩"


def _syllable(letters: str, tone: str) -> list[str]:
    for pattern, full in FULL_FORMS.items():
        letters = re.sub(pattern, full, letters)
    initial = max(filter(letters.startswith, INITIALS), key=len)
    if not (final := FINALS.get(letters.removeprefix(initial))):
        return []
    if not tone:
        final = final.replace("ɤ", "ə")
    return [*INITIALS[initial].split(), *final.replace("*", tone).split("+")]


def pinyin_phones(word: str) -> Pronunciation:
    """No phones unless all of it is pinyin. The neutral tone is 5, and is left unmarked."""
    if not re.fullmatch("([a-z]+[1-5])+", word):
        return ()
    syllables, said = re.findall("([a-z]+)([1-5])", word), []
    following = [digit for _, digit in syllables[1:]] + [""]
    for (letters, digit), after in zip(syllables, following, strict=True):
        tone = TONES[digit]
        # A third tone rises before another, and is whole only at the end.
        if digit == "3" and after:
            tone = TONES["2"] if after == "3" else HALF_THIRD
        said.append(_syllable(letters, tone))
    return tuple(phone for syllable in said for phone in syllable) if all(said) else ()
