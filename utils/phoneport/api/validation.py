"""Checking a corpus: `validate`."""

import logging
from collections.abc import Collection
from typing import Unpack

from phoneport.acoustic import methods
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
from phoneport.errors import InputError
from phoneport.formats.corpus import Corpus, Problem, Utterance
from phoneport.phones.transcripts import apply_lexicon

log = logging.getLogger(__name__)


def set_aside(corpus: Corpus, too_short: Collection[str], unlike: Collection[str]) -> Corpus:
    """Turn the utterances that an aligner rejected, given by their ids, into problems."""
    too_short, unlike = set(too_short), set(unlike)

    def check(utterance: Utterance) -> Utterance | Problem:
        if utterance.id in too_short:
            return utterance.problem("too short", "is too short for its transcript")
        if utterance.id in unlike:
            text = " ".join(utterance.words or ())[:60]
            return utterance.problem("mismatch", f"does not sound like its transcript: {text}")
        return utterance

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
    speech, lexicon = apply_lexicon(open_corpus(corpus, options), lexicon)
    bad_lines = (Problem.from_error("bad lexicon line", error, speech.path) for error in errors)
    speech = speech.keeping((*speech.utterances, *bad_lines))
    if listener and speech.utterances:
        data = prepare(speech, lexicon, listener.front_end)
        if not set(data.phones) <= set(listener.phones):
            listener = methods.find_method(listener, "transfer")(listener, data, methods.Options())
        speech = set_aside(speech, (), mismatched(listener, data.examples))
    return summarise(speech)
