"""Sewade Ogun's Yoruba: three hours read by one speaker, with most tones marked. A benchmark."""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from phoneport.formats.text.lines import read_text
from phoneport.phones.letter_sounds import pairs
from phoneport.phones.lexicon import Pronunciation
from phoneport.phones.spelling import nfc
from phoneport.workflow.corpora.aikuma import last_take, prompt_words, read_linker
from phoneport.workflow.corpora.download import corpus_arguments, find
from phoneport.workflow.corpora.pronounced import Clip, write_clips
from phoneport.workflow.corpora.repository import Repository, corpus_checkout
from phoneport.workflow.corpora.splits import RAREST_PHONE
from phoneport.workflow.step import run_step

REPOSITORY = Repository(
    "ogunlao/yoruba_speech_project",
    "7000026c1a603bc9765ea95f46d29abfcd6cd3d1",
    r"LICENSE|README\.md|(recordings|split_text)/.+\.(txt|wav)",
)
# The prompt files in which tone is marked most fully.
HELD_OUT = {2: "test", 3: "test", 21: "test", 4: "dev"}

TONE, TILDE = "[\u0300\u0301]", "\u0303"
# Typed on a letter that bears no tone, it is ignored, as if it had been left out.
STRAY_TONE = re.compile(f"(?:(?<=[bdfghjklprstwy])|(?<=s\u0323)){TONE}+")
# An n closes a nasal vowel, unless a vowel follows it or it has a tone of its own.
SEGMENT = re.compile(
    rf"(?P<vowel>[eo]\u0323|[aeiou])(?P<tone>{TONE})?{TONE}*(?P<n>n(?![aeiou]|{TONE}))?"
    rf"|(?P<nasal>[mn])(?![aeiou])(?P<own_tone>{TONE})?"
    r"|gb|s[h\u0323]|."
)
SOUNDS = pairs("""
    a a  b b  d d  e e  ẹ ɛ  f f  g ɡ  gb ɡb  h h  i i  j dʒ  k k  l l  m m  n n  o o  ọ ɔ  p kp
    r ɾ  s s  sh ʃ  ṣ ʃ  t t  u u  w w  y j
""")
NASAL_FORMS = {"e": "ɛ", "o": "ɔ"}
# A syllabic n takes the place of the next letter; "" is the end of the word.
PLACES = dict.fromkeys("bfm", "m") | dict.fromkeys([*"ghkpw", ""], "ŋ")


def pronounce(word: str) -> Pronunciation:
    letters, phones = STRAY_TONE.sub("", unicodedata.normalize("NFD", word.replace("'", ""))), []
    for match in SEGMENT.finditer(letters):
        if match["vowel"]:
            vowel = SOUNDS[nfc(match["vowel"])]
            if match["n"]:
                vowel = NASAL_FORMS.get(vowel, vowel) + TILDE
            phones.append(vowel + (match["tone"] or ""))
        elif nasal := match["nasal"]:
            place = PLACES.get(letters[match.end() :][:1], "n") if nasal == "n" else "m"
            phones.append(place + (match["own_tone"] or ""))
        elif nfc(match[0]) in SOUNDS:
            phones.append(SOUNDS[nfc(match[0])])
        else:
            return ()
    return tuple(map(nfc, phones))


def clips(folder: Path) -> Iterator[Clip]:
    for linker in find([folder], "*_linker.txt"):
        for script, line, recording in read_linker(linker):
            number = int(re.sub(r"\D", "", script))
            text = read_text(folder / "split_text" / script).split("\n")[line - 1]
            name, split = f"{number:02}_{line:02}", HELD_OUT.get(number, "train")
            audio = last_take(linker.with_name(recording))
            yield Clip(name, "yoruba_m1", split, audio, prompt_words(text))


@run_step
def main() -> None:
    args = corpus_arguments(__doc__, ["yoruba"])
    write_clips(args.out, clips(corpus_checkout(args, REPOSITORY)), pronounce, RAREST_PHONE)
