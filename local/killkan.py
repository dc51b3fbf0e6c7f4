"""Killkan: four hours of a radio drama in Kichwa, with music. A benchmark.

OUT/spanish.txt has the translations, as `utterance text` lines.
"""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from phoneport.formats.annotations.elan import read_elan
from phoneport.formats.stores.atomic import write_text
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
    r"README\.md|data/Chapter\d+/(\d+/\d+\.(eaf|mp4)|Chapter\d+\.eaf)",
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
    for path in find([folder], "[0-9]*.eaf"):
        chapter, number = int(path.parents[1].name.removeprefix("Chapter")), int(path.stem)
        split = HELD_OUT.get(chapter, "train")
        if split != "dev" or number <= DEV_CLIPS:
            text = " ".join(span.text for tier in read_elan(path) for span in tier.intervals)
            # The actors are not labelled, so the chapter stands for the speaker.
            speaker, audio = f"kichwa_ch{chapter:02}", path.with_suffix(".mp4")
            yield Clip(f"{number:03}", speaker, split, audio, script_words(text))


def chapter_lines(path: Path) -> list[tuple[tuple[str, ...], str]]:
    """The Kichwa words and the Spanish of each line of a chapter, in order."""
    tiers = {tier.name: tier.intervals for tier in read_elan(path)} if path.exists() else {}
    spanish = {(span.start, span.end): span.text for span in tiers.get("Spanish", ())}
    spoken = tiers.get("default", ())
    return [(script_words(span.text), spanish.get((span.start, span.end), "")) for span in spoken]


def translations(found: Sequence[Clip]) -> Iterator[tuple[str, str]]:
    """Only the chapters' files have the Spanish. A clip takes the nearest line with its words."""
    folders = {clip.audio.parents[1] for clip in found}
    chapters = {folder: chapter_lines(folder / f"{folder.name}.eaf") for folder in folders}
    for clip in found:
        lines = enumerate(chapters[clip.audio.parents[1]], 1)
        same = [
            (abs(n - int(clip.name)), text) for n, (words, text) in lines if words == clip.words
        ]
        if clip.words and same and (text := " ".join(min(same)[1].split())):
            yield clip.utterance.id, text


@run_step
def main() -> None:
    args = corpus_arguments(__doc__, ["kichwa"])
    found = list(clips(corpus_checkout(args, REPOSITORY)))
    write_clips(args.out, found, pronounce)
    lines = sorted(translations(found))
    write_text(args.out / "spanish.txt", "".join(f"{key} {text}\n" for key, text in lines))
