"""Measuring what corrections have taught, on sentences that neither model has learnt from."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from phoneport.acoustic.drafting.draft import draft_each
from phoneport.acoustic.model import AcousticModel
from phoneport.formats.corpus import Utterance
from phoneport.phones.conventions import Conventions
from phoneport.phones.lexicon import UNKNOWN, Lexicon
from phoneport.scoring.error_rate import ErrorCounts, count_errors

ONE_IN, MOST_HELD_OUT = 5, 60
# A recording, a start and an end.
Span = tuple[str, float, float]


def span(utterance: Utterance) -> Span:
    return utterance.recording, utterance.start, utterance.end or float("inf")


def _words(text: Iterable[str]) -> tuple[str, ...]:
    """Without capitals, punctuation and comments."""
    spoken = Conventions().words(" ".join(text), Lexicon({}, "letters"))
    return tuple(word for word in spoken if word != UNKNOWN)


def hold_out(corrected: Sequence[Utterance], earlier: Iterable[Span]) -> list[Utterance]:
    """One in five of the sentences that are new since the model was made from `earlier`.

    Those that were held out last time are not new, so every sentence is learnt from in the end.
    """
    spans = defaultdict(list)
    for recording, start, end in earlier:
        spans[recording].append((start, end))

    def is_new(recording: str, start: float, end: float) -> bool:
        return not any(start < last and first < end for first, last in spans[recording])

    new = [u for u in corrected if is_new(*span(u)) and _words(u.words or ())]
    step = max(ONE_IN, -(-len(new) // MOST_HELD_OUT))
    return new[step // 2 :: step] if len(new) >= ONE_IN else []


def draft_errors(model: AcousticModel, known: Sequence[Utterance]) -> dict[str, ErrorCounts]:
    """Of the model's drafts of `known`, in "characters" (with spaces) and in "words"."""
    right = {utterance.id: _words(utterance.words or ()) for utterance in known}
    heard = {u.id: _words(s.text for s in own) for u, own in draft_each(model, known)}
    letters = ({key: " ".join(words) for key, words in side.items()} for side in (right, heard))
    return {"characters": count_errors(*letters), "words": count_errors(right, heard)}


def compare(
    before: AcousticModel, after: AcousticModel, held_out: Sequence[Utterance]
) -> dict[str, Any]:
    """Error rates in percent, as JSON."""
    rates = {
        name: {
            unit: round(counts.rate, 1) for unit, counts in draft_errors(model, held_out).items()
        }
        for name, model in (("before", before), ("after", after))
    }
    return {"sentences": len(held_out), **rates}
