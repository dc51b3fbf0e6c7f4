"""From stretches of audio to sentences."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from phoneport.acoustic.decoding.transcribe import split_long
from phoneport.acoustic.drafting.cutting import as_sentences, at_pauses
from phoneport.acoustic.drafting.learning import writing_of
from phoneport.acoustic.drafting.reader import Heard, PhoneReader, WordReader
from phoneport.acoustic.drafting.sentences import DraftWord, Sentence
from phoneport.acoustic.drafting.speech import RATE_KEY, evidence, spoken
from phoneport.acoustic.features import extract
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.neural.model import NetworkModel
from phoneport.acoustic.spectra import FRAME_OFFSET
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Utterance
from phoneport.parallel import progress, thread_map

# A network's phones last two frames or more, and many in quick speech do not. So it hears a quick
# language slowed towards this many phones a second, but no further than training has varied tempo.
_EASY_RATE, _SLOWEST = 10.0, 0.89


def _tempo(model: AcousticModel) -> float:
    return float(np.clip(_EASY_RATE / (model.made.get(RATE_KEY) or _EASY_RATE), _SLOWEST, 1))


def _timed(
    model: AcousticModel, piece: Utterance, heard: Sequence[Heard], frame_shift: float
) -> Iterator[tuple[DraftWord, slice]]:
    """Words and their frames, with the corrections of `align` for phones that start early."""
    end, last = piece.start, piece.start + duration(piece)
    for place, (text, first, after, confidence) in enumerate(heard):
        earliest = end
        start, end = (piece.start + FRAME_OFFSET + t * frame_shift for t in (first, after))
        if place and heard[place - 1].end == first:
            start += model.early_by[0]
        else:
            start += model.early_by[1]
        if place + 1 < len(heard) and heard[place + 1].start == after:
            end += model.early_by[0]
        end = min(round(end, 3), last)
        start = max(min(round(start, 3), end - 0.01), earliest)
        if start < end:
            yield DraftWord(text, start, end, round(confidence, 3)), slice(first, after)


def draft_each(
    model: AcousticModel, utterances: Sequence[Utterance]
) -> Iterator[tuple[Utterance, list[Sentence]]]:
    """Each stretch, of any length, with its sentences."""
    writing = writing_of(model)
    reader = WordReader(model, writing) if writing else PhoneReader(model)
    groups = split_long(utterances)
    pieces = [piece for group in groups for piece in group]
    features = extract(pieces, model.front_end)
    tempo = _tempo(model)
    frame_shift = tempo * model.frame_shift

    def read(number: int) -> list[tuple[DraftWord, float]]:
        own = features[number]
        if isinstance(model, NetworkModel) and tempo < 1 and len(own):
            own = model.stretched(own, tempo)
        scores = model.scores(own)
        words = _timed(model, pieces[number], reader(scores * np.float32(tempo)), frame_shift)
        heard = ((word, scores[frames]) for word, frames in words)
        return [(word, evidence(model, rows, len(rows) * frame_shift)) for word, rows in heard]

    found = iter(progress(thread_map(read, range(len(pieces))), "drafting", len(pieces)))
    for utterance, group in zip(utterances, groups, strict=True):
        words = spoken(list(chain.from_iterable(islice(found, len(group)))))
        yield utterance, as_sentences(utterance, list(at_pauses(words)))


def draft(model: AcousticModel, utterances: Sequence[Utterance]) -> Iterator[Sentence]:
    """The sentences in stretches of any length, in order."""
    for _, sentences in draft_each(model, utterances):
        yield from sentences
