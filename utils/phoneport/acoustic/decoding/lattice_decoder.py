"""Phone lattices from any acoustic model and its phone n-gram.

A forward pass notes every phone that ends within the beam, with its best start. A backward pass
keeps those on a path within `lattice_beam` of the best. A lattice node is a time and a node of the
decoding graph, so arcs carry the right n-gram score and the right context-dependent score.
Triphones meet in junctions, which arcs with no phone and no length lead to.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numba import njit

from phoneport.acoustic.decoding.graph import END, START, SearchGraph, compile_graph, ngram_graph
from phoneport.acoustic.decoding.lattice_links import skip_links
from phoneport.acoustic.decoding.phone_loop import BEAM
from phoneport.acoustic.model import AcousticModel
from phoneport.formats.lattice import NO_PHONE, Lattice
from phoneport.parallel import thread_map

# In units of the n-gram's log probability.
LATTICE_BEAM = 6.0
# At a high temperature the usual beam would keep nearly every triphone active.
_TRIPHONE_BEAM = 7.0
# Foreign speech fits all contexts of a triphone model alike, so the beam alone prunes too little.
MOST_ACTIVE = 7000
_NONE = -1e30


class _Ends(NamedTuple):
    """The forward pass's notes. Nodes offsets[t] to offsets[t + 1] lie before frame t.

    `nodes` is [n, 2]: graph node, best score. `phones` is [m, 5]: unit, first frame, the node at
    its end, the best score before it, and its own acoustic score.
    """

    offsets: np.ndarray
    nodes: np.ndarray
    phones: np.ndarray


class LatticeDecoder:
    """`temperature` divides the paths' log scores: above 1, posteriors are flatter."""

    def __init__(
        self, model: AcousticModel, lattice_beam: float = LATTICE_BEAM, temperature: float = 1.0
    ) -> None:
        self.model, self.lattice_beam = model, lattice_beam
        self.weight = model.lm_weight * temperature
        usual = max(BEAM / temperature, _TRIPHONE_BEAM) if model.context_dependent else BEAM
        self.beam = max(usual, lattice_beam)
        loop = ngram_graph(model.ngram, model.lm_weight, model.phone_penalty)
        self.graph = skip_links(compile_graph(loop, model), model.context_dependent)
        self.transitions = np.ascontiguousarray(model.transitions, np.float32)

    def __call__(self, scores: np.ndarray) -> Lattice:
        """`scores` is [frames, pdfs]. Audio shorter than a phone gives one arc with no phone."""
        model, weight = self.model, self.weight
        exact = (-_NONE / 4, len(self.graph.unit_phones))
        for beam, most in ((self.beam * weight, MOST_ACTIVE), exact):
            ends = _forward(self.graph, scores, self.transitions, beam, most)
            arcs = _backward(self.graph, ends, self.lattice_beam * weight)
            if len(arcs):
                break
        last = len(ends.nodes)
        arcs = arcs[::-1] if len(arcs) else np.array([[0.0, last, NO_PHONE, 0, 0]])
        starts, finishes, labels = arcs[:, :3].T.astype(np.int32)
        used = np.zeros(last + 1, bool)
        used[starts] = used[finishes] = True
        number = (np.cumsum(used) - 1).astype(np.int32)
        frames = np.searchsorted(ends.offsets, np.flatnonzero(used), side="right") - 1
        times = np.minimum(frames, len(scores)) * model.frame_shift
        acoustic, language = arcs[:, 3].copy(), arcs[:, 4] / weight
        return Lattice(
            model.phones,
            times,
            number[starts],
            number[finishes],
            labels,
            acoustic,
            language,
            weight,
        )


def decode_lattices(
    model: AcousticModel, features: Iterable[np.ndarray], lattice_beam: float = LATTICE_BEAM
) -> Iterator[Lattice]:
    decoder = LatticeDecoder(model, lattice_beam)
    return thread_map(lambda matrix: decoder(model.scores(matrix)), features)


@njit(cache=True, nogil=True)
def _with_room(table: np.ndarray, rows: int) -> np.ndarray:
    if rows <= len(table):
        return table
    larger = np.empty((2 * rows, table.shape[1]))
    source, target = table.ravel(), larger.ravel()
    for i in range(len(source)):  # a slice would take seconds to compile
        target[i] = source[i]
    return larger


