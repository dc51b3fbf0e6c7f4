"""Small lattices for tests, and the enumeration of their paths."""

import math

import numpy as np

from phoneport.formats.lattice import Lattice
from phoneport.search.lattices.index import IndexedUtterance, open_lattice_index
from phoneport.search.lattices.mapping import Mapping
from phoneport.search.lattices.writing import write_lattice_index

PHONES = ("<sil>", "a", "b", "c")


def random_lattice(seed, nodes=7, phones=PHONES, nulls=False):
    """Its nodes lie 20 or 40 ms apart, from 0 to 0.2 s."""
    random = np.random.default_rng(seed)
    inner = np.sort(random.choice(np.arange(1, 10), nodes - 2, replace=False))
    pairs = [(a, b) for a in range(nodes) for b in (a + 1, a + 2) if b < nodes]
    starts, ends = np.array([p for p in pairs if p[1] == p[0] + 1 or random.random() < 0.8], "i4").T
    labels = random.integers(-nulls, len(phones), len(starts)).astype("i4")
    acoustic, language = random.normal(0, 0.7, (2, len(starts)))
    times = np.array([0, *inner, 10]) * 0.02
    return Lattice(phones, times, starts.copy(), ends.copy(), labels, acoustic, language, 2.0)


def chain(spoken, phones=PHONES, seconds=0.08):
    """A lattice with one path."""
    nodes, zeros = np.arange(len(spoken) + 1, dtype="i4"), np.zeros(len(spoken))
    labels = np.array([phones.index(phone) for phone in spoken], "i4")
    return Lattice(phones, nodes * seconds, nodes[:-1], nodes[1:], labels, zeros, zeros)


def every_path(lattice, node=0):
    """(arcs, weight) of each path to the last node."""
    if node == len(lattice.times) - 1:
        yield (), 1.0
    for arc in np.flatnonzero(lattice.starts == node).tolist():
        own = math.exp(lattice.acoustic[arc] / lattice.lm_weight + lattice.language[arc])
        for rest, weight in every_path(lattice, lattice.ends[arc]):
            yield (arc, *rest), own * weight


def spoken(lattice, arcs):
    labels = [label for label in lattice.labels[list(arcs)] if label >= 0]
    return [lattice.phones[label] for label in labels if lattice.phones[label] != "<sil>"]


def indexed(path, lattices, first=0):
    """Utterance n begins 100 s into recording n."""
    entries = [
        IndexedUtterance(f"u{n}", f"r{n}", 100.0, round(float(lattice.times[-1]), 3))
        for n, lattice in enumerate(lattices, first)
    ]
    write_lattice_index(path, lattices[0].phones, entries, lattices, min_posterior=0)
    return open_lattice_index(path)


def random_mapping(seed, targets=("x", "y", "z")):
    random = np.random.default_rng(seed)
    table = random.dirichlet(np.full(len(PHONES) + 1, 2), len(targets) + 1)
    return Mapping(targets, PHONES, table, random.dirichlet(np.full(len(PHONES), 5)))
