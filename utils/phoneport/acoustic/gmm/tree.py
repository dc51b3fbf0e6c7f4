"""Decision trees that tie the states of triphones: look-up, copying to new phones, and growth."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numba import njit

from phoneport.acoustic.gmm.questions import LEFT, RIGHT, answers, questions_for

LEAF = -1
# Frames' worth of the parent's variance in each child's, so that small leaves do not look good.
_VARIANCE_PRIOR = 10.0


@dataclass(frozen=True, eq=False)
class Tree:
    """One tree for each phone and state, starting at the node roots[phone, state].

    A row of `nodes` is (side, question, node if yes, node if no), or (LEAF, pdf, 0, 0).
    `answers` is [2, questions, phones], by side.
    """

    roots: np.ndarray
    nodes: np.ndarray
    questions: tuple[str, ...]
    answers: np.ndarray

    @classmethod
    def stumps(cls, phones: int, states: int) -> "Tree":
        """No questions: the pdfs of a monophone model."""
        nodes = np.zeros((phones * states, 4), np.int32)
        nodes[:, 0], nodes[:, 1] = LEAF, np.arange(len(nodes))
        return cls(
            nodes[:, 1].reshape(phones, states).copy(), nodes, (), np.zeros((2, 0, phones), bool)
        )

    @property
    def leaves(self) -> int:
        return int((self.nodes[:, 0] == LEAF).sum())

    def pdfs(self, left: np.ndarray, phone: np.ndarray, right: np.ndarray) -> np.ndarray:
        """[n, states]."""
        neighbours = np.stack([left, right]).astype(np.int32)
        return _descend(self.nodes, self.answers, self.roots[phone], neighbours)


@njit(cache=True, nogil=True)
def _descend(
    nodes: np.ndarray, answers: np.ndarray, roots: np.ndarray, neighbours: np.ndarray
) -> np.ndarray:
    pdfs = np.empty(roots.shape, np.int32)
    for i in range(len(roots)):
        for state in range(roots.shape[1]):
            node = roots[i, state]
            while nodes[node, 0] != LEAF:
                side, question, yes, no = nodes[node]
                node = yes if answers[side, question, neighbours[side, i]] else no
            pdfs[i, state] = nodes[node, 1]
    return pdfs


def port(tree: Tree, seeds: Sequence[int], phones: Sequence[str]) -> tuple[Tree, np.ndarray]:
    """Give each of the IPA `phones` a copy of its seed's trees, less the branches that no
    neighbour among `phones` leads to. Also returns the old pdf of each new one."""
    table = answers(tree.questions, phones)
    nodes: list[tuple[int, int, int, int]] = []
    origins: list[int] = []

    def copy(node: int, possible: np.ndarray) -> int:
        side, question, yes, no = tree.nodes[node].tolist()
        if side == LEAF:
            nodes.append((LEAF, len(origins), 0, 0))
            origins.append(question)
            return len(nodes) - 1
        children = []
        for child, answer in ((yes, True), (no, False)):
            narrower = possible.copy()
            narrower[side] &= table[side, question] == answer
            if narrower[side].any():
                children.append(copy(child, narrower))
        if len(children) == 2:
            nodes.append((side, question, children[0], children[1]))
        return len(nodes) - 1

    anything = np.ones((2, len(phones)), bool)
    roots = [[copy(root, anything) for root in tree.roots[seed]] for seed in seeds]
    ported = Tree(np.array(roots, np.int32), np.array(nodes, np.int32), tree.questions, table)
    return ported, np.array(origins)


@dataclass(frozen=True, eq=False)
class ContextStatistics:
    """`contexts` is [n, 4]: left, phone, right, state. `sums` is [n, 2 * dimension + 1], of
    [x, x * x, 1] over the frames in that context."""

    contexts: np.ndarray
    sums: np.ndarray

    def pdfs(self, tree: Tree) -> np.ndarray:
        left, phone, right, state = self.contexts.T
        return np.asarray(tree.pdfs(left, phone, right)[np.arange(len(state)), state])


def _scatter(sums: np.ndarray) -> np.ndarray:
    dimension = sums.shape[-1] // 2
    return np.asarray(sums[..., dimension:-1] - sums[..., :dimension] ** 2 / sums[..., -1:])


def _best_split(
    neighbours: np.ndarray, sums: np.ndarray, table: np.ndarray, least_frames: float
) -> tuple[float, int, int]:
    """(gain in log likelihood under one Gaussian a leaf, side, question)."""
    total, best = sums.sum(axis=0), (0.0, 0, 0)
    variance = np.maximum(_scatter(total) / total[-1], 1e-6)
    for side in (LEFT, RIGHT):
        seen, places = np.unique(neighbours[:, side], return_inverse=True)
        by_phone = (places == np.arange(len(seen))[:, None]) @ sums
        asked = table[side][:, seen]
        frames = asked @ by_phone[:, -1]
        usable = np.flatnonzero(np.minimum(frames, total[-1] - frames) >= least_frames)
        if not len(usable):
            continue
        # Of the questions that divide the seen phones alike, the simplest comes first.
        packed = np.ascontiguousarray(np.packbits(asked[usable] ^ asked[usable, :1], axis=1))
        usable = usable[np.sort(np.unique(packed.view(f"V{packed.shape[1]}"), True)[1])]
        yes = asked[usable] @ by_phone
        halves = np.stack([yes, total - yes])
        counts = halves[..., -1]
        ratios = (_scatter(halves) / variance + _VARIANCE_PRIOR) / (
            counts[..., None] + _VARIANCE_PRIOR
        )
        gains = -0.5 * (counts * np.log(ratios).sum(axis=-1)).sum(axis=0)
        if gains.max() > best[0]:
            best = float(gains.max()), side, int(usable[gains.argmax()])
    return best


def grow(
    tree: Tree,
    statistics: ContextStatistics,
    phones: Sequence[str],
    leaves: int,
    least_frames: float = 50,
    least_gain: float = 100,
) -> tuple[Tree, np.ndarray]:
    """Split the most rewarding leaf until there are `leaves` or no split gains `least_gain`.

    `phones` are in IPA. Silence is never split. Also returns the old pdf of each new one.
    """
    questions = tuple(dict.fromkeys([*tree.questions, *questions_for(phones)]))
    table = answers(questions, phones)
    table[:, : len(tree.questions)] = tree.answers
    neighbours, nodes = statistics.contexts[:, [0, 2]], tree.nodes.tolist()
    origins = list(range(tree.leaves))
    waiting: list[tuple[float, int, int, int, np.ndarray]] = []

    def consider(node: int, rows: np.ndarray) -> None:
        if len(rows) > 1:
            gain, *asked = _best_split(neighbours[rows], statistics.sums[rows], table, least_frames)
            if gain > least_gain:
                heapq.heappush(waiting, (-gain, node, asked[0], asked[1], rows))

    pdfs = np.where(statistics.contexts[:, 1] > 0, statistics.pdfs(tree), -1)
    for node in np.flatnonzero(tree.nodes[:, 0] == LEAF).tolist():
        consider(node, np.flatnonzero(pdfs == nodes[node][1]))
    while waiting and len(origins) < leaves:
        _, node, side, question, rows = heapq.heappop(waiting)
        pdf, first = nodes[node][1], len(nodes)
        nodes += [[LEAF, pdf, 0, 0], [LEAF, len(origins), 0, 0]]
        nodes[node] = [side, question, first, first + 1]
        origins.append(origins[pdf])
        yes = table[side, question, neighbours[rows, side]]
        consider(first, rows[yes])
        consider(first + 1, rows[~yes])

    grown = np.array(nodes, np.int32)
    inner = grown[:, 0] != LEAF
    used, grown[inner, 1] = np.unique(grown[inner, 1], return_inverse=True)
    kept = tuple(questions[question] for question in used)
    return Tree(tree.roots, grown, kept, np.ascontiguousarray(table[:, used])), np.array(origins)