@njit(cache=True, nogil=True)
def _forward(
    graph: SearchGraph, scores: np.ndarray, transitions: np.ndarray, beam: float, most: int
) -> _Ends:
    size, (units, states) = len(graph.unit_offsets) - 1, graph.unit_pdfs.shape
    # Column 0 waits to enter the unit. A token remembers when, and with what score, it entered.
    token, entered = np.full((units, states + 1), _NONE), np.zeros((units, states + 1))
    since, peaks = np.zeros((units, states + 1), np.int32), np.empty(units)
    active, is_active, live = np.empty(units, np.int32), np.zeros(units, np.bool_), 0
    offer, offered, latest = np.full(size, _NONE), np.empty(size, np.int32), np.full(size, -1)
    offsets, nodes, phones = np.zeros(len(scores) + 2, np.int64), np.empty((1, 2)), np.empty((1, 5))
    nodes[0, 0], nodes[0, 1], offsets[1] = START, 0.0, 1
    node_count, phone_count, threshold = 1, 0, _NONE / 2
    is_junction = np.diff(graph.unit_offsets) == 0
    is_junction[END] = False
    for t in range(len(scores)):
        count, n, nodes = 0, offsets[t], _with_room(nodes, node_count + size)
        while n < node_count:  # junctions are added behind the phones' ends
            origin, reached, n = int(nodes[n, 0]), nodes[n, 1], n + 1
            for link in range(graph.link_offsets[origin], graph.link_offsets[origin + 1]):
                node, score = graph.link_targets[link], reached + graph.link_scores[link]
                if score <= threshold:
                    continue
                if is_junction[node]:
                    if latest[node] < offsets[t]:
                        nodes[node_count, 0], nodes[node_count, 1] = node, score
                        latest[node], node_count = node_count, node_count + 1
                    nodes[latest[node], 1] = max(nodes[latest[node], 1], score)
                elif score > offer[node]:
                    if offer[node] == _NONE:
                        offered[count], count = node, count + 1
                    offer[node] = score
        offsets[t + 1] = node_count
        for node in offered[:count]:
            for unit in range(graph.unit_offsets[node], graph.unit_offsets[node + 1]):
                token[unit, 0], entered[unit, 0], since[unit, 0] = offer[node], offer[node], t
                if not is_active[unit]:
                    is_active[unit], active[live], live = True, unit, live + 1
            offer[node] = _NONE
        best = _NONE
        for i, unit in enumerate(active[:live]):
            peak = _NONE
            for k in range(states, 0, -1):
                pdf, moved = graph.unit_pdfs[unit, k - 1], token[unit, k - 1]
                if k > 1:
                    moved += transitions[graph.unit_pdfs[unit, k - 2], 1]
                score = token[unit, k] + transitions[pdf, 0]
                came = k - np.int64(moved > score)  # a branch here could not be predicted
                since[unit, k], entered[unit, k] = since[unit, came], entered[unit, came]
                token[unit, k] = max(moved, score) + scores[t, pdf]
                peak = max(peak, token[unit, k])
            token[unit, 0], peaks[i], best = _NONE, peak, max(best, peak)
        threshold = best - beam
        if live > most:
            threshold = max(threshold, np.partition(peaks[:live], live - most - 1)[live - most - 1])
        if t == len(scores) - 1:
            threshold = _NONE / 2
        nodes, phones = _with_room(nodes, node_count + live), _with_room(phones, phone_count + live)
        kept = 0
        for i, unit in enumerate(active[:live]):
            if peaks[i] <= threshold:
                is_active[unit] = False
                for k in range(1, states + 1):
                    token[unit, k] = _NONE
                continue
            active[kept], kept = unit, kept + 1
            score = token[unit, states] + transitions[graph.unit_pdfs[unit, states - 1], 1]
            if score > threshold:
                node = graph.unit_targets[unit]
                if latest[node] < offsets[t + 1]:
                    nodes[node_count, 0], nodes[node_count, 1] = node, score
                    latest[node], node_count = node_count, node_count + 1
                nodes[latest[node], 1] = max(nodes[latest[node], 1], score)
                m, before = phone_count, entered[unit, states]
                phones[m, 0], phones[m, 1], phones[m, 2] = unit, since[unit, states], latest[node]
                phones[m, 3], phones[m, 4], phone_count = before, score - before, m + 1
        live, offsets[t + 2] = kept, node_count
    return _Ends(offsets, nodes[:node_count], phones[:phone_count])


