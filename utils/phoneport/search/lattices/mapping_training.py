"""Re-estimating a mapping from a few minutes of transcribed speech in the target language.

Expectation-maximisation of the sum over utterances of

    log sum over paths R and alignments of P(R | audio) * P(R | transcript) / P(R | background)

with the initial mapping as a Dirichlet prior. Transcripts do not mark pauses, so silence may be
skipped freely.
"""

import logging
from collections import abc
from dataclasses import replace

import numpy as np
from numba import njit

from phoneport.acoustic.decoding.lattice import best_arcs, posteriors
from phoneport.errors import InputError
from phoneport.formats.lattice import Lattice
from phoneport.parallel import thread_map
from phoneport.search.lattices.index import LatticeIndex
from phoneport.search.lattices.mapping import Mapping

log = logging.getLogger(__name__)

ITERATIONS = 8
# How many observations of each target phone the initial mapping is worth.
PRIOR_COUNT = 6.0
MAX_CELLS = 20_000_000


@njit(cache=True, nogil=True)
def _sweep(
    nodes: int,
    starts: np.ndarray,
    ends: np.ndarray,
    columns: np.ndarray,
    scores: np.ndarray,
    factors: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """table[n, k] * exp(scale[n]) sums the ways to reach node n with k target phones used.

    `factors` is [1 + sources, 1 + phones]: row 0 holds deletions, and column 0 insertions.
    """
    length = factors.shape[1] - 1
    table, scale = np.zeros((nodes, length + 1)), np.full(nodes, -np.inf)
    table[0, 0], scale[0], arc = 1.0, 0.0, 0
    for node in range(nodes):
        here = table[node]
        for k in range(length):
            here[k + 1] += here[k] * factors[0, k + 1]
        peak = here.max()
        if peak > 0:
            here /= peak
            scale[node] += np.log(peak)
        while arc < len(starts) and starts[arc] == node:
            end, own, level = ends[arc], factors[columns[arc]], scale[node] + scores[arc]
            arc += 1
            if peak == 0:
                continue
            there = table[end]
            if level > scale[end]:
                there *= np.exp(scale[end] - level)
                scale[end] = level
            weight = np.exp(level - scale[end])
            there[0] += weight * here[0] * own[0]
            for k in range(length):
                there[k + 1] += weight * (here[k] * own[k + 1] + here[k + 1] * own[0])
    return table, scale


@njit(cache=True, nogil=True, fastmath={"reassoc"})
def _count(
    starts: np.ndarray,
    ends: np.ndarray,
    columns: np.ndarray,
    weights: np.ndarray,
    factors: np.ndarray,
    before: np.ndarray,
    after: np.ndarray,
) -> np.ndarray:
    counts = np.zeros_like(factors)
    for arc in range(len(starts)):
        here, there, own = before[starts[arc]], after[ends[arc]], counts[columns[arc]]
        inserted = here[0] * there[0]
        for k in range(1, len(own)):
            own[k] += weights[arc] * here[k - 1] * there[k]
            inserted += here[k] * there[k]
        own[0] += weights[arc] * inserted
    return counts * factors


def expected_counts(
    lattice: Lattice, rows: np.ndarray, factors: np.ndarray
) -> tuple[np.ndarray, float]:
    """How often each entry of `factors` is used for the transcript `rows`; the log objective."""
    nodes, starts, ends = len(lattice.times), lattice.starts, lattice.ends
    columns, scores, rows = lattice.labels + 1, lattice.scores, np.append(0, rows)
    own = np.ascontiguousarray(factors[rows].T)
    own[1, 0] = 1
    before, rising = _sweep(nodes, starts, ends, columns, scores, own)
    back = np.argsort(-ends, kind="stable")
    mirrored = (nodes - 1 - ends[back], nodes - 1 - starts[back], columns[back], scores[back])
    after, falling = _sweep(nodes, *mirrored, np.column_stack([own[:, 0], own[:, :0:-1]]).copy())
    counts = np.zeros_like(factors)
    if before[-1, -1] < 1e-200:  # far more phones than the audio can hold
        return counts, 0.0
    total = rising[-1] + np.log(before[-1, -1])
    weights = np.exp(rising[starts] + scores + falling[::-1][ends] - total)
    used = _count(starts, ends, columns, weights, own, before, after[::-1, ::-1].copy())
    used[0] = (1 - used.sum(axis=0)).clip(0)
    used[:2, 0] = len(rows) - 1, 0
    np.add.at(counts, rows, used.T)
    return counts, float(total)


def _best_path_only(lattice: Lattice) -> Lattice:
    arcs = best_arcs(lattice)
    nodes, zeros = np.arange(len(arcs) + 1, dtype=np.int32), np.zeros(len(arcs))
    times = lattice.times[np.append(0, lattice.ends[arcs])]
    return Lattice(lattice.phones, times, nodes[:-1], nodes[1:], lattice.labels[arcs], zeros, zeros)


def reestimate(
    initial: Mapping,
    index: LatticeIndex,
    transcripts: abc.Mapping[str, abc.Sequence[str]],
    *,
    best_path: bool = False,
    iterations: int = ITERATIONS,
) -> Mapping:
    """Learn from the utterances of `index` that `transcripts` gives target phones for, by id.

    `best_path` aligns only each lattice's best path, as Bar-Yosef et al. do.
    """
    initial.check_source(index)
    data, heard = [], np.ones(len(initial.sources))
    for entry, lattice in zip(index.utterances, index.lattices(), strict=True):
        if phones := transcripts.get(entry.id):
            if len(phones) * len(lattice.times) > MAX_CELLS:
                cause = f"utterance {entry.id} is too long to learn a mapping from"
                raise InputError(cause, index.shards[0].path, remedy="Cut it into sentences")
            lattice = _best_path_only(lattice) if best_path else lattice
            data.append((lattice, initial.rows(phones, f"utterance {entry.id}")))
            heard += np.bincount(lattice.labels, posteriors(lattice), len(heard))
    if not data:
        cause = "none of its utterances has a transcript"
        raise InputError(cause, index.shards[0].path, remedy="Index the transcribed speech")

    def update(mapping: Mapping) -> Mapping:
        factors = mapping.factors()
        counts, objective = PRIOR_COUNT * initial.probabilities, 0.0
        for own, value in thread_map(lambda pair: expected_counts(*pair, factors), data):
            counts, objective = counts + own, objective + value
        information = objective / sum(len(rows) for _, rows in data)
        log.debug("log likelihood ratio: %.3f a phone", information)
        probabilities = counts / counts.sum(axis=1, keepdims=True)
        return replace(mapping, probabilities=probabilities, information=information)

    mapping = replace(initial, background=heard / heard.sum())
    for _ in range(iterations):
        mapping = update(mapping)
    return mapping
