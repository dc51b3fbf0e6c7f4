"""Catherine Gitau's Swahili: an hour of news read by one speaker."""

import re

from phoneport.phones.letter_sounds import pairs
from phoneport.phones.lexicon import Pronunciation
from phoneport.workflow.corpora.aikuma import listed_clips
from phoneport.workflow.corpora.download import corpus_arguments
from phoneport.workflow.corpora.pronounced import read_letters, write_clips
from phoneport.workflow.corpora.repository import Repository, corpus_checkout
from phoneport.workflow.corpora.splits import RAREST_PHONE
from phoneport.workflow.step import run_step

REPOSITORY = Repository(
    "CateGitau/Swahili-Speech",
    "3f51a8d096f68e3df8ad80a8145cca6f41e21800",
    r"LICENSE|README\.md|data/(raw_text_file\.txt|records/.+\.wav)",
)
# The last line serves the foreign names in the news.
SOUNDS = pairs("""
    a a  b b  ch tʃ  d d  dh ð  e e  f f  g ɡ  gh ɣ  h h  i i  j dʒ  k k  kh x  l l  m m  mb mb  n n
    nd nd  ng ŋɡ  ng' ŋ  nj ndʒ  ny ɲ  o o  p p  r ɾ  s s  sh ʃ  t t  th θ  u u  v v  w w  y j  z z
    c k  ce s+e  ci s+i  ck k  ph f  q k  x k+s
""")


def pronounce(word: str) -> Pronunciation:
    """English names have doubled consonants, which are not long, and y as a vowel."""
    word = re.sub(r"([^aeioumn])\1", r"\1", word)
    return read_letters(re.sub("(?<![aeiou])y(?![aeiouw])", "i", word), SOUNDS)


@run_step
def main() -> None:
    args = corpus_arguments(__doc__, ["swahili"])
    write_clips(
        args.out,
        listed_clips(corpus_checkout(args, REPOSITORY), "swahili_1"),
        pronounce,
        RAREST_PHONE,
    )
