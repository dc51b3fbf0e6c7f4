"""audio-cmn: Mandarin words read by one speaker, and every syllable in four tones by another."""

import re
from collections.abc import Iterator
from pathlib import Path

from phoneport.extras import require
from phoneport.phones.lexicon import Pronunciation
from phoneport.workflow.corpora.download import corpus_arguments, find
from phoneport.workflow.corpora.pinyin import pinyin_phones
from phoneport.workflow.corpora.pronounced import Clip, training_clip, write_clips
from phoneport.workflow.corpora.repository import Repository, corpus_checkout
from phoneport.workflow.step import run_step

REPOSITORY = Repository(
    "hugolpz/audio-cmn",
    "ff9ed3d0c631195bd2c06f39450f3264c7124040",
    r"README\.md|64k/(hsk/cmn-[\u4e00-\u9fff]+|syllabs/cmn-[a-z]+[1-4])\.mp3",
)
# A final 儿 is mostly no syllable, but an r that changes the one before it.
R_COLOURED = re.compile(".儿")


def pronounce(word: str) -> Pronunciation:
    if word.isascii():
        return pinyin_phones(word)
    chinese = require("pypinyin", "mandarin")
    # Alone, a character with several readings does not tell which one was recorded.
    if R_COLOURED.search(word) or (len(word) == 1 and chinese.pinyin(word, heteronym=True)[0][1:]):
        return ()
    syllables = chinese.lazy_pinyin(word, chinese.Style.TONE3, neutral_tone_with_five=True)
    # 不, and 一 at the start of a word, rise before a falling tone and fall before the others.
    for n, (character, after) in enumerate(zip(word, syllables[1:], strict=False)):
        if (character, syllables[n]) == ("不", "bu4") or (character, n) == ("一", 0):
            syllables[n] = syllables[n][:-1] + ("2" if after.endswith("4") else "4")
    return pinyin_phones("".join(syllables))


def clips(folder: Path) -> Iterator[Clip]:
    for audio in find([folder], "cmn-*.mp3"):
        word = audio.stem.removeprefix("cmn-")
        if word.isascii():
            yield training_clip(word, "mandarin_wang", audio, (word,))
        else:
            name = "_".join(f"{ord(character):x}" for character in word)
            yield training_clip(name, "mandarin_tan", audio, (word,))


@run_step
def main() -> None:
    args = corpus_arguments(__doc__, ["mandarin"])
    require("pypinyin", "mandarin")  # before the download
    write_clips(args.out, clips(corpus_checkout(args, REPOSITORY)), pronounce)
