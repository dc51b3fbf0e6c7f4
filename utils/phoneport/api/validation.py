"""Checking a corpus: `validate`."""

import logging
from collections.abc import Collection
from typing import Unpack

import numpy as np

from phoneport.acoustic import methods
from phoneport.acoustic.decoding.align import fits
from phoneport.acoustic.decoding.mismatch import mismatched
from phoneport.acoustic.storage import UNIVERSAL
from phoneport.acoustic.training_set import prepare
from phoneport.api.inputs import (
    Options,
    PathLike,
    Summary,
    check_options,
    choose_lexicon,
    open_corpus,
    open_model,
    summarise,
)
from phoneport.api.reading import read_for_training
from phoneport.errors import InputError
from phoneport.formats.audio.samples import read_samples
from phoneport.formats.corpus import Corpus, Problem, Utterance

log = logging.getLogger(__name__)
# Three steps of 16-bit audio, as dither leaves them.
_QUIETEST_SOUND = 1e-4


def _is_silent(utterance: Utterance) -> bool:
    return not np.abs(read_samples(utterance, 8000)).max(initial=0) > _QUIETEST_SOUND


def mismatch(utterance: Utterance) -> Problem:
    """The problem of an utterance that the check of transcripts rejected."""
    if _is_silent(utterance):
        detail = "is silent, though it has a transcript. Check its times and its channel"
        return utterance.problem("silent audio", detail)
    text = " ".join(utterance.words or ())[:60]
    return utterance.problem("mismatch", f"does not sound like its transcript: {text}")


def explain_many(mismatches: int, utterances: int) -> None:
    if 3 * mismatches > utterances > 2:
        log.warning(
            "%d of %d transcripts do not fit their audio. With so many, look for one cause: "
            "the sounds given to the letters, a tier of translations, or times that are shifted",
            *(mismatches, utterances),
        )


def set_aside(corpus: Corpus, too_short: Collection[str], unlike: Collection[str]) -> Corpus:
    """Turn the utterances that an aligner rejected, given by their ids, into problems."""
    too_short, unlike = set(too_short), set(unlike)

    def check(utterance: Utterance) -> Utterance | Problem:
        if utterance.id in too_short:
            return utterance.problem("too short", "is too short for its transcript")
        return mismatch(utterance) if utterance.id in unlike else utterance

    return corpus.keeping(map(check, corpus.utterances))


def validate(
    corpus: PathLike | Corpus, *, model: PathLike | None = None, **options: Unpack[Options]
) -> Summary:
    """Find everything that `adapt` would set aside. `model` listens for wrong transcripts."""
    check_options(options, Options)
    try:
        listener = open_model(UNIVERSAL if model is None else model)
    except InputError as error:
        if model is not None:
            raise
        log.warning("Transcripts are not compared with their audio: %s", error)
        listener = None
    remembered = listener.lexicon if listener and model is not None else None
    errors: list[InputError] = []
    lexicon = choose_lexicon(options, remembered, errors)
    speech, lexicon = read_for_training(open_corpus(corpus, options), lexicon, listener)
    bad_lines = (Problem.from_error("bad lexicon line", error, speech.path) for error in errors)
    speech = speech.keeping((*speech.utterances, *bad_lines))
    if listener and speech.utterances:
        data = prepare(speech, lexicon, listener.front_end)
        # With the corpus's phones, as `adapt` hears it before it learns anything.
        if model is None or not set(data.phones) <= set(listener.phones):
            listener = methods.find_method(listener, "transfer")(listener, data, methods.Options())
        too_short = [e.utterance.id for e in data.examples if not fits(listener, e)]
        unlike = mismatched(listener, data.examples)
        explain_many(len(unlike), len(data.examples))
        speech = set_aside(speech, too_short, unlike)
    return summarise(speech)
