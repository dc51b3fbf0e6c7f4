"""Forced alignment of transcripts to audio, for any acoustic model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phoneport.acoustic.decoding.graph import (
    NO_LABEL,
    SearchGraph,
    compile_graph,
    transcript_graph,
    unknown_label,
)
from phoneport.acoustic.decoding.viterbi import Alignment, best_path
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.spectra import FRAME_OFFSET, FRAME_SHIFT
from phoneport.acoustic.training_set import Example
from phoneport.formats.corpus import Utterance
from phoneport.parallel import thread_map
from phoneport.phones.lexicon import Transcript

# Frames times units, above which a beam keeps the search's memory in bounds.
_EXACT_SEARCH_LIMIT = 10_000_000
_BEAMS = (200, 800, 3200)
_GRAPHS_AT_ONCE, _GRAPHS_KEPT = 256, 2048
_SHORTEST_SPAN = 0.005


@dataclass(frozen=True)
class Span:
    """A word or phone, in seconds from the start of its recording."""

    text: str
    start: float
    end: float
    confidence: float | None = None


def alignment_graph(model: AcousticModel, transcript: Transcript) -> SearchGraph:
    graph = transcript_graph(transcript, model.phone_ids, model.score_scale)
    return compile_graph(graph, model)


def force(
    graph: SearchGraph,
    scores: np.ndarray,
    transitions: np.ndarray,
    lm_weight: float,
    first_beam: float | None = None,
    guess_cost: float = 0.0,
) -> Alignment | None:
    """`first_beam` is tried first, for speed. Each frame of an unknown word loses `guess_cost`."""
    pdfs, guessed = scores.shape[1], graph.unit_labels < NO_LABEL
    if guessed.any():
        # The phones of unknown words get copies of the pdfs, which score less.
        graph = graph._replace(unit_pdfs=graph.unit_pdfs + np.int32(pdfs) * guessed[:, None])
        scores = np.hstack([scores, scores - np.float32(guess_cost)])
        transitions = np.vstack([transitions, transitions])
    exact = len(scores) * len(graph.unit_pdfs) < _EXACT_SEARCH_LIMIT
    beams = [1e20] if exact else [beam * lm_weight for beam in _BEAMS]
    for beam in [first_beam, *beams] if first_beam else beams:
        if alignment := best_path(graph, scores, transitions, beam):
            return replace(alignment, pdfs=alignment.pdfs % pdfs)
    return None


def fits(model: AcousticModel, example: Example) -> bool:
    """Whether the audio has a frame for each state of the transcript."""
    phones = sum(min(map(len, word)) for word in example.transcript)
    return example.frames // round(model.frame_shift / FRAME_SHIFT) >= phones * model.states


def _guess_cost(model: AcousticModel) -> float:
    return model.guess_cost * model.frame_shift / model.score_scale


def forced_path(
    model: AcousticModel, transcript: Transcript, scores: np.ndarray
) -> Alignment | None:
    """The transcript's best path through [frames, pdfs] scores. None if they are too few."""
    graph = alignment_graph(model, transcript)
    return force(graph, scores, model.transitions, model.lm_weight, None, _guess_cost(model))


class Aligner:
    """Aligns the same examples again and again, with models that share phones and pdfs."""

    def __init__(self, examples: Sequence[Example], first_beam: float | None = None) -> None:
        self._examples, self._first_beam = examples, first_beam
        self._kept: dict[int, list[tuple[SearchGraph, np.ndarray]]] = {}

    def __call__(self, model: AcousticModel) -> Iterator[Alignment | None]:
        """None where the audio is too short for the transcript."""
        transitions = model.transitions.astype(np.float32)
        beam, cost = self._first_beam, _guess_cost(model)

        def one(job: tuple[Example, tuple[SearchGraph, np.ndarray]]) -> Alignment | None:
            example, (graph, needed) = job
            scores = model.some_scores(example.features, needed)
            path = force(graph, scores, transitions[needed], model.lm_weight, beam, cost)
            return path and replace(path, pdfs=needed[path.pdfs])

        for first in range(0, len(self._examples), _GRAPHS_AT_ONCE):
            examples = self._examples[first : first + _GRAPHS_AT_ONCE]
            # Built before the threads start, which would only take turns at the GIL.
            graphs = self._kept.get(first) or [_own_pdfs(model, e.transcript) for e in examples]
            if first < _GRAPHS_KEPT:
                self._kept[first] = graphs
            yield from thread_map(one, zip(examples, graphs, strict=True))


def _own_pdfs(model: AcousticModel, transcript: Transcript) -> tuple[SearchGraph, np.ndarray]:
    """A graph whose pdfs are numbered from 0, and the model's pdf for each number."""
    graph = alignment_graph(model, transcript)
    needed, columns = np.unique(graph.unit_pdfs, return_inverse=True)
    own = columns.reshape(graph.unit_pdfs.shape).astype(np.int32)
    return graph._replace(unit_pdfs=own), needed


def align(model: AcousticModel, examples: Sequence[Example]) -> Iterator[Alignment | None]:
    return Aligner(examples)(model)


def _times(model: AcousticModel, utterance: Utterance, alignment: Alignment) -> list[float]:
    """Each phone's start, and the last one's end."""
    times = utterance.start + FRAME_OFFSET + alignment.bounds * model.frame_shift
    times = np.minimum(times, utterance.end or np.inf)
    spoken = alignment.phones > 0
    delays = np.where(np.append(False, spoken[:-1]), *model.early_by) * spoken
    times[:-1] += np.minimum(delays, np.maximum(np.diff(times) - _SHORTEST_SPAN, 0))
    return list(times.round(4).tolist())


def phone_spans(model: AcousticModel, utterance: Utterance, alignment: Alignment) -> list[Span]:
    """The phones of a forced or a decoded path, without silence and unknown words."""
    times = _times(model, utterance, alignment)
    spoken = np.flatnonzero((alignment.phones > 0) & (alignment.labels >= NO_LABEL))
    return [Span(model.phones[alignment.phones[i]], times[i], times[i + 1]) for i in spoken]


def word_spans(model: AcousticModel, utterance: Utterance, alignment: Alignment) -> list[Span]:
    """The words of a forced alignment. An unknown one is there only if speech was heard for it."""
    times = _times(model, utterance, alignment)
    spans: dict[int, Span] = {}
    for i, label in enumerate(alignment.labels.tolist()):
        if label != NO_LABEL:
            place = max(label, unknown_label(label))
            start = spans[place].start if place in spans else times[i]
            spans[place] = Span((utterance.words or ())[place], start, times[i + 1])
    return list(spans.values())
