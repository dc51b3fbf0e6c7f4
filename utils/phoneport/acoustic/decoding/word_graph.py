"""From a network of words to a graph of phones, with shared beginnings."""

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from phoneport.acoustic.decoding.graph import END, NO_LABEL, PhoneGraph
from phoneport.acoustic.model import AcousticModel
from phoneport.errors import InputError
from phoneport.formats.recognisers import grammar
from phoneport.formats.recognisers.arpa import SENTENCE_END, SENTENCE_START, UNKNOWN, WordNgrams
from phoneport.formats.recognisers.grammar import WordNetwork
from phoneport.phones.inventory import Inventory
from phoneport.phones.lexicon import Lexicon

log = logging.getLogger(__name__)
# From this many words on, those that leave a node share their first phones.
_TREE_FROM = 30
_PAUSE = -1.0
# ARPA models write a probability of zero as 10 to the -99.
_IMPOSSIBLE = -200.0

# For each word, its pronunciations as phone numbers.
Pronunciations = Mapping[str, Sequence[tuple[int, ...]]]


def ngram_network(grams: WordNgrams, path: Path | None = None) -> WordNetwork:
    """A node for each history. Backing off is an arc without a word, so a path may also back
    off where the longer n-gram exists."""
    network = WordNetwork(path)
    order = max(map(len, grams))
    histories = [(), *(gram[:-1] for gram in grams)]
    histories += [gram for gram, (_, backoff) in grams.items() if backoff and len(gram) < order]
    nodes = {history: network.node() for history in dict.fromkeys(histories)}

    def node(history: tuple[str, ...]) -> int:
        while history not in nodes:
            history = history[1:]
        return nodes[history]

    network.arcs.append((grammar.START, node((SENTENCE_START,)), "", 0.0))
    for history, here in nodes.items():
        if history:
            network.arcs.append((here, node(history[1:]), "", grams.get(history, (0, 0))[1]))
    for gram, (probability, _) in grams.items():
        if gram[-1] == SENTENCE_END:
            network.arcs.append((nodes[gram[:-1]], grammar.END, "", probability))
        elif gram[-1] not in (SENTENCE_START, UNKNOWN):
            network.arcs.append((nodes[gram[:-1]], node(gram), gram[-1], probability))
    if not any(target == grammar.END for _, target, _, _ in network.arcs):
        network.arcs.append((nodes[()], grammar.END, "", 0.0))
    network.arcs = [arc for arc in network.arcs if arc[3] > _IMPOSSIBLE]
    return network


def pronounce_words(network: WordNetwork, model: AcousticModel, lexicon: Lexicon) -> Pronunciations:
    """A word that the user wrote must have a pronunciation; an n-gram's word may be left out."""
    found, missing = {}, []
    inventory = Inventory(dict(zip(model.phones[1:], model.ipa[1:], strict=True)))
    for word in dict.fromkeys(arc[2] for arc in network.arcs if arc[2]):
        try:
            ways = [inventory.adopt(way, lexicon.ipa) for way in lexicon.pronounce(word)]
            found[word] = list(
                dict.fromkeys(tuple(model.phone_ids[p] for p in way) for way in ways)
            )
        except InputError as error:
            if word in network.lines:
                remedy = "Correct it, or give a lexicon that has it with --lexicon"
                raise InputError(error.cause, network.path, network.lines[word], remedy) from None
            missing.append(word)
    if not found:
        remedy = "Give a lexicon that has them with --lexicon"
        raise InputError("none of the words has a pronunciation", network.path, remedy=remedy)
    if missing:
        log.warning(
            "left out %d words with no pronunciation, such as %s",
            len(missing),
            ", ".join(missing[:3]),
        )
    return found


def _add_tree(
    graph: PhoneGraph, root: int, branches: list[tuple[float, tuple[int, ...], int, int]]
) -> None:
    """Branches are (log score, phones, label, last node). Each phone carries the best score of
    the words below it, so that the beam can judge a word from its beginning."""
    inner: dict[tuple[int, ...], tuple[int, float]] = {(): (root, 0.0)}
    for score, phones, label, target in sorted(branches, reverse=True):
        known = next(n for n in range(len(phones) - 1, -1, -1) if phones[:n] in inner)
        node, paid = inner[phones[:known]]
        if score != paid:
            graph.links.append((node, node := graph.node(), score - paid))
        for place in range(known, len(phones) - 1):
            graph.units.append((node, node := graph.node(), phones[place], NO_LABEL))
            inner[phones[: place + 1]] = node, score
        graph.units.append((node, target, phones[-1], label))


def word_graph(
    network: WordNetwork, pronunciations: Pronunciations, lm_weight: float
) -> PhoneGraph:
    """The last phone of a word is labelled with its place in `pronunciations`."""
    graph = PhoneGraph(network.nodes)
    labels = {word: label for label, word in enumerate(pronunciations)}
    leaving = defaultdict(list)
    for source, target, word, score in network.arcs:
        if not word:
            graph.links.append((source, target, lm_weight * score))
        for phones in pronunciations.get(word, ()):
            leaving[source].append((lm_weight * score, phones, labels[word], target))
    # Elsewhere, all arcs that reach one node by one word share that word's phones.
    entries: dict[tuple[tuple[int, ...], int, int], int] = {}
    for source, branches in leaving.items():
        graph.allow_pause(source, _PAUSE)
        if len(branches) >= _TREE_FROM:
            _add_tree(graph, source, branches)
            continue
        for score, phones, label, target in branches:
            if (phones, label, target) not in entries:
                entries[phones, label, target] = graph.node()
                _add_tree(graph, entries[phones, label, target], [(0.0, phones, label, target)])
            graph.links.append((source, entries[phones, label, target], score))
    graph.allow_pause(END, 0.0)
    return graph
