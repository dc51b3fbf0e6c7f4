"""speechocean762: English read by 250 speakers of Mandarin, half of them children."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from phoneport.formats.text.lines import read_fields
from phoneport.phones.alphabets import to_ipa
from phoneport.phones.letter_sounds import pairs
from phoneport.phones.lexicon import Pronunciation
from phoneport.workflow.corpora.download import corpus_arguments
from phoneport.workflow.corpora.pronounced import Clip, write_clips
from phoneport.workflow.corpora.repository import Repository, corpus_checkout
from phoneport.workflow.corpora.splits import dev_speakers
from phoneport.workflow.step import run_step

REPOSITORY = Repository(
    "jimbozhang/speechocean762",
    "613968e3b0b789fc33936fb5eba1973176ba7d11",
    r"README\.md|resource/text-phone|(train|test)/(text|utt2spk)|WAVE/.+\.WAV",
)
DEV_SPEAKERS = 10
WEAK_WORDS = ("a", "an", "the")
# As eSpeak NG writes these vowels, so that they are the same phones as in the corpus `en`.
LONG_VOWELS = pairs("AA ɑː  AO ɔː  ER1 ɜː  ER2 ɜː  IY1 iː  IY2 iː  UW uː")


def _table(folder: Path, name: str) -> dict[str, list[str]]:
    halves = (read_fields(folder / half / name) for half in ("train", "test"))
    return {key: values for half in halves for _, (key, *values) in half}


def _ipa(phone: str) -> str:
    return LONG_VOWELS.get(phone) or LONG_VOWELS.get(phone.rstrip("012"), to_ipa(phone, "arpabet"))


def _stressed(word: str, phones: list[str]) -> list[str]:
    """The corpus marks no stress in many words. Theirs goes on the first vowel."""
    marked = " ".join(phones)
    if "1" in marked or word in WEAK_WORDS:
        return phones
    return re.sub(r"\b([AEIOU][A-Z])\d?", r"\g<1>1", marked, count=1).split()


def pronunciations(folder: Path) -> dict[str, Pronunciation]:
    """The phones that the corpus most often expects of each word, whatever the learners said."""
    texts = _table(folder, "text")
    counts: dict[str, Counter[Pronunciation]] = defaultdict(Counter)
    # UTTERANCE.WORD_INDEX, then phones with their place in the word: W_B IY0_E
    for _, (key, *phones) in read_fields(folder / "resource/text-phone"):
        utterance, _, index = key.partition(".")
        word = texts[utterance][int(index)].lower()
        said = _stressed(word, [phone.partition("_")[0] for phone in phones])
        counts[word][tuple(map(_ipa, said))] += 1
    return {word: ways.most_common(1)[0][0] for word, ways in counts.items()}


def clips(folder: Path) -> Iterator[Clip]:
    numbers = {key: number for key, (number,) in _table(folder, "utt2spk").items()}
    speakers = {key: f"english_l2_{number}" for key, number in numbers.items()}
    dev = dev_speakers(speakers.values(), DEV_SPEAKERS)
    for key, words in _table(folder, "text").items():
        audio = folder / f"WAVE/SPEAKER{numbers[key]}/{key}.WAV"
        split = "dev" if speakers[key] in dev else "train"
        yield Clip(key, speakers[key], split, audio, tuple(map(str.lower, words)))


@run_step
def main() -> None:
    args = corpus_arguments(__doc__, ["english"])
    folder = corpus_checkout(args, REPOSITORY)
    listed = pronunciations(folder)
    write_clips(args.out, clips(folder), lambda word: listed.get(word, ()))
