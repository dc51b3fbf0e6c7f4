"""Learning how a language is written, from its transcripts, other text and the lexicon."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from phoneport.acoustic.drafting.language_model import chances, estimate
from phoneport.acoustic.drafting.speech import measure
from phoneport.acoustic.features import extract
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.neural.model import NetworkModel
from phoneport.formats.corpus import Utterance
from phoneport.phones.spelling import fold
from phoneport.phones.writing import OTHER_TEXT, TRANSCRIPTS, Vocabulary, Writing

Sentences = Sequence[Sequence[str]]
_FOLDS = 5
_MEASURED_UTTERANCES = 20


def _text_share(writing: Writing, vocabulary: Vocabulary, transcripts: Sentences) -> float:
    """The weight of the other text that best predicts transcripts which are held out."""
    folds = [vocabulary.count(transcripts[k::_FOLDS], TRANSCRIPTS) for k in range(_FOLDS)]
    text = estimate(replace(writing, pairs=writing.pairs[writing.pairs[:, 0] == OTHER_TEXT]))
    found = []
    for k, pairs in enumerate(folds):
        held_out = replace(writing, pairs=pairs)
        own = estimate(replace(writing, pairs=np.concatenate(folds[:k] + folds[k + 1 :])))
        found.append([*chances(own, TRANSCRIPTS, held_out), chances(text, OTHER_TEXT, held_out)[0]])
    mine, counts, theirs = np.concatenate(found, axis=1)
    shares = np.linspace(0.05, 0.95, 19).round(2)
    return float(max(shares, key=lambda x: counts @ np.log((1 - x) * mine + x * theirs)))


def learn_writing(
    model: AcousticModel, transcripts: Sentences, text: Sentences = (), word_list: bool = True
) -> Writing:
    """With `word_list`, the lexicon's other words are known too."""
    listed = model.lexicon.entries if word_list else ()
    words = dict.fromkeys([*listed, *(w for s in (*transcripts, *text) for w in s)])
    phones = set(model.phones[1:])
    said = {w: [way for way in model.lexicon.pronounce(w) if phones.issuperset(way)] for w in words}
    vocabulary = Vocabulary(said)
    spoken = vocabulary.count(transcripts, TRANSCRIPTS)
    writing = vocabulary.writing(spoken, vocabulary.count(text, OTHER_TEXT))
    if not len(spoken):
        return replace(writing, text_share=1.0)
    if text and len(transcripts) >= _FOLDS:
        return replace(writing, text_share=_text_share(writing, vocabulary, transcripts))
    # A word list holds just what the transcripts lack, so they cannot judge it. Its size must.
    others = len(writing.pairs) - len(spoken)
    return replace(writing, text_share=round(others / (others + len(spoken)) / 2, 3))


def _with_apostrophe(writing: Writing, typed: str) -> Writing:
    """All apostrophes are one letter to the model; a draft has the one that the user types."""
    signs = Counter({sign: n for sign, n in Counter(typed).items() if fold(sign) == "'"})
    usual = signs.most_common(1)[0][0] if signs else "'"
    units = tuple((phone, letters.replace("'", usual)) for phone, letters in writing.units)
    return replace(writing, units=units)


def for_drafting(
    model: AcousticModel, transcribed: Sequence[Utterance], text: Sentences = ()
) -> AcousticModel:
    """The model with all that drafts need, from the utterances that it was trained on."""
    writing = learn_writing(model, [utterance.words or () for utterance in transcribed], text)
    writing = _with_apostrophe(writing, "".join(utterance.typed for utterance in transcribed))
    if not isinstance(model, NetworkModel):
        return replace(model, writing=writing)
    sample = transcribed[:: -(-len(transcribed) // _MEASURED_UTTERANCES)]
    phones = sum(len(model.lexicon.pronounce(w)[0]) for u in sample for w in u.words or ())
    measured = measure(model, extract(sample, model.front_end), phones)
    return replace(model, writing=writing, made=model.made | measured)


def writing_of(model: AcousticModel) -> Writing | None:
    """What the model has learnt, or else what its lexicon shows. None if it knows no words."""
    if model.writing or not model.lexicon.entries:
        return model.writing
    return learn_writing(model, ())
