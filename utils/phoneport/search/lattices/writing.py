"""Storing packed arcs, or another recogniser's lattices, as a lattice index."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import numpy as np

from phoneport.acoustic.model import SILENCE
from phoneport.errors import InputError
from phoneport.formats.lattice import NO_PHONE, Lattice
from phoneport.formats.stores.store import (
    check_replaceable,
    write_store,
)
from phoneport.search.lattices.index import GAP_STEPS, KIND, IndexedUtterance
from phoneport.search.lattices.packing import (
    ACOUSTIC_SHIFT,
    MAX_PHONES,
    MIN_POSTERIOR,
    Packed,
    pack,
)


def write_packed(
    path: Path,
    header: dict[str, Any],
    entries: Sequence[IndexedUtterance],
    pieces: Iterable[tuple[int, Packed]],
) -> None:
    """`pieces` holds an entry's number with some of its packed arcs, all in order."""
    check_replaceable(path, KIND)
    if len(header["phones"]) > MAX_PHONES:
        raise InputError(f"a lattice index holds at most {MAX_PHONES} phones", path)
    steps = np.cumsum([0, *(entry.last_step + 1 + GAP_STEPS for entry in entries)])
    sizes = np.zeros(len(entries) + 1, np.int64)
    with TemporaryFile() as arc_file, TemporaryFile() as count_file, TemporaryFile() as heard_file:
        for number, own in groupby(pieces, key=lambda piece: piece[0]):
            counts = np.zeros(steps[number + 1] - steps[number], np.uint16)
            for _, (ends, arcs) in own:
                np.add.at(counts, ends, np.uint16(1))
                arc_file.write(arcs.astype(np.uint32).tobytes())
                if arcs.dtype == np.uint64:
                    heard_file.write((arcs >> ACOUSTIC_SHIFT).astype(np.uint8).tobytes())
            count_file.write(counts.tobytes())
            sizes[number + 1] = counts.sum()
        arrays = {"steps": steps, "offsets": np.cumsum(sizes)}
        files = [("arcs", arc_file, np.uint32), ("counts", count_file, np.uint16)]
        if heard_file.tell() == sizes.sum():  # arcs copied from an index may lack the byte
            files.append(("acoustics", heard_file, np.uint8))
        for name, file, kind in files:
            file.flush()
            arrays[name] = np.memmap(file, kind, "r") if file.tell() else np.zeros(0, kind)
        write_store(path, KIND, header | {"utterances": entries}, arrays)


def write_lattice_index(
    path: Path,
    phones: Sequence[str],
    entries: Sequence[IndexedUtterance],
    lattices: Iterable[Lattice],
    *,
    ipa: Sequence[str] | None = None,
    min_posterior: float = MIN_POSTERIOR,
) -> None:
    """Index another recogniser's lattices, one for each entry. phones[0] names its silence."""
    number = {phone: n for n, phone in enumerate(phones)}

    def renumbered(entry: IndexedUtterance, lattice: Lattice) -> Packed:
        used = {lattice.phones[n] for n in np.unique(lattice.labels) if n != NO_PHONE}
        if unknown := sorted(used - set(number)):
            cause = f"the lattice of {entry.id} has the phone {unknown[0]!r}, which is not listed"
            raise InputError(cause, remedy="List every phone of the recogniser")
        labels = np.array([*(number.get(phone, 0) for phone in lattice.phones), 0])[lattice.labels]
        lattice = replace(lattice, phones=tuple(phones), labels=labels)
        return pack(lattice, entry.last_step, min_posterior)

    header = {"phones": [SILENCE, *phones[1:]], "ipa": [SILENCE, *(ipa or phones)[1:]]}
    packed = (renumbered(*pair) for pair in zip(entries, lattices, strict=True))
    write_packed(
        path, header | {"made": {"min_posterior": min_posterior}}, entries, enumerate(packed)
    )
