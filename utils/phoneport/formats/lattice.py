"""The lattice record that decoders and lattice readers produce."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from phoneport.errors import InputError

NO_PHONE = -1


@dataclass(frozen=True, eq=False)
class Lattice:
    """A graph of phone hypotheses whose paths run from the first node to the last.

    `times` is [nodes], in seconds from the start of the utterance. The other arrays are [arcs]:
    arc i goes from node starts[i] to the later node ends[i] and carries phones[labels[i]], or
    NO_PHONE. Arcs are sorted by `starts`. A path's log probability is, up to a constant, the sum
    of acoustic / lm_weight + language over its arcs, in natural logarithms.
    """

    phones: tuple[str, ...]
    times: np.ndarray
    starts: np.ndarray
    ends: np.ndarray
    labels: np.ndarray
    acoustic: np.ndarray
    language: np.ndarray
    lm_weight: float = 1.0

    @property
    def scores(self) -> np.ndarray:
        return np.asarray(self.acoustic / self.lm_weight + self.language, np.float64)

    def rows(self) -> Iterator[tuple[int, int, int, float, float]]:
        """Each arc's start, end, label, acoustic score and language score."""
        columns = (self.starts, self.ends, self.labels, self.acoustic, self.language)
        return zip(*(column.tolist() for column in columns), strict=True)


class Arc(NamedTuple):
    """An arc as a file gives it, between nodes in any numbering."""

    start: int
    end: int
    phone: str | None
    acoustic: float
    language: float


def sort_nodes(arcs: Sequence[Arc], first: int, last: int, path: Path, line: int) -> list[int]:
    """The nodes that lie on a path from `first` to `last`, each after its predecessors."""
    before: dict[int, list[int]] = {first: [], last: []}
    for arc in arcs:
        before.setdefault(arc.end, []).append(arc.start)
    try:
        order = list(TopologicalSorter(before).static_order())
    except CycleError:
        cause = "the lattice has a cycle"
        raise InputError(cause, path, line, "Give a recogniser's output, not a grammar") from None
    reached, useful = {first}, {last}
    for node in order:
        if not reached.isdisjoint(before.get(node, ())):
            reached.add(node)
    if last not in reached:
        raise InputError("no path crosses the lattice", path, line, "Check that the file is whole")
    for node in reversed(order):
        if node in useful:
            useful.update(before.get(node, ()))
    return [node for node in order if node in reached and node in useful]


def from_arcs(
    arcs: Sequence[Arc], times: dict[int, float], lm_weight: float, phones: Sequence[str] = ()
) -> Lattice:
    """`times` holds the nodes to keep, in the order of `sort_nodes`. `phones` come first."""
    number = {node: n for n, node in enumerate(sorted(times, key=times.__getitem__))}
    kept = [arc for arc in arcs if arc.start in number and arc.end in number]
    kept.sort(key=lambda arc: number[arc.start])
    others = sorted({arc.phone for arc in kept if arc.phone is not None} - set(phones))
    label = {phone: n for n, phone in enumerate([*phones, *others])}
    return Lattice(
        tuple(label),
        np.array([times[node] for node in number], np.float64),
        np.array([number[arc.start] for arc in kept], np.int32),
        np.array([number[arc.end] for arc in kept], np.int32),
        np.array([NO_PHONE if arc.phone is None else label[arc.phone] for arc in kept], np.int32),
        np.array([arc.acoustic for arc in kept], np.float64),
        np.array([arc.language for arc in kept], np.float64),
        lm_weight,
    )
