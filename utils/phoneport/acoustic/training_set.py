"""Transcribed speech, ready to train on: features beside pronunciations."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

import numpy as np

from phoneport.acoustic.features import Features, FrontEnd, extract
from phoneport.acoustic.model import SILENCE
from phoneport.errors import InputError
from phoneport.formats.corpus import Corpus, Utterance
from phoneport.phones.lexicon import Lexicon, Transcript
from phoneport.phones.ngram import BOUNDARY, PhoneNgram


@dataclass(frozen=True, eq=False)
class Example:
    utterance: Utterance
    transcript: Transcript
    store: Features
    row: int

    @property
    def features(self) -> np.ndarray:
        return self.store[self.row]

    @property
    def frames(self) -> int:
        """The number of 10 ms frames."""
        return int(self.store.lengths[self.row])

    @property
    def phones(self) -> list[str]:
        """The main pronunciation of each word in turn."""
        return [phone for word in self.transcript for phone in word[0]]


@dataclass(frozen=True, eq=False)
class TrainingSet:
    path: Path
    examples: tuple[Example, ...]
    lexicon: Lexicon
    front_end: FrontEnd

    @property
    def phones(self) -> tuple[str, ...]:
        """Silence, then every phone of the lexicon and of the transcripts."""
        spoken = {p for e in self.examples for word in e.transcript for way in word for p in way}
        return (SILENCE, *sorted((spoken | set(self.lexicon.phones)) - {SILENCE}))

    @property
    def minutes(self) -> float:
        return sum(example.frames for example in self.examples) / 6000

    def subset(self, examples: Iterable[Example]) -> "TrainingSet":
        return replace(self, examples=tuple(examples))


def pronounce(utterance: Utterance, lexicon: Lexicon, corpus: Path) -> Transcript:
    try:
        return [lexicon.pronounce(word) for word in utterance.words or ()]
    except InputError as error:
        cause = f"utterance {utterance.id}: {error.cause}"
        raise InputError(cause, corpus, remedy=error.remedy) from None


def prepare(
    corpus: Corpus, lexicon: Lexicon, front_end: FrontEnd, features: Features | None = None
) -> TrainingSet:
    """The transcribed utterances of `corpus`. `features`, if given, covers all its utterances."""
    rows = [row for row, utterance in enumerate(corpus.utterances) if utterance.words]
    if not rows:
        raise InputError("holds no transcribed speech", corpus.path, remedy="Run `validate` on it")
    utterances = [corpus.utterances[row] for row in rows]
    transcripts = [pronounce(utterance, lexicon, corpus.path) for utterance in utterances]
    if features is None:
        features, rows = extract(utterances, front_end), list(range(len(rows)))
    examples = (
        Example(utterance, transcript, features, row)
        for utterance, transcript, row in zip(utterances, transcripts, rows, strict=True)
    )
    return TrainingSet(corpus.path, tuple(examples), lexicon, front_end)


def pool(languages: Sequence[TrainingSet]) -> TrainingSet:
    """Several languages as one, in which phones with the same IPA symbol are the same phone."""

    def in_ipa(example: Example, lexicon: Lexicon) -> Example:
        words = [[tuple(map(lexicon.ipa, way)) for way in word] for word in example.transcript]
        return replace(example, transcript=words)

    examples = tuple(in_ipa(e, data.lexicon) for data in languages for e in data.examples)
    return TrainingSet(languages[0].path, examples, Lexicon({}), languages[0].front_end)


def estimate_ngram(
    transcripts: Iterable[Transcript], phones: Sequence[str], order: int = 2
) -> PhoneNgram:
    """A bigram runs across words, as in the papers; higher orders also model word boundaries."""
    ids = {phone: number for number, phone in enumerate(phones)}
    gap = [BOUNDARY] if order > 2 else []

    def symbols(transcript: Transcript) -> list[int]:
        words = ([*gap, *(ids[phone] for phone in word[0])] for word in transcript)
        return [symbol for word in words for symbol in word][len(gap) :]

    # A word that nobody could make out has no phones, and ends a sentence.
    runs = (groupby(transcript, lambda word: bool(word[0])) for transcript in transcripts)
    sentences = (list(words) for run in runs for known, words in run if known)
    return PhoneNgram.estimate(map(symbols, sentences), len(phones), order)
