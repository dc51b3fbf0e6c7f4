"""Tusom2021: 50 minutes of East Tusom words from the field, in IPA with tones. A benchmark."""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

import yaml

from phoneport.formats.text.lines import read_text
from phoneport.phones.lexicon import Pronunciation
from phoneport.phones.spelling import nfc
from phoneport.workflow import SPLITS
from phoneport.workflow.corpora.download import corpus_arguments
from phoneport.workflow.corpora.pronounced import Clip, write_clips
from phoneport.workflow.corpora.repository import Repository, corpus_checkout
from phoneport.workflow.step import run_step

REPOSITORY = Repository(
    "dmort27/tusom2021",
    "e168dfb90f2b03d433742d5ba5ef5e5731686610",
    r"LICENSE|README\.md|data/(\w+\.yml|wav/.+\.wav)",
)
TONE, VOWEL = "[\u0300\u0301\u0302]", "[aeiouyæɑəɨɯ]"
CORRECTIONS = {
    "[\u0361\x1d]": "",  # the tie bar, and a control character
    "\u033b": "\u0325",  # a square below for the ring of voicelessness
    f"({TONE})\u0303": "\u0303\\1",  # tone before nasality
    f"ʰ({TONE})({VOWEL})": r"ʰ\2\1",  # tone typed one letter early
}
PHONE = re.compile(f"(?:{VOWEL}\u0303?|[mnŋ]){TONE}?|(?:t[sɕ]|[^\\W\\dʰ])[ʰ\u0325]?")


def transcribed_words(text: str) -> tuple[str, ...]:
    text = unicodedata.normalize("NFD", text)
    for pattern, replacement in CORRECTIONS.items():
        text = re.sub(pattern, replacement, text)
    return tuple(nfc(text).split())


def pronounce(word: str) -> Pronunciation:
    """No phones if a mark is left over, such as a second tone or one on a stop."""
    # A nasal with a tone is syllabic, whether that is marked or not.
    symbols = unicodedata.normalize("NFD", word).replace("\u0329", "").replace("g", "ɡ")
    phones = PHONE.findall(symbols)
    return tuple(map(nfc, phones)) if "".join(phones) == symbols else ()


def clips(folder: Path) -> Iterator[Clip]:
    for split in SPLITS:
        for name, entry in yaml.safe_load(read_text(folder / f"data/{split}.yml")).items():
            audio, words = folder / "data/wav" / name, transcribed_words(entry["tone_dias"])
            yield Clip(audio.stem, "tusom_all", split, audio, words)


@run_step
def main() -> None:
    args = corpus_arguments(__doc__, ["tusom"])
    write_clips(args.out, clips(corpus_checkout(args, REPOSITORY)), pronounce)
