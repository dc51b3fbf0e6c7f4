"""The best path through a graph: token passing with a beam."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit

from phoneport.acoustic.decoding.graph import END, START, SearchGraph

_NONE = -1e30


@dataclass(frozen=True, eq=False)
class Alignment:
    """Phone i lasts from frame bounds[i] to bounds[i + 1] and carries the graph's labels[i].

    `pdfs` and `states` (the place in the phone's HMM) have one entry per frame.
    """

    phones: np.ndarray
    labels: np.ndarray
    bounds: np.ndarray
    pdfs: np.ndarray
    states: np.ndarray
    score: float

    @property
    def frame_phones(self) -> np.ndarray:
        return np.repeat(self.phones, np.diff(self.bounds))


def best_path(
    graph: SearchGraph, scores: np.ndarray, transitions: np.ndarray, beam: float = 1e20
) -> Alignment | None:
    """`scores` is [frames, pdfs] and `transitions` [pdfs, 2]. None if no path reaches the end."""
    transitions = np.ascontiguousarray(transitions, np.float32)
    found = _search(*graph, scores, transitions, float(beam))
    return Alignment(*found) if len(found[0]) else None


@njit(cache=True, nogil=True)
def _search(*arguments: Any) -> tuple[Any, ...]:
    """One call for the whole search. Numba takes the graph's arrays far sooner than the tuple."""
    graph, (scores, transitions, beam) = SearchGraph(*arguments[:-3]), arguments[-3:]
    score, units, bounds = _pass_tokens(graph, scores, transitions, beam)
    pdfs, states = _align_states(graph.unit_pdfs[units], bounds, scores, transitions)
    return graph.unit_phones[units], graph.unit_labels[units], bounds, pdfs, states, score


@njit(cache=True, nogil=True)
def _follow_links(
    graph: SearchGraph,
    score: np.ndarray,
    history: np.ndarray,
    reached: np.ndarray,
    count: int,
    queue: np.ndarray,
    queued: np.ndarray,
    threshold: float,
) -> int:
    """Spread the scores of reached[:count] along links; returns the new count."""
    for i in range(count):
        queue[i], queued[reached[i]] = reached[i], True
    head, tail, mask = 0, count, len(queue) - 1
    while head != tail:
        node, head = queue[head], (head + 1) & mask
        queued[node] = False
        for link in range(graph.link_offsets[node], graph.link_offsets[node + 1]):
            target, offer = graph.link_targets[link], score[node] + graph.link_scores[link]
            if offer > score[target] and offer > threshold:
                if score[target] == _NONE:
                    reached[count], count = target, count + 1
                score[target], history[target] = offer, history[node]
                if not queued[target]:
                    queue[tail], queued[target], tail = target, True, (tail + 1) & mask
    return count


@njit(cache=True, nogil=True)
def _pass_tokens(
    graph: SearchGraph, scores: np.ndarray, transitions: np.ndarray, beam: float
) -> tuple[float, np.ndarray, np.ndarray]:
    nodes, (units, states) = len(graph.unit_offsets) - 1, graph.unit_pdfs.shape
    node_score, node_history = np.full(nodes, _NONE), np.full(nodes, -1, np.int32)
    reached, winner = np.empty(nodes, np.int32), np.empty(nodes, np.int32)
    queue = np.empty(2 << int(np.log2(nodes)), np.int32)
    queued = np.zeros(nodes, np.bool_)
    # Column 0 holds the token that waits to enter the unit; column k, the one in state k - 1.
    token = np.full((units, states + 1), _NONE)
    history = np.full((units, states + 1), -1, np.int32)
    active, is_active, live = np.empty(units, np.int32), np.zeros(units, np.bool_), 0
    # One row per phone end: its unit, its end frame, and the row of the phone before.
    ends, used = np.empty((4096 + nodes, 3), np.int32), 0

    node_score[START], reached[0] = 0.0, START
    count = _follow_links(graph, node_score, node_history, reached, 1, queue, queued, _NONE / 2)
    for t in range(len(scores)):
        for node in reached[:count]:
            for unit in range(graph.unit_offsets[node], graph.unit_offsets[node + 1]):
                token[unit, 0], history[unit, 0] = node_score[node], node_history[node]
                if not is_active[unit]:
                    is_active[unit], active[live], live = True, unit, live + 1
            node_score[node] = _NONE
        best = _NONE
        for unit in active[:live]:
            for k in range(states, 0, -1):
                pdf = graph.unit_pdfs[unit, k - 1]
                stay, enter = token[unit, k] + transitions[pdf, 0], token[unit, k - 1]
                if k > 1:
                    enter += transitions[graph.unit_pdfs[unit, k - 2], 1]
                if enter > stay:
                    stay, history[unit, k] = enter, history[unit, k - 1]
                token[unit, k] = stay + scores[t, pdf]
                best = max(best, token[unit, k])
            token[unit, 0] = _NONE
        threshold = _NONE / 2 if t == len(scores) - 1 else max(best - beam, _NONE / 2)
        count = kept = 0
        for unit in active[:live]:
            alive = False
            for k in range(1, states + 1):
                alive |= token[unit, k] > threshold
            if not alive:
                is_active[unit] = False
                for k in range(1, states + 1):
                    token[unit, k] = _NONE
                continue
            active[kept], kept = unit, kept + 1
            node = graph.unit_targets[unit]
            offer = token[unit, states] + transitions[graph.unit_pdfs[unit, states - 1], 1]
            if offer > threshold and offer > node_score[node]:
                if node_score[node] == _NONE:
                    reached[count], count = node, count + 1
                node_score[node], winner[node] = offer, unit
        live = kept
        if used + count > len(ends):
            ends = np.concatenate((ends, np.empty_like(ends)))
        for node in reached[:count]:
            ends[used, 0], ends[used, 1] = winner[node], t + 1
            ends[used, 2] = history[winner[node], states]
            node_history[node], used = used, used + 1
        count = _follow_links(
            graph, node_score, node_history, reached, count, queue, queued, threshold
        )

    last = node_history[END] if node_score[END] > _NONE / 2 else -1
    length, row = 0, last
    while row >= 0:
        length, row = length + 1, ends[row, 2]
    path, bounds = np.empty(length, np.int32), np.zeros(length + 1, np.int32)
    for i in range(length - 1, -1, -1):
        path[i], bounds[i + 1], last = ends[last, 0], ends[last, 1], ends[last, 2]
    return node_score[END], path, bounds


@njit(cache=True, nogil=True)
def _align_states(
    unit_pdfs: np.ndarray, bounds: np.ndarray, scores: np.ndarray, transitions: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The best state sequence inside each phone of a path."""
    states = unit_pdfs.shape[1]
    pdfs, places = np.empty(len(scores), np.int32), np.empty(len(scores), np.int8)
    entered, token = np.zeros((len(scores), states), np.bool_), np.empty(states)
    for i in range(len(unit_pdfs)):
        own = unit_pdfs[i]
        token[:] = _NONE
        token[0] = 0.0
        for t in range(bounds[i] + 1, bounds[i + 1]):
            for k in range(states - 1, -1, -1):
                stay = token[k] + transitions[own[k], 0]
                enter = token[k - 1] + transitions[own[k - 1], 1] if k else _NONE
                entered[t, k] = enter > stay
                token[k] = max(stay, enter) + scores[t, own[k]]
        k = states - 1
        for t in range(bounds[i + 1] - 1, bounds[i] - 1, -1):
            pdfs[t], places[t] = own[k], k
            k -= entered[t, k]
    return pdfs, places
