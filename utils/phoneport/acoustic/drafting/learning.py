"""Learning how a language is written, from its transcripts, other text and the lexicon."""

from collections.abc import Sequence
from dataclasses import replace

from phoneport.acoustic.model import AcousticModel
from phoneport.phones.writing import OTHER_TEXT, TRANSCRIPTS, Vocabulary, Writing

Sentences = Sequence[Sequence[str]]


def learn_writing(model: AcousticModel, transcripts: Sentences, text: Sentences = ()) -> Writing:
    words = dict.fromkeys([*model.lexicon.entries, *(w for s in (*transcripts, *text) for w in s)])
    phones = set(model.phones[1:])
    said = {w: [way for way in model.lexicon.pronounce(w) if phones.issuperset(way)] for w in words}
    vocabulary = Vocabulary(said)
    writing = vocabulary.writing(
        vocabulary.count(transcripts, TRANSCRIPTS), vocabulary.count(text, OTHER_TEXT)
    )
    other = writing.pairs[:, 0] == OTHER_TEXT
    return replace(writing, text_share=(int(other.any()) + int(other.all())) / 2)


def writing_of(model: AcousticModel) -> Writing | None:
    """What the model has learnt, or else what its lexicon shows. None if it knows no words."""
    if model.writing or not model.lexicon.entries:
        return model.writing
    return learn_writing(model, ())