@njit(cache=True, nogil=True)
def _backward(graph: SearchGraph, ends: _Ends, beam: float) -> np.ndarray:
    """[arcs, 5]: start node, end node, label, acoustic and weighted n-gram score; last start first.

    The final node has the number len(ends.nodes).
    """
    offsets, nodes, phones = ends
    frames, size = len(offsets) - 2, len(graph.unit_offsets) - 1
    origins = np.searchsorted(graph.unit_offsets, np.arange(len(graph.unit_phones)), "right") - 1
    closing = np.full(len(nodes), _NONE)
    for n in range(offsets[frames], len(nodes)):
        origin = int(nodes[n, 0])
        for link in range(graph.link_offsets[origin], graph.link_offsets[origin + 1]):
            if graph.link_targets[link] == END:
                closing[n] = graph.link_scores[link]
    threshold = (nodes[:, 1] + closing).max() - beam
    arcs, count, ahead = np.empty((len(nodes), 5)), 0, np.full(len(nodes), _NONE)
    if frames == 0 or threshold < _NONE / 2:
        return arcs[:0]
    for n in range(len(nodes) - 1, offsets[frames] - 1, -1):
        if nodes[n, 1] + closing[n] >= threshold:
            arcs[count, 0], arcs[count, 1], arcs[count, 2] = n, len(nodes), NO_PHONE
            arcs[count, 3], arcs[count, 4], ahead[n], count = 0.0, closing[n], closing[n], count + 1

    # Linked lists of phones: by first frame, and within one frame by the graph node they leave.
    at_frame, next_at_frame = np.full(frames, -1), np.empty(len(phones), np.int64)
    for m in range(len(phones)):
        next_at_frame[m], at_frame[int(phones[m, 1])] = at_frame[int(phones[m, 1])], m
    at_node, next_at_node = np.full(size, -1), np.empty(len(phones), np.int64)
    # `passed` is the latest lattice node, at each junction, that a kept path goes on from.
    listed, passed = np.full(size, -1), np.full(size, len(nodes))
    for t in range(frames - 1, -1, -1):
        m, survivors = at_frame[t], 0
        while m >= 0:
            if phones[m, 3] + phones[m, 4] + ahead[int(phones[m, 2])] >= threshold:
                node, survivors = origins[int(phones[m, 0])], survivors + 1
                next_at_node[m] = at_node[node] if listed[node] == t else -1
                at_node[node], listed[node] = m, t
            m = next_at_frame[m]
        if not survivors:
            continue
        for n in range(offsets[t + 1] - 1, offsets[t] - 1, -1):
            origin = int(nodes[n, 0])
            if count + survivors + size > len(arcs):
                arcs = _with_room(arcs, count + survivors + size)
            for link in range(graph.link_offsets[origin], graph.link_offsets[origin + 1]):
                node, language = graph.link_targets[link], graph.link_scores[link]
                if passed[node] < offsets[t + 1]:
                    rest = language + ahead[passed[node]]
                    if nodes[n, 1] + rest >= threshold:
                        arcs[count, 0], arcs[count, 1], arcs[count, 2] = n, passed[node], NO_PHONE
                        arcs[count, 3], arcs[count, 4], count = 0.0, language, count + 1
                        ahead[n] = max(ahead[n], rest)
                m = at_node[node] if listed[node] == t else -1
                while m >= 0:
                    rest = language + phones[m, 4] + ahead[int(phones[m, 2])]
                    if nodes[n, 1] + rest >= threshold:
                        arcs[count, 0], arcs[count, 1] = n, phones[m, 2]
                        arcs[count, 2] = graph.unit_phones[int(phones[m, 0])]
                        arcs[count, 3], arcs[count, 4], count = phones[m, 4], language, count + 1
                        ahead[n] = max(ahead[n], rest)
                    m = next_at_node[m]
            if ahead[n] > _NONE and graph.unit_offsets[origin] == graph.unit_offsets[origin + 1]:
                passed[origin] = n
    return arcs[:count]
