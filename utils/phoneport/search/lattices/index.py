"""The stored lattices of one source recogniser over a corpus, laid out for scanning.

All utterances lie on one axis of 20 ms steps, with an empty gap after each. A step is a node.
`counts` [steps] says how many arcs end at each, and `arcs` lists them in that order, packed.
`acoustics` has their acoustic bytes, unless the index is of a release before 0.4.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from phoneport.errors import InputError
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Utterance
from phoneport.formats.lattice import Lattice
from phoneport.formats.stores.store import (
    HEADER,
    REMAKE,
    checksum,
    read_header,
    read_store,
)
from phoneport.search.lattices.packing import (
    ACOUSTIC_SHIFT,
    STEP,
    Packed,
    unpack,
)

KIND = "lattice index"
GAP_STEPS = 8


class IndexedUtterance(NamedTuple):
    """An indexed utterance: it begins `start` seconds into its recording."""

    id: str
    recording: str
    start: float
    seconds: float

    @classmethod
    def of(cls, u: Utterance) -> "IndexedUtterance":
        return cls(u.id, u.recording, u.start, round(duration(u), 4))

    @property
    def last_step(self) -> int:
        return math.ceil(self.seconds / STEP - 1e-6)


@dataclass(frozen=True, eq=False)
class LatticeShard:
    """Entry i owns the steps steps[i] to steps[i + 1] and the arcs offsets[i] to offsets[i + 1]."""

    path: Path
    entries: tuple[IndexedUtterance, ...]
    steps: np.ndarray
    offsets: np.ndarray
    counts: np.ndarray
    arcs: np.ndarray
    acoustics: np.ndarray | None = None

    def packed(self, number: int) -> Packed:
        counts = self.counts[slice(*self.steps[number : number + 2])]
        own = slice(*self.offsets[number : number + 2])
        arcs = self.arcs[own]
        if self.acoustics is not None:
            arcs = self.acoustics[own].astype(np.uint64) << ACOUSTIC_SHIFT | arcs
        return np.repeat(np.arange(len(counts)), counts), arcs


@dataclass(frozen=True, eq=False)
class LatticeIndex:
    """Phone 0 is silence. `ipa` spells `phones` in IPA."""

    phones: tuple[str, ...]
    ipa: tuple[str, ...]
    shards: tuple[LatticeShard, ...]

    @cached_property
    def utterances(self) -> tuple[IndexedUtterance, ...]:
        return tuple(entry for shard in self.shards for entry in shard.entries)

    @cached_property
    def seconds(self) -> float:
        return sum(entry.seconds for entry in self.utterances)

    def lattices(self) -> Iterator[Lattice]:
        """One for each of `utterances`. An arc's score is its log probability given its start."""
        for shard in self.shards:
            for number in range(len(shard.entries)):
                yield unpack(self.phones, *shard.packed(number))


def _open_shard(path: Path) -> LatticeIndex:
    header, arrays = read_store(path, KIND, mapped=True)
    try:
        # The scan does not check bounds, so it must never see a damaged array.
        for name, expected in header["files"].items():
            if checksum(path / Path(name).name) != expected["crc32"]:
                raise InputError("is truncated or damaged", path / name, remedy=REMAKE)
        entries = tuple(IndexedUtterance(*entry) for entry in header["utterances"])
        parts = {name: arrays[name] for name in ("steps", "offsets", "counts", "arcs")}
        shard = LatticeShard(path, entries, **parts, acoustics=arrays.get("acoustics"))
        if len(entries) + 1 == len(shard.steps):
            return LatticeIndex(tuple(header["phones"]), tuple(header["ipa"]), (shard,))
    except (KeyError, TypeError):
        pass
    raise InputError("is truncated or damaged", path / HEADER, remedy=REMAKE)


def open_lattice_index(path: Path, *more: Path) -> LatticeIndex:
    """One index, or several shards of one recogniser as one. The arcs stay on disk."""
    first, *others = map(_open_shard, (path, *more))
    for other in others:
        if other.phones != first.phones:
            cause = f"has other phones than {path}"
            raise InputError(cause, other.shards[0].path, remedy="Join shards of one model only")
    # Two releases of the bundled network may have the same phones.
    decoders = {each: read_header(each, KIND).get("decoder") for each in (path, *more) if more}
    if odd := [each for each in more if decoders[each] != decoders[path]]:
        cause = f"was made with another model or release than {path}"
        raise InputError(cause, odd[0], remedy="Join shards of one model only")
    return replace(first, shards=tuple(index.shards[0] for index in (first, *others)))
