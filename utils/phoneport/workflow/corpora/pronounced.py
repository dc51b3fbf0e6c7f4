"""Corpora whose scripts in local/ give the pronunciations and the splits themselves."""

import logging
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Utterance
from phoneport.formats.kaldi.data_dir import write_kaldi_dir
from phoneport.formats.stores.atomic import write_text
from phoneport.phones.lexicon import Lexicon, Pronunciation, write_lexicon
from phoneport.workflow.corpora.data_dirs import own_folder
from phoneport.workflow.corpora.prompts import LONGEST_SECONDS, SHORTEST_SECONDS, utterance_id
from phoneport.workflow.corpora.splits import train_or_dev

log = logging.getLogger(__name__)
SPLIT_TABLE = "utt2split"
MOST_PHONES_A_SECOND = 30
# Gives no phones for a word that its rules cannot read.
Pronounce = Callable[[str], Pronunciation]


@dataclass(frozen=True)
class Clip:
    """A recording of one utterance. It has no `words` if its text does not say what is spoken."""

    name: str
    speaker: str
    split: str
    audio: Path
    words: tuple[str, ...]

    @property
    def utterance(self) -> Utterance:
        key = utterance_id(self.speaker, self.name)
        return Utterance(key, key, self.audio, self.speaker, self.words)


def training_clip(name: str, speaker: str, audio: Path, words: tuple[str, ...]) -> Clip:
    """In train or dev by its id alone."""
    return Clip(name, speaker, train_or_dev(utterance_id(speaker, name)), audio, words)


def read_letters(word: str, sounds: Mapping[str, str]) -> Pronunciation:
    """By the longest match. A plus sign parts the phones of one entry, as in `x k+s`."""
    pieces = re.findall("|".join([*sorted(sounds, key=len, reverse=True), "."]), word)
    if not all(piece in sounds for piece in pieces):
        return ()
    return tuple(phone for piece in pieces for phone in sounds[piece].split("+"))


def _fault(clip: Clip, phones: Mapping[str, Pronunciation]) -> str | None:
    if not clip.audio.is_file():
        return "no recording"
    if not clip.words:
        return "digits, brackets or no words"
    if not all(phones.get(word) for word in clip.words):
        return "foreign letters, stray marks or very rare phones"
    try:
        seconds = duration(clip.utterance)
    except InputError:
        return "damaged recording"
    if not SHORTEST_SECONDS <= seconds <= LONGEST_SECONDS:
        return "too short or too long"
    if sum(len(phones[word]) for word in clip.words) > MOST_PHONES_A_SECOND * seconds:
        return "too short for its text"
    return None


def write_clips(folder: Path, clips: Iterable[Clip], pronounce: Pronounce, rarest: int = 1) -> None:
    """The usable clips, with `utt2split` and `lexicon.txt` beside Kaldi's tables.

    A phone that is spoken fewer than `rarest` times is taken for a misspelling.
    """
    clips = list(clips)
    phones = {word: pronounce(word) for word in {word for clip in clips for word in clip.words}}
    counts = Counter(phone for clip in clips for word in clip.words for phone in phones[word])
    phones = {w: said for w, said in phones.items() if all(counts[p] >= rarest for p in said)}
    faults = [_fault(clip, phones) for clip in clips]
    kept = {c.utterance.id: c for c, fault in zip(clips, faults, strict=True) if not fault}
    log.info("%d utterances; left out: %s", len(kept), dict(Counter(filter(None, faults))))
    if not kept:
        raise InputError("no line of the script has a usable recording")
    lexicon = Lexicon({word: (phones[word],) for clip in kept.values() for word in clip.words})
    with own_folder(folder, SPLIT_TABLE) as staging:
        write_kaldi_dir(staging, (clip.utterance for clip in kept.values()))
        write_lexicon(staging / "lexicon.txt", lexicon)
        write_text(staging / SPLIT_TABLE, "".join(f"{k} {kept[k].split}\n" for k in sorted(kept)))
