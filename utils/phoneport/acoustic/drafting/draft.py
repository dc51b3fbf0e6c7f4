"""From stretches of audio to sentences."""

from collections.abc import Iterator, Sequence

from phoneport.acoustic.decoding.transcribe import transcribe
from phoneport.acoustic.drafting.sentences import DraftWord, Sentence
from phoneport.acoustic.model import AcousticModel
from phoneport.formats.corpus import Utterance


def draft(model: AcousticModel, utterances: Sequence[Utterance]) -> Iterator[Sentence]:
    """The sentences in stretches of any length, in order."""
    for utterance, phones in transcribe(model, utterances):
        if phones:
            start, end = phones[0].start, phones[-1].end
            word = DraftWord("".join(phone.text for phone in phones), start, end, 0.0)
            yield Sentence(utterance.recording, utterance.speaker, start, end, (word,))
