"""The stored lattices of one source recogniser over a corpus, laid out for scanning.

All utterances lie on one axis of 20 ms steps, with an empty gap after each. A step is a node.
`counts` [steps] says how many arcs end at each, and `arcs` lists them in that order, each packed
into 32 bits: the phone (10), the length in steps (14) and -log(posterior) in 16ths (8).
"""

import math
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from phoneport.acoustic.decoding.lattice import best_arcs, merge_times
from phoneport.acoustic.decoding.lattice_decoder import LatticeDecoder
from phoneport.acoustic.features import Features, extract
from phoneport.acoustic.model import SILENCE, AcousticModel
from phoneport.errors import InputError
from phoneport.formats.audio.pauses import split_at_pauses
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Utterance
from phoneport.formats.lattice import NO_PHONE, Lattice
from phoneport.formats.stores.store import (
    HEADER,
    REMAKE,
    check_replaceable,
    checksum,
    read_store,
    write_store,
)
from phoneport.parallel import progress, thread_map

KIND = "lattice index"
STEP = 0.02
GAP_STEPS = 8
PHONE_SHIFT, LENGTH_SHIFT, LENGTH_MASK, COST_MASK = 22, 8, (1 << 14) - 1, (1 << 8) - 1
POSTERIORS = np.exp(-np.arange(COST_MASK + 1) / 16)
MAX_PHONES = 1 << 32 - PHONE_SHIFT
# A recogniser is overconfident in a foreign language, so its log scores are divided by this.
TEMPERATURE = 2.0
# Its n-gram is further from the truth than its acoustics, and keeps only this much of its weight.
_NGRAM_SHARE = 0.625
MIN_POSTERIOR = 0.01
_PIECE_SECONDS = 30
# The end step and the 32 bits of each of some arcs.
Packed = tuple[np.ndarray, np.ndarray]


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

    def packed(self, number: int) -> Packed:
        counts = self.counts[slice(*self.steps[number : number + 2])]
        arcs = self.arcs[slice(*self.offsets[number : number + 2])]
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
                yield _unpack(self.phones, *shard.packed(number))


def _unpack(phones: tuple[str, ...], ends: np.ndarray, arcs: np.ndarray) -> Lattice:
    starts = ends - (arcs >> LENGTH_SHIFT & LENGTH_MASK)
    order = np.argsort(starts, kind="stable")
    steps, nodes = np.unique(np.concatenate([[0], starts[order], ends[order]]), return_inverse=True)
    leaves, enters = nodes[1:].astype(np.int32).reshape(2, -1)
    shares = POSTERIORS[arcs[order] & COST_MASK]
    scores = np.log(shares / np.bincount(leaves, shares)[leaves])
    labels = (arcs[order] >> PHONE_SHIFT).astype(np.int32)
    return Lattice(phones, steps * STEP, leaves, enters, labels, scores, np.zeros_like(scores))


def _pack(lattice: Lattice, last_step: int, min_posterior: float) -> Packed:
    """The arcs that are likely enough or are on the best path."""
    times = np.minimum(lattice.times, last_step * STEP)
    times[lattice.times == lattice.times[-1]] = last_step * STEP
    times[:-1][lattice.times[:-1] == lattice.times[0]] = 0
    lattice = replace(lattice, times=times, labels=np.maximum(lattice.labels, 0))
    arcs, shares, merged = merge_times(lattice, STEP)
    keep, best = shares >= min_posterior, merged[best_arcs(lattice)]
    keep[best[best >= 0]] = True
    ends, starts, labels = arcs[keep].T
    costs = np.minimum(np.round(-16 * np.log(shares[keep].clip(1e-9, 1))), COST_MASK).astype(int)
    if (ends - starts).max(initial=0) > LENGTH_MASK:
        cause = f"a lattice arc is longer than the limit of {LENGTH_MASK * STEP:.0f} s"
        raise InputError(cause, remedy="Decode shorter segments")
    return ends, (labels << PHONE_SHIFT | ends - starts << LENGTH_SHIFT | costs).astype(np.uint32)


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
    with tempfile.TemporaryFile() as arc_file, tempfile.TemporaryFile() as count_file:
        for number, own in groupby(pieces, key=lambda piece: piece[0]):
            counts = np.zeros(steps[number + 1] - steps[number], np.uint16)
            for _, (ends, arcs) in own:
                np.add.at(counts, ends, np.uint16(1))
                arc_file.write(arcs.tobytes())
            count_file.write(counts.tobytes())
            sizes[number + 1] = counts.sum()
        arrays = {"steps": steps, "offsets": np.cumsum(sizes)}
        for name, file, kind in [("arcs", arc_file, np.uint32), ("counts", count_file, np.uint16)]:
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

    def pack(entry: IndexedUtterance, lattice: Lattice) -> Packed:
        used = {lattice.phones[n] for n in np.unique(lattice.labels) if n != NO_PHONE}
        if unknown := sorted(used - set(number)):
            cause = f"the lattice of {entry.id} has the phone {unknown[0]!r}, which is not listed"
            raise InputError(cause, remedy="List every phone of the recogniser")
        labels = np.array([*(number.get(phone, 0) for phone in lattice.phones), 0])[lattice.labels]
        lattice = replace(lattice, phones=tuple(phones), labels=labels)
        return _pack(lattice, entry.last_step, min_posterior)

    header = {"phones": [SILENCE, *phones[1:]], "ipa": [SILENCE, *(ipa or phones)[1:]]}
    packed = (pack(*pair) for pair in zip(entries, lattices, strict=True))
    write_packed(
        path, header | {"made": {"min_posterior": min_posterior}}, entries, enumerate(packed)
    )


