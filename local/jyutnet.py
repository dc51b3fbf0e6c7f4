"""jyut.net's Cantonese syllables, each in six tones, by one speaker."""

import re

from phoneport.phones.letter_sounds import pairs
from phoneport.phones.lexicon import Pronunciation
from phoneport.workflow.corpora.download import corpus_arguments, find
from phoneport.workflow.corpora.pronounced import training_clip, write_clips
from phoneport.workflow.corpora.repository import Repository, corpus_checkout
from phoneport.workflow.step import run_step

REPOSITORY = Repository(
    "jyutnet/jyutnet-cantonese-syllables",
    "9c5e43528350be2b1fe341d88a671dd3b7360f4c",
    r"README\.md|sound/kt/.+\.opus",
)
INITIALS = pairs("""
    b p  p pʰ  m m  f f  d t  t tʰ  n n  l l  g k  k kʰ  ng ŋ  h h  gw kʷ  kw kʷʰ  w w
    z ts  c tsʰ  s s  j j
""")
NUCLEI = pairs("aa aː  a ɐ  e ɛː  i iː  o ɔː  u uː  oe œː  eo ɵ  yu yː  m m  ng ŋ")
CODAS = pairs("i j  u w  m m  n n  ng ŋ  p p̚  t t̚  k k̚")
SHORT_VOWELS = pairs("ei e  ou o  ik ɪ  ing ɪ  uk ʊ  ung ʊ")
TONES = pairs("1 ˥  2 ˧˥  3 ˧  4 ˨˩  5 ˩˧  6 ˨")
JYUTPING = re.compile("({})?({})({})?({})".format(*map("|".join, (INITIALS, NUCLEI, CODAS, TONES))))


def pronounce(syllable: str) -> Pronunciation:
    if not (match := JYUTPING.fullmatch(syllable)):
        return ()
    initial, nucleus, coda, tone = match.groups("")
    vowel = SHORT_VOWELS.get(nucleus + coda, NUCLEI[nucleus]) + TONES[tone]
    end = "ɥ" if nucleus + coda == "eoi" else CODAS.get(coda)
    return tuple(filter(None, (INITIALS.get(initial), vowel, end)))


@run_step
def main() -> None:
    args = corpus_arguments(__doc__, ["cantonese"])
    recordings = find([corpus_checkout(args, REPOSITORY)], "*.opus")
    clips = (training_clip(path.stem, "cantonese_kt", path, (path.stem,)) for path in recordings)
    write_clips(args.out, clips, pronounce)
