"""Nigerian Pidgin: two corpora of an hour and a half, each read by its author."""

import re

from phoneport.phones.g2p import espeak_phones
from phoneport.phones.letter_sounds import pairs
from phoneport.phones.lexicon import Pronunciation
from phoneport.workflow.corpora.aikuma import listed_clips
from phoneport.workflow.corpora.download import corpus_arguments
from phoneport.workflow.corpora.pronounced import read_letters, write_clips
from phoneport.workflow.corpora.repository import Repository, corpus_checkout
from phoneport.workflow.step import run_step

FILES = r"README\.md|(project|Pidgin_Recordings/data)/(raw_text_file\.txt|records/.+\.wav)"
BASSEY = Repository(
    "BlessingBassey/AMMI-Speech-Lig-Aikuma", "db596b42cb993bcab48a0ebcc5f32caa26148c08", FILES
)
KANUBALA = Repository(
    "KANUBALAD/Lik-Aikuma_dataCollection", "14f8e1387c9c4655bbb087c20ca6a9bf72fb244d", FILES
)
# In this one of Kanubala's, the lengths of the recordings do not follow those of their texts.
MISLABELLED_SESSION = "200702-213516"
# Most words are spelt as in English. These are how Pidgin says the sounds of British English.
SOUNDS = pairs("""
    a a  ɐ a  ɑ a  ə a  ɛ ɛ  ɜ ɛ  e e  eɪ e  eə ɛ+a  i i  ɪ i  ɒ ɔ  ɔ ɔ  ʌ ɔ  əʊ o  u u  ʊ u  ʊə ɔ
    b b  d d  dʒ dʒ  ð d  f f  ɡ ɡ  h h  j j  k k  l l  m m  n n  ŋ ŋ  p p  ɹ ɾ  s s  ʃ ʃ  t t
    tʃ tʃ  θ t  v v  w w  z z  ʒ ʃ  əl u+l
""")
# No length, no final z, and the o of con- and -tion.
CHANGES = {"ː": "", "z$": "s", "(?<=[kʃʒ])ə(?=[mn])": "ɔ"}
# Common words that English rules would misread, in the symbols above.
PIDGIN_WORDS = pairs("""
    abeg abɛɡ  abi abi  am am  belle bɛle  comot kɔməʊt  de de  dey de  di di  don dɔn  e i  na na
    naija naidʒa  oga ɔɡa  pikin pikin  pipo pipəʊ  sabi sabi  sef sɛf  sey se  tey te  the di
    una una  wahala wahala  wan wan  wetin wetin  wey we
""")


def pronounce(word: str, english: Pronunciation) -> Pronunciation:
    said = "".join(english)
    for pattern, sounds in CHANGES.items():
        said = re.sub(pattern, sounds, said)
    return read_letters(PIDGIN_WORDS.get(word, said), SOUNDS)


@run_step
def main() -> None:
    readers = {"bassey": (BASSEY, "pidgin_1"), "kanubala": (KANUBALA, "pidgin2_1")}
    args = corpus_arguments(__doc__, list(readers))
    repository, speaker = readers[args.language]
    listed = listed_clips(corpus_checkout(args, repository), speaker)
    clips = [clip for clip in listed if not clip.audio.name.startswith(MISLABELLED_SESSION)]
    english = espeak_phones((word for clip in clips for word in clip.words), "en-gb")
    write_clips(args.out, clips, lambda word: pronounce(word, english[word]))
