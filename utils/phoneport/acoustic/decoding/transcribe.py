"""Scores and phones for recordings of any length, in memory that does not grow with them."""

from collections.abc import Iterator, Sequence
from itertools import islice

from phoneport.acoustic.decoding.align import Span, phone_spans
from phoneport.acoustic.decoding.phone_loop import decode
from phoneport.acoustic.features import Features, extract
from phoneport.acoustic.model import AcousticModel
from phoneport.formats.audio.pauses import split_at_pauses
from phoneport.formats.corpus import Utterance
from phoneport.parallel import progress, thread_map

PIECE_SECONDS = 30.0


def split_long(utterances: Sequence[Utterance]) -> list[list[Utterance]]:
    """For each utterance, its contiguous pieces."""
    return list(thread_map(lambda whole: split_at_pauses(whole, PIECE_SECONDS), utterances))


def transcribe(
    model: AcousticModel, utterances: Sequence[Utterance], features: Features | None = None
) -> Iterator[tuple[Utterance, list[Span]]]:
    """Each utterance with its recognised phones. `features` are used if none has to be cut."""
    groups = split_long(utterances)
    pieces = [piece for group in groups for piece in group]
    if features is None or len(pieces) > len(utterances):
        features = extract(pieces, model.front_end)
    paths = decode(model, features)
    decoded = zip(pieces, progress(paths, "recognising", len(pieces)), strict=True)
    for utterance, group in zip(utterances, groups, strict=True):
        own = islice(decoded, len(group))
        yield utterance, [s for piece, path in own if path for s in phone_spans(model, piece, path)]
