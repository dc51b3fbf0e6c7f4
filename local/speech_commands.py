"""The Arabic Speech Commands Dataset: 40 words, each said ten times by 30 speakers."""

import re
from collections.abc import Iterator
from pathlib import Path

from phoneport.phones.letter_sounds import pairs
from phoneport.phones.lexicon import Pronunciation
from phoneport.workflow.corpora.download import corpus_arguments, find
from phoneport.workflow.corpora.pronounced import Clip, write_clips
from phoneport.workflow.corpora.repository import Repository, corpus_checkout
from phoneport.workflow.corpora.splits import dev_speakers
from phoneport.workflow.step import run_step

REPOSITORY = Repository(
    "abdulkaderghandoura/arabic-speech-commands-dataset",
    "72f3438212ff6cf8fbe5ae8068361840646429bd",
    r"LICENSE|README\.md|dataset/.+\.wav",
)
DEV_SPEAKERS = 2
# The corpus names its folders in English, and gives the IPA only as a picture, images/keywords.jpg.
# The IPA serves as the transcript.
WORDS = pairs("""
    zero sˤifɾ  one waːħid  two iθnaːn  three θalaːθa  four ʔaɾbaʕa  five xamsa  six sitta
    seven sabʕa  eight θamaːnija  nine tisʕa  right jamiːn  left jasaːɾ  up ʔaʕlaː  down ʔasfal
    forward ʔamaːm  backward xalf  yes naʕam  no laː  start ibdaʔ  stop tawaqqaf  enable tafʕiːl
    disable taʕtˤiːl  ok muwaːfiq  cancel ʔilɣaːʔ  open fatħ  close ʔiɣlaːq  zoomin takbiːɾ
    zoomout tasˤɣiːɾ  previous assaːbiq  next attaːliː  send ʔiɾsaːl  receive istiqbaːl
    move taħɾiːk  rotate tadwiːɾ  record tasʒiːl  enter ʔidxaːl  digit ɾaqm  direction ittiʒaːh
    options xijaːɾaːt  undo taɾaːʒuʕ
""")


def pronounce(word: str) -> Pronunciation:
    """A doubled consonant is one long phone."""
    return tuple(re.findall(".[ˤː]?", re.sub(r"(.)\1", r"\1ː", word)))


def _speaker(audio: Path) -> str:
    return f"arabic_{int(audio.name.partition('_')[0]):02}"


def clips(folder: Path) -> Iterator[Clip]:
    recordings = find([folder], "*_NO_*.wav")
    dev = dev_speakers(map(_speaker, recordings), DEV_SPEAKERS)
    for audio in recordings:
        meaning, take = audio.parent.name.replace(" ", ""), audio.stem.rpartition("_")[2]
        split = "dev" if _speaker(audio) in dev else "train"
        yield Clip(f"{meaning}_{take}", _speaker(audio), split, audio, (WORDS[meaning],))


@run_step
def main() -> None:
    args = corpus_arguments(__doc__, ["arabic"])
    write_clips(args.out, clips(corpus_checkout(args, REPOSITORY)), pronounce)