def decode_packed(
    model: AcousticModel,
    utterances: Sequence[Utterance],
    features: Features | None = None,
    temperature: float = TEMPERATURE,
    min_posterior: float = MIN_POSTERIOR,
) -> Iterable[tuple[int, Packed]]:
    """An utterance's number with the arcs of one of its pieces, all in order."""
    entries = list(map(IndexedUtterance.of, utterances))
    pieces = [(n, p) for n, u in enumerate(utterances) for p in split_at_pauses(u, _PIECE_SECONDS)]
    if features is None or features.front_end != model.front_end or len(pieces) > len(utterances):
        features = extract([piece for _, piece in pieces], model.front_end)
    foreign = replace(model, lm_weight=model.lm_weight * _NGRAM_SHARE)
    decoder = LatticeDecoder(foreign, temperature=temperature / _NGRAM_SHARE)

    def pack(row: int) -> tuple[int, Packed]:
        number, piece = pieces[row]
        entry = entries[number]
        first, last = round((piece.start - entry.start) / STEP), entry.last_step
        if row + 1 < len(pieces) and pieces[row + 1][0] == number:
            last = round((pieces[row + 1][1].start - entry.start) / STEP)
        ends, arcs = _pack(decoder(model.scores(features[row])), last - first, min_posterior)
        return number, (ends + first, arcs)

    return progress(thread_map(pack, range(len(pieces))), "lattices", len(pieces))


def source_header(
    model: AcousticModel, temperature: float = TEMPERATURE, min_posterior: float = MIN_POSTERIOR
) -> dict[str, Any]:
    made = {"model": model.kind, "temperature": temperature, "min_posterior": min_posterior}
    return {"phones": model.phones, "ipa": model.ipa, "made": made}


def build_lattice_index(
    model: AcousticModel,
    utterances: Sequence[Utterance],
    path: Path,
    features: Features | None = None,
    *,
    temperature: float = TEMPERATURE,
    min_posterior: float = MIN_POSTERIOR,
) -> None:
    """Decode and store. The utterances' `features` are used if their front end is the model's."""
    check_replaceable(path, KIND)
    header = source_header(model, temperature, min_posterior)
    packed = decode_packed(model, utterances, features, temperature, min_posterior)
    write_packed(path, header, list(map(IndexedUtterance.of, utterances)), packed)


def _open_shard(path: Path) -> LatticeIndex:
    header, arrays = read_store(path, KIND, mapped=True)
    try:
        # The scan does not check bounds, so it must never see a damaged array.
        for name, expected in header["files"].items():
            if checksum(path / Path(name).name) != expected["crc32"]:
                raise InputError("is truncated or damaged", path / name, remedy=REMAKE)
        entries = tuple(IndexedUtterance(*entry) for entry in header["utterances"])
        parts = (arrays[name] for name in ("steps", "offsets", "counts", "arcs"))
        shard = LatticeShard(path, entries, *parts)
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
    return replace(first, shards=tuple(index.shards[0] for index in (first, *others)))
