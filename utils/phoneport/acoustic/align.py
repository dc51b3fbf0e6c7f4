"""Forced alignment of transcripts to audio, for any acoustic model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phoneport.acoustic.graph import (
    NO_LABEL,
    SearchGraph,
    Transcript,
    compile_graph,
    transcript_graph,
)
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.spectra import FRAME_OFFSET
from phoneport.acoustic.training_set import Example
from phoneport.acoustic.viterbi import Alignment, best_path
from phoneport.formats.corpus import Utterance
from phoneport.parallel import thread_map

# Frames times units, above which a beam keeps the search's memory in bounds.
_EXACT_SEARCH_LIMIT = 10_000_000
_BEAMS = (200, 800, 3200)


@dataclass(frozen=True)
class Span:
    """A word or phone, in seconds from the start of its recording."""

    text: str
    start: float
    end: float


def alignment_graph(model: AcousticModel, transcript: Transcript) -> SearchGraph:
    return compile_graph(transcript_graph(transcript, model.phone_ids), model)


def align_graph(
    model: AcousticModel, features: np.ndarray, graph: SearchGraph, first_beam: float | None = None
) -> Alignment | None:
    """None where the audio is too short for the transcript. `first_beam` is tried for speed."""
    needed, columns = np.unique(graph.unit_pdfs, return_inverse=True)
    graph = graph._replace(unit_pdfs=columns.reshape(graph.unit_pdfs.shape).astype(np.int32))
    scores = model.some_scores(features, needed)
    path = force(graph, scores, model.transitions[needed], model.lm_weight, first_beam)
    return path and replace(path, pdfs=needed[path.pdfs])


def force(
    graph: SearchGraph,
    scores: np.ndarray,
    transitions: np.ndarray,
    lm_weight: float,
    first_beam: float | None = None,
) -> Alignment | None:
    exact = len(scores) * len(graph.unit_pdfs) < _EXACT_SEARCH_LIMIT
    beams = [1e20] if exact else [beam * lm_weight for beam in _BEAMS]
    for beam in [first_beam, *beams] if first_beam else beams:
        if alignment := best_path(graph, scores, transitions, beam):
            return alignment
    return None


def align(model: AcousticModel, examples: Sequence[Example]) -> Iterator[Alignment | None]:
    def one(example: Example) -> Alignment | None:
        return align_graph(model, example.features, alignment_graph(model, example.transcript))

    return thread_map(one, examples)


def _times(model: AcousticModel, utterance: Utterance, alignment: Alignment) -> list[float]:
    times = utterance.start + FRAME_OFFSET + alignment.bounds * model.frame_shift
    return list(np.minimum(times, utterance.end or np.inf).round(4).tolist())


def phone_spans(model: AcousticModel, utterance: Utterance, alignment: Alignment) -> list[Span]:
    """The phones of a forced or a decoded path, without silence."""
    times = _times(model, utterance, alignment)
    spoken = np.flatnonzero(alignment.phones)
    return [Span(model.phones[alignment.phones[i]], times[i], times[i + 1]) for i in spoken]


def word_spans(model: AcousticModel, utterance: Utterance, alignment: Alignment) -> list[Span]:
    """The words of a forced alignment."""
    times = _times(model, utterance, alignment)
    spans: dict[int, Span] = {}
    for i, place in enumerate(alignment.labels.tolist()):
        if place != NO_LABEL:
            start = spans[place].start if place in spans else times[i]
            spans[place] = Span((utterance.words or ())[place], start, times[i + 1])
    return list(spans.values())
