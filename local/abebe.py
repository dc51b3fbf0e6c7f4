"""Israel Abebe's Amharic: an hour and a half read by one speaker."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from phoneport.formats.text.lines import read_text
from phoneport.phones.letter_sounds import pairs
from phoneport.phones.lexicon import Pronunciation
from phoneport.workflow.corpora.aikuma import read_linker, reader_clip
from phoneport.workflow.corpora.download import corpus_arguments, find
from phoneport.workflow.corpora.pronounced import Clip, write_clips
from phoneport.workflow.corpora.repository import Repository, corpus_checkout
from phoneport.workflow.step import run_step

# The branch `unsplitted`. On the main one, the transcripts belong to other recordings.
REPOSITORY = Repository(
    "IsraelAbebe/Amharic-ASR-Dataset",
    "e909e41e4b05acef58d3469b733c0b9a09ebe68b",
    r"LICENSE|README\.md|data/recordings/.+\.(txt|wav)",
)
# Unicode gives each consonant a row of eight syllables. These are the rows' first ones.
ROWS = pairs("""
    ሀ h  ለ l  ሐ h  መ m  ሠ s  ረ ɾ  ሰ s  ሸ ʃ  ቀ kʼ  ቈ kʼ+w  በ b  ቨ v  ተ t  ቸ tʃ  ኀ h  ኈ h+w  ነ n  ኘ ɲ
    ከ k  ኰ k+w  ኸ h  ወ w  ዘ z  ዠ ʒ  የ j  ደ d  ጀ dʒ  ገ ɡ  ጐ ɡ+w  ጠ tʼ  ጨ tʃʼ  ጰ pʼ  ጸ tsʼ  ፀ tsʼ
    ፈ f  ፐ p
""") | {"አ": "", "ዐ": ""}
# The sixth is a bare consonant, or has ɨ.
ORDERS = ("ə", "u", "i", "a", "e", "", "o", "w+a")
READ_WITH_A = "ሀሐኀአዐ"
VOWELS = set("əuiaeoɨ")
SONORANTS = set("mnɲlɾwj")


def _break_up(cluster: list[str], starts: bool, ends: bool) -> list[str]:
    """Put ɨ where Amharic would not say these consonants together."""
    if starts and cluster[1:] != ["w"] and (len(cluster) > 1 or ends):
        return [cluster[0], "ɨ", *_break_up(cluster[1:], False, ends)]
    if len(cluster) > 2 and cluster[1] in SONORANTS - {"w"} and cluster[0] not in SONORANTS:
        return [cluster[0], "ɨ", *_break_up(cluster[1:], False, ends)]
    if ends and len(cluster) > 2 and cluster[-2] in SONORANTS and cluster[-1] not in SONORANTS:
        return [*_break_up(cluster[:-2], False, False), "ɨ", *cluster[-2:]]
    hard_end = ends and len(cluster) == 2 and (cluster[1] in SONORANTS or len(set(cluster)) == 1)
    if hard_end or (len(cluster) > 2 and (ends or cluster[-1] != "w")):
        return [*_break_up(cluster[:-1], False, False), "ɨ", cluster[-1]]
    return cluster


def pronounce(word: str) -> Pronunciation:
    written: list[str] = []
    for letter in word:
        row, order = divmod(ord(letter), len(ORDERS))
        if (consonant := ROWS.get(chr(row * len(ORDERS)))) is None:
            return ()
        vowel = "a" if letter in READ_WITH_A else ORDERS[order]
        written += f"{consonant}+{vowel}".replace("+", " ").split() or ["ɨ"]
    runs = [list(run) for _, run in groupby(written, VOWELS.__contains__)]
    return tuple(
        phone
        for n, run in enumerate(runs)
        for phone in (run if run[0] in VOWELS else _break_up(run, n == 0, n == len(runs) - 1))
    )


def clips(folder: Path) -> Iterator[Clip]:
    for linker in find([folder], "*_linker.txt"):
        for name, line, recording in read_linker(linker):
            # One session's text is not in the repository.
            if (script := linker.parents[1] / name).exists():
                text = read_text(script).split("\n")[line - 1]
                yield reader_clip("amharic_1", linker.with_name(recording), text)


@run_step
def main() -> None:
    args = corpus_arguments(__doc__, ["amharic"])
    write_clips(args.out, clips(corpus_checkout(args, REPOSITORY)), pronounce)
