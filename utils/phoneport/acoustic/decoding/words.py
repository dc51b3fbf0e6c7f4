"""Word recognition with a word list, a phrase grammar or an ARPA model."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from phoneport.acoustic.decoding.align import Span, phone_spans
from phoneport.acoustic.decoding.graph import NO_LABEL, compile_graph
from phoneport.acoustic.decoding.transcribe import split_long
from phoneport.acoustic.decoding.viterbi import Alignment, best_path
from phoneport.acoustic.decoding.word_graph import pronounce_words, word_graph
from phoneport.acoustic.features import extract
from phoneport.acoustic.model import AcousticModel
from phoneport.errors import InputError
from phoneport.formats.corpus import Utterance
from phoneport.formats.recognisers.grammar import END, START, WordNetwork
from phoneport.parallel import progress, thread_map
from phoneport.phones.lexicon import Lexicon

# Word probabilities weigh this many times as much as the model's phone n-gram.
WORD_WEIGHT = 1.5
# In units of the model's phone n-gram weight; the wider ones serve where no path ends.
_BEAMS = (18, 36, 72, 288)
# A grammar has few paths, and no probabilities that would tell the good ones early.
_GRAMMAR_BEAMS = (54, 108, 432)
# Every word's end is copied for each phone that may follow.
MAX_TRIPHONE_ARCS = 100_000


def repeated(network: WordNetwork) -> WordNetwork:
    """Any number of the network's sentences, none included."""
    first, last = network.nodes, network.nodes + 1
    moved = {START: first, END: last}
    arcs = [(moved.get(a, a), moved.get(b, b), word, score) for a, b, word, score in network.arcs]
    arcs += [(START, first, "", 0.0), (last, START, "", -5.0), (START, END, "", 0.0)]
    return replace(network, nodes=network.nodes + 2, arcs=arcs)


class WordDecoder:
    """Words are pronounced by `lexicon`, or else by the model's own."""

    def __init__(
        self,
        model: AcousticModel,
        network: WordNetwork,
        lexicon: Lexicon | None = None,
        lm_weight: float | None = None,
    ) -> None:
        if model.context_dependent and len(network.arcs) > MAX_TRIPHONE_ARCS:
            cause = f"has more than {MAX_TRIPHONE_ARCS:,} word arcs, the limit for triphones"
            raise InputError(cause, network.path, remedy="Prune it, or use another kind of model")
        pronunciations = pronounce_words(network, model, lexicon or model.lexicon)
        weight = WORD_WEIGHT * model.lm_weight if lm_weight is None else lm_weight
        self.model, self.vocabulary = model, list(pronunciations)
        self.graph = compile_graph(word_graph(network, pronunciations, weight), model)
        weighted = any(score for _, _, word, score in network.arcs if word)
        unit = max(model.lm_weight, weight / WORD_WEIGHT)
        self._beams = [unit * beam for beam in (_BEAMS if weighted else _GRAMMAR_BEAMS)]

    def __call__(self, scores: np.ndarray) -> Alignment | None:
        """None where no sentence of the network comes near the audio, or fits into it."""
        for beam in self._beams:
            if path := best_path(self.graph, scores, self.model.transitions, beam):
                return path
        return None

    def words(self, path: Alignment | None) -> list[str]:
        return [self.vocabulary[n] for n in path.labels if n != NO_LABEL] if path else []

    def spans(self, utterance: Utterance, path: Alignment) -> list[Span]:
        phones, labels = phone_spans(self.model, utterance, path), path.labels[path.phones > 0]
        lasts = np.flatnonzero(labels != NO_LABEL)
        return [
            Span(self.vocabulary[labels[last]], phones[first].start, phones[last].end)
            for first, last in zip([0, *(lasts + 1)], lasts, strict=False)
        ]


def transcribe_words(
    model: AcousticModel,
    utterances: Sequence[Utterance],
    network: WordNetwork,
    lexicon: Lexicon | None = None,
    lm_weight: float | None = None,
) -> Iterator[tuple[Utterance, list[Span]]]:
    """Each utterance is one sentence of `network`. One that is long enough to be cut at its
    pauses may hold any number."""
    groups = split_long(utterances)
    pieces = [(piece, len(group) > 1) for group in groups for piece in group]
    decoders = {
        cut: WordDecoder(model, repeated(network) if cut else network, lexicon, lm_weight)
        for cut in {cut for _, cut in pieces}
    }
    features = extract([piece for piece, _ in pieces], model.front_end)

    def recognise(number: int) -> list[Span]:
        piece, cut = pieces[number]
        path = decoders[cut](model.scores(features[number]))
        return decoders[cut].spans(piece, path) if path else []

    heard = iter(progress(thread_map(recognise, range(len(pieces))), "recognising", len(pieces)))
    for utterance, group in zip(utterances, groups, strict=True):
        yield utterance, [span for spans in islice(heard, len(group)) for span in spans]
