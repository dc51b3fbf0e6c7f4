"""How large an index's lattices are, and how good a path they hold."""

from collections import abc
from dataclasses import dataclass, replace

import numpy as np
from rapidfuzz.distance import Levenshtein

from phoneport.acoustic.decoding.lattice import best_phones, fewest_edits
from phoneport.search.lattices.index import LatticeIndex
from phoneport.search.lattices.mapping import Mapping


@dataclass(frozen=True)
class Quality:
    """The errors are edit distances to the `phones` phones of the transcripts."""

    arcs: int
    seconds: float
    phones: int
    best_errors: int
    oracle_errors: int

    @property
    def arcs_per_second(self) -> float:
        return self.arcs / self.seconds if self.seconds else 0.0


def _likeliest_targets(mapping: Mapping) -> tuple[str, ...]:
    rows = mapping.probabilities[1:, 2:].argmax(axis=0)
    return (mapping.sources[0], *(mapping.targets[row] for row in rows))


def measure(
    index: LatticeIndex,
    transcripts: abc.Mapping[str, abc.Sequence[str]] | None = None,
    mapping: Mapping | None = None,
) -> Quality:
    """Density, and the errors of the best and the oracle path against phones by utterance id.

    With a mapping the transcripts are in target phones. The best path is then read with each
    source phone as the target phone likeliest to produce it. The oracle may also read a source
    phone as any target phone whose likeliest outcome it is, or some could never be right.
    """
    names, readings = index.phones, None
    if mapping is not None:
        mapping.check_source(index)
        names, outcomes = _likeliest_targets(mapping), mapping.probabilities[1:, 2:].argmax(axis=1)
        readings = {t: index.phones[r + 1] for t, r in zip(mapping.targets, outcomes, strict=True)}
    totals = np.zeros(3, np.int64)
    for entry, lattice in zip(index.utterances, index.lattices(), strict=True):
        if transcripts and (reference := list(transcripts.get(entry.id, ()))):
            right = np.array(names)[:, None] == np.array(reference)
            if readings:
                right |= np.array(index.phones)[:, None] == [readings.get(p, "") for p in reference]
            best = Levenshtein.distance(reference, best_phones(replace(lattice, phones=names)))
            totals += len(reference), best, fewest_edits(lattice, right)
    return Quality(sum(len(shard.arcs) for shard in index.shards), index.seconds, *totals.tolist())
