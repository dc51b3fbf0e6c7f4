"""Jean Paul Ishimwe's Kinyarwanda: two and a half hours read by one speaker."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

from phoneport.formats.text.lines import read_fields, read_text
from phoneport.phones.letter_sounds import pairs
from phoneport.phones.lexicon import Pronunciation
from phoneport.workflow.corpora.aikuma import reader_clip
from phoneport.workflow.corpora.download import corpus_arguments, find
from phoneport.workflow.corpora.pronounced import Clip, read_letters, write_clips
from phoneport.workflow.corpora.repository import Repository, corpus_checkout
from phoneport.workflow.corpora.splits import RAREST_PHONE
from phoneport.workflow.step import run_step

REPOSITORY = Repository(
    "Andrews2017/Speech-Kinyarwanda-dataset",
    "a0df7a32ee443237b57a2cb9106799c223603c6d",
    r"LICENSE|README\.md|chars\.txt|charset\.json|(train|val|test)/.+\.wav",
)
# In the second part, a w or y after a consonant hardens to a stop or a nasal.
SOUNDS = pairs("""
    a a  b β  c tʃ  cy c  d d  e e  f f  g ɡ  h h  i i  j ʒ  jy ɟ  k k  l ɾ  m m  n n  ny ɲ  o o
    p p  pf pf  r ɾ  s s  sh ʃ  shy ç  t t  ts ts  u u  v v  w w  y j  z z
    mb mb  mp mp  nd nd  nt nt  nts n+ts  ng ŋɡ  nk ŋk  ncy ɲc  njy ɲɟ

    bw b+ɡ  mbw mb+ɡ  pw p+k  mw m+ŋ  nw n+ŋ+w  nyw ɲ+ŋ+w  tw t+k+w  ntw nt+k+w  dw d+ɡ+w
    ndw nd+ɡ+w  rw ɾ+ɡ+w  sw s+k+w  zw z+ɡ+w  shw ʃ+k+w  jw ʒ+ɡ+w  tsw ts+k+w  cw tʃ+k+w
    by b+ɟ  mby mb+ɟ  py p+c  my m+ɲ  ty t+c  nty nt+c  dy d+ɟ  ndy nd+ɟ  ry ɾ+ɟ  sy s+c  vy v+ɟ
""")


def pronounce(word: str) -> Pronunciation:
    """Before e and i, k and g are the palatals that are elsewhere written cy and jy."""
    word = re.sub("k(?=[ei])", "cy", word.replace("'", ""))
    return read_letters(re.sub("g(?=[ei])", "jy", word), SOUNDS)


def clips(folder: Path) -> Iterator[Clip]:
    """raw_text_file.txt is of other recordings; chars.txt has the text, as numbered letters."""
    numbers = ast.literal_eval(read_text(folder / "charset.json"))  # Python, despite its name
    letters = {str(number): letter for letter, number in numbers.items()}
    recordings = {audio.stem: audio for audio in find([folder], "*.wav")}
    for _, (name, *codes) in read_fields(folder / "chars.txt"):
        if name in recordings:
            yield reader_clip("kinyarwanda_1", recordings[name], "".join(letters[c] for c in codes))


@run_step
def main() -> None:
    args = corpus_arguments(__doc__, ["kinyarwanda"])
    write_clips(args.out, clips(corpus_checkout(args, REPOSITORY)), pronounce, RAREST_PHONE)
