"""Phone mappings: how a source recogniser hears the phones of a target language."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from phoneport.errors import InputError
from phoneport.formats.stores.store import HEADER, REMAKE, read_store, write_store
from phoneport.phones import ipa
from phoneport.phones.lexicon import Lexicon
from phoneport.search.lattices.index import LatticeIndex

KIND = "mapping"
INSERTION, DELETION = 0.1, 0.15
# The share of each row that is spread evenly, so that no confusion is impossible.
_EVEN_SHARE = 0.1
_FEATURE_SCALE = 0.35


@dataclass(frozen=True, eq=False)
class Mapping:
    """`probabilities` is [1 + targets, 1 + sources] and each row sums to one.

    Row 1 + w, column 1 + r is P(source phone r | target phone w); column 0 is P(w is deleted).
    Row 0 is what happens between target phones: r is inserted or, in column 0, nothing more.
    `background` is [sources]: P(r) in any speech of the target language. Source 0 is silence.
    `information` is the log likelihood ratio per phone that re-estimation reached, or 0.
    """

    targets: tuple[str, ...]
    sources: tuple[str, ...]
    probabilities: np.ndarray
    background: np.ndarray
    information: float = 0.0

    @cached_property
    def _row(self) -> dict[str, int]:
        return {phone: row for row, phone in enumerate(self.targets, 1)}

    def rows(self, phones: Sequence[str], what: str) -> np.ndarray:
        """The row of each phone of `what`, a keyword or an utterance."""
        if unknown := [phone for phone in phones if phone not in self._row]:
            raise InputError(
                f"the mapping has no target phone {unknown[0]!r}, needed for {what}",
                remedy="Make the mapping from the lexicon that gave this pronunciation",
            )
        return np.array([self._row[phone] for phone in phones], np.int64)

    def factors(self, ratios: bool = True) -> np.ndarray:
        """What each event multiplies a path by: its probability, as a ratio to the background's."""
        factors = self.probabilities / (np.append(1, self.background) if ratios else 1)
        factors[1:] *= factors[0, 0]
        return np.asarray(factors)

    def check_source(self, index: LatticeIndex) -> None:
        if index.phones != self.sources:
            raise InputError(
                "was made by a recogniser with other phones than the mapping's source phones",
                index.shards[0].path,
                remedy="Pair each index with a mapping made for the same source",
            )


def from_distances(
    targets: Sequence[str], sources: Sequence[str], distances: np.ndarray
) -> Mapping:
    """P(r | w) falls as exp(-distances[w, r]). Insertions and deletions get fixed shares."""
    similar = np.exp(distances.min(axis=1, keepdims=True) - distances)
    heard = (1 - _EVEN_SHARE) * similar / similar.sum(axis=1, keepdims=True)
    heard += _EVEN_SHARE / len(sources)
    background = (heard.mean(axis=0) + 1 / len(sources)) / 2
    rows = np.vstack([INSERTION * background, (1 - DELETION) * heard])
    probabilities = np.column_stack([1 - rows.sum(axis=1), rows])
    return Mapping(tuple(targets), tuple(sources), probabilities, background)


def linguistic_mapping(index: LatticeIndex, lexicon: Lexicon) -> Mapping:
    """From articulatory features alone, for every phone of the target's lexicon."""
    distances = [
        [np.inf, *(ipa.distance(lexicon.ipa(target), source) for source in index.ipa[1:])]
        for target in lexicon.phones
    ]
    return from_distances(lexicon.phones, index.phones, np.array(distances) / _FEATURE_SCALE)


def save_mapping(mapping: Mapping, path: Path) -> None:
    header = {"targets": mapping.targets, "sources": mapping.sources}
    arrays = {"probabilities": mapping.probabilities, "background": mapping.background}
    write_store(path, KIND, header | {"information": mapping.information}, arrays)


def load_mapping(path: Path) -> Mapping:
    header, arrays = read_store(path, KIND)
    try:
        targets, sources = tuple(header["targets"]), tuple(header["sources"])
        if arrays["probabilities"].shape == (1 + len(targets), 1 + len(sources)):
            tables = arrays["probabilities"], arrays["background"]
            return Mapping(targets, sources, *tables, header.get("information", 0.0))
    except (KeyError, TypeError):
        pass
    raise InputError("is truncated or damaged", path / HEADER, remedy=REMAKE)
