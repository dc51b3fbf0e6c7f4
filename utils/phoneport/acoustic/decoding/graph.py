"""Graphs of phones to search: a transcript, a phone n-gram, or any other network."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from phoneport.acoustic.model import AcousticModel
from phoneport.errors import InputError
from phoneport.phones.lexicon import Transcript
from phoneport.phones.ngram import BOUNDARY, PhoneNgram

# A phone between the sets of phones that may come before and after it.
_Place = tuple[frozenset[int], int, frozenset[int]]
START, END = 0, 1
NO_LABEL = -1
_PAUSE_BETWEEN_WORDS = math.log(0.2)
# Log scores of the first and of each further phone of an unknown word.
_ANY_SPEECH, _ANY_PHONE = -10.0, -2.0


@dataclass
class PhoneGraph:
    """Paths run from node START to node END.

    A unit (from, to, phone, label) is one phone's HMM. A link (from, to, log score) takes no
    time, and no cycle of links may gain score.
    """

    nodes: int = 2
    units: list[tuple[int, int, int, int]] = field(default_factory=list)
    links: list[tuple[int, int, float]] = field(default_factory=list)

    def node(self) -> int:
        self.nodes += 1
        return self.nodes - 1

    def add_phones(self, source: int, target: int, phones: Sequence[int], label: int) -> None:
        for place, phone in enumerate(phones, 1):
            following = target if place == len(phones) else self.node()
            self.units.append((source, following, phone, label))
            source = following

    def allow_pause(self, node: int, score: float) -> None:
        """Any number of silences at `node`, each at the log score `score`."""
        before = self.node()
        self.links.append((node, before, score))
        self.units.append((before, node, 0, NO_LABEL))


def unknown_label(place: int) -> int:
    """The label of the phones that are guessed for an unknown word. It is its own inverse."""
    return NO_LABEL - 1 - place


def transcript_graph(
    transcript: Transcript, phone_ids: Mapping[str, int], scale: float = 1.0
) -> PhoneGraph:
    """The words in order, with optional silence around each. A unit's label is its word's place.

    A word without phones is unknown: any phones or none may stand for it, under `unknown_label`.
    `scale` is the model's `score_scale`.
    """
    graph = PhoneGraph()
    node = START
    graph.allow_pause(START, 0.0)
    for place, pronunciations in enumerate(transcript):
        following = END if place == len(transcript) - 1 else graph.node()
        for phones in pronunciations:
            if unknown := [phone for phone in phones if phone not in phone_ids]:
                raise InputError(
                    f"the model has no phone {unknown[0]!r}, needed for /{' '.join(phones)}/",
                    remedy="Use the model's own phones, or adapt it to this lexicon",
                )
            if phones:
                graph.add_phones(node, following, [phone_ids[phone] for phone in phones], place)
            else:
                _add_any_speech(graph, node, following, phone_ids.values(), place, scale)
        graph.allow_pause(following, 0.0 if following == END else _PAUSE_BETWEEN_WORDS)
        node = following
    if not transcript:
        graph.links.append((START, END, 0.0))
    return graph


def _add_any_speech(
    graph: PhoneGraph, source: int, target: int, phones: Iterable[int], place: int, scale: float
) -> None:
    before, after = graph.node(), graph.node()
    graph.units += [(before, after, phone, unknown_label(place)) for phone in phones if phone]
    graph.links += [(source, before, _ANY_SPEECH / scale), (after, before, _ANY_PHONE / scale)]
    graph.links += [(source, target, 0.0), (after, target, 0.0)]
    graph.allow_pause(after, _PAUSE_BETWEEN_WORDS)


def ngram_graph(ngram: PhoneNgram, lm_weight: float, phone_penalty: float) -> PhoneGraph:
    """A loop over all phones. Up to bigrams it is exact; higher orders use back-off links."""
    graph = PhoneGraph()
    singles = [(symbol,) for symbol in range(ngram.size)]
    node = {h: graph.node() for h in dict.fromkeys([*singles, *filter(None, ngram.contexts)])}
    entry = {}
    for history, here in node.items():
        if history[-1] == BOUNDARY:
            entry[history] = here
            graph.allow_pause(here, -lm_weight)
            graph.links.append((here, END, 0.0))
        else:
            entry[history] = graph.node()
            graph.units.append((entry[history], here, history[-1], NO_LABEL))
    graph.links.append((START, node[BOUNDARY,], 0.0))
    for history, here in node.items():
        if len(history) == 1:
            followers = {s: ngram.probability(history, s) for s in range(ngram.size)}
        else:
            followers, mass = ngram.contexts[history]
            graph.links.append((here, node[history[1:]], lm_weight * math.log(mass)))
        for symbol, probability in followers.items():
            following = ngram.shorten((*history, symbol)) or (symbol,)
            score = math.log(probability) - (phone_penalty if symbol != BOUNDARY else 0)
            graph.links.append((here, entry[following], lm_weight * score))
    return graph


class SearchGraph(NamedTuple):
    """A PhoneGraph as arrays, with each unit's [states] pdfs.

    Units and links are sorted by the node they leave; `*_offsets` is [nodes + 1].
    """

    unit_offsets: np.ndarray
    unit_targets: np.ndarray
    unit_phones: np.ndarray
    unit_labels: np.ndarray
    unit_pdfs: np.ndarray
    link_offsets: np.ndarray
    link_targets: np.ndarray
    link_scores: np.ndarray


def compile_graph(graph: PhoneGraph, model: AcousticModel) -> SearchGraph:
    if model.context_dependent:
        return pack_graph(*_expand_contexts(graph, model))
    phones = np.array([unit[2] for unit in graph.units], np.int32)
    return pack_graph(graph, model.pdfs(phones, phones, phones))


def pack_graph(graph: PhoneGraph, pdfs: np.ndarray) -> SearchGraph:
    """`pdfs` is [units, states]."""
    units = np.array(graph.units, np.int32).reshape(-1, 4)
    links = np.array(graph.links, np.float64).reshape(-1, 3)
    order = np.argsort(units[:, 0], kind="stable")
    links = links[np.argsort(links[:, 0], kind="stable")]
    nodes = np.arange(graph.nodes + 1)
    return SearchGraph(
        np.searchsorted(units[order, 0], nodes).astype(np.int32),
        units[order, 1],
        units[order, 2],
        units[order, 3],
        pdfs[order].astype(np.int32),
        np.searchsorted(links[:, 0], nodes).astype(np.int32),
        links[:, 1].astype(np.int32),
        links[:, 2].astype(np.float32),
    )


def _spread(phones: list[set[int]], links: list[tuple[int, int]]) -> None:
    changed = True
    while changed:
        changed = False
        for source, target in links:
            if not phones[source] <= phones[target]:
                phones[target] |= phones[source]
                changed = True


def _expand_contexts(graph: PhoneGraph, model: AcousticModel) -> tuple[PhoneGraph, np.ndarray]:
    """Split each node by the phones before and after it. The ends count as silence."""
    before: list[set[int]] = [set() for _ in range(graph.nodes)]
    after: list[set[int]] = [set() for _ in range(graph.nodes)]
    before[START].add(0)
    after[END].add(0)
    for source, target, phone, _ in graph.units:
        before[target].add(phone)
        after[source].add(phone)
    _spread(before, [(source, target) for source, target, _ in graph.links])
    _spread(after, [(target, source) for source, target, _ in graph.links])

    wide = PhoneGraph()
    copies: dict[tuple[int, int, int], int] = {}

    def copy(node: int, left: int, right: int) -> int:
        if (node, left, right) not in copies:
            copies[node, left, right] = wide.node()
        return copies[node, left, right]

    wide.links += [(START, copy(START, 0, right), 0.0) for right in sorted(after[START])]
    wide.links += [(copy(END, left, 0), END, 0.0) for left in sorted(before[END])]
    for source, target, score in graph.links:
        for left, right in product(sorted(before[source]), sorted(after[target])):
            wide.links.append((copy(source, left, right), copy(target, left, right), score))
    places = [(frozenset(before[a]), phone, frozenset(after[b])) for a, b, phone, _ in graph.units]
    variants, unit_pdfs = _variants(set(places), model), []
    for (source, target, phone, label), place in zip(graph.units, places, strict=True):
        for lefts, rights, pdfs in variants[place]:
            entries = [copy(source, left, phone) for left in lefts]
            exits = [copy(target, phone, right) for right in rights]
            first, last = (ends[0] if len(ends) == 1 else wide.node() for ends in (entries, exits))
            wide.links += [(node, first, 0.0) for node in entries if node != first]
            wide.links += [(last, node, 0.0) for node in exits if node != last]
            wide.units.append((first, last, phone, label))
            unit_pdfs.append(pdfs)
    return wide, np.array(unit_pdfs, np.int32)


def _variants(
    places: set[_Place], model: AcousticModel
) -> dict[_Place, list[tuple[list[int], tuple[int, ...], tuple[int, ...]]]]:
    """For each place, the (lefts, rights, pdfs) blocks of contexts that one unit can serve."""
    contexts = [c for a, phone, b in places for c in product(sorted(a), [phone], sorted(b))]
    rows = map(tuple, model.pdfs(*np.array(contexts, np.int32).reshape(-1, 3).T).tolist())
    variants = {}
    for place in places:
        blocks: dict[tuple[tuple[int, ...], tuple[int, ...]], list[int]] = {}
        for left in sorted(place[0]):
            rights: dict[tuple[int, ...], list[int]] = {}
            for right in sorted(place[2]):
                rights.setdefault(next(rows), []).append(right)
            for pdfs, alike in rights.items():
                blocks.setdefault((tuple(alike), pdfs), []).append(left)
        variants[place] = [(lefts, *block) for block, lefts in blocks.items()]
    return variants
