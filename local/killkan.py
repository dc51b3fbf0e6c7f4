"""Killkan: four hours of a radio drama in Kichwa, with music. A benchmark."""

import re
from collections.abc import Iterator
from pathlib import Path

from phoneport.formats.annotations.elan import read_elan
from phoneport.phones.letter_sounds import pairs
from phoneport.phones.lexicon import Pronunciation
from phoneport.workflow.corpora.download import corpus_arguments, find
from phoneport.workflow.corpora.prompts import script_words
from phoneport.workflow.corpora.pronounced import Clip, read_letters, write_clips
from phoneport.workflow.corpora.repository import Repository, corpus_checkout
from phoneport.workflow.step import run_step

REPOSITORY = Repository(
    "ctaguchi/killkan",
    "55ddc6743fdb7f0569a7fcdd65176fb1a3a9751f",
    r"README\.md|data/Chapter\d+/\d+/\d+\.(eaf|mp4)",
)
HELD_OUT = {6: "dev", 13: "test", 17: "test"}
DEV_CLIPS = 108  # the chapter's first six minutes

# Kichwa's alphabet lacks these, so a word that has one is spelt as in Spanish.
SPANISH = re.compile("[bdefgjoqvxáéíóúü]|c(?!h)")
# In this order, from Spanish spelling to Kichwa's.
RESPELLINGS = {
    "(?<![csz])h": "",
    "(?<=mé)x": "j",
    "x": "ks",
    "s?c(?=[eiéí])": "s",
    "qu?|c(?!h)": "k",
    "g(?=[eiéí])": "j",
    "gu(?=[eiéí])": "g",
    "i(?=[aeouáéóú])": "y",
    "[uü](?=[aeioáéíó])": "w",
}
SOUNDS = pairs("""
    a a  á a  b b  ch tʃ  d d  e e  é e  f f  g ɡ  h x  i i  í i  j x  k k  l l  ll ʒ  m m  n n
    ñ ɲ  o o  ó o  p p  r ɾ  rr r  s s  sh ʃ  t t  ts ts  u u  ú u  v b  w w  y j  z s  zh ʒ
""")


def pronounce(word: str) -> Pronunciation:
    if SPANISH.search(word):
        for pattern, letters in RESPELLINGS.items():
            word = re.sub(pattern, letters, word)
    return read_letters("i" if word == "y" else word, SOUNDS)


def clips(folder: Path) -> Iterator[Clip]:
    for path in find([folder], "*.eaf"):
        chapter, number = int(path.parents[1].name.removeprefix("Chapter")), int(path.stem)
        split = HELD_OUT.get(chapter, "train")
        if split != "dev" or number <= DEV_CLIPS:
            text = " ".join(span.text for tier in read_elan(path) for span in tier.intervals)
            # The actors are not labelled, so the chapter stands for the speaker.
            speaker, audio = f"kichwa_ch{chapter:02}", path.with_suffix(".mp4")
            yield Clip(f"{number:03}", speaker, split, audio, script_words(text))


@run_step
def main() -> None:
    args = corpus_arguments(__doc__, ["kichwa"])
    write_clips(args.out, clips(corpus_checkout(args, REPOSITORY)), pronounce)
