"""Bringing a lattice index up to date: only new and changed recordings are decoded."""

import heapq
import logging
from collections.abc import Iterator, Sequence
from pathlib import Path

from phoneport.acoustic.features import Features
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.sphinx import SphinxModel
from phoneport.errors import InputError
from phoneport.formats.corpus import Utterance
from phoneport.formats.stores.store import HEADER, check_replaceable, read_header
from phoneport.search import recordings as changes
from phoneport.search.lattices.index import (
    KIND,
    IndexedUtterance,
    LatticeShard,
    Packed,
    decode_packed,
    open_lattice_index,
    source_header,
    write_packed,
)

log = logging.getLogger(__name__)


def _decoder_digest(model: AcousticModel) -> str:
    if isinstance(model, SphinxModel):
        acoustics = changes.array_digest(model.means)
    else:
        acoustics = changes.model_digest(model)
    graph = map(changes.array_digest, (model.transitions, model.ngram.grams, model.ngram.counts))
    return changes.digest(acoustics, *graph, model.phone_penalty, source_header(model))


def _earlier(
    path: Path, decoder: str
) -> tuple[dict[str, changes.RecordingRow], LatticeShard | None]:
    """The recordings and the arcs of the index at `path`, if they can be used again."""
    header = read_header(path, KIND) if (path / HEADER).exists() else {}
    if header.get("decoder") != decoder:
        if "decoder" in header:
            log.info("%s was made with another model: indexing everything again", path)
        return {}, None
    try:
        (shard,) = open_lattice_index(path).shards
    except InputError:
        log.info("%s is damaged: indexing everything again", path)
        return {}, None
    return {entry["id"]: entry for entry in header["recordings"]}, shard


def _copies(shard: LatticeShard | None, places: dict[int, int]) -> Iterator[tuple[int, Packed]]:
    for number, place in places.items():
        assert shard
        ends, arcs = shard.packed(place)
        yield number, (ends, arcs.copy())


def update_lattice_index(
    model: AcousticModel,
    utterances: Sequence[Utterance],
    path: Path,
    features: Features | None = None,
) -> None:
    """Make the index hold exactly `utterances`. The earlier one stays until the new is whole.

    `features` are those of `utterances`, if they are at hand.
    """
    check_replaceable(path, KIND)
    decoder, recordings = _decoder_digest(model), changes.group_recordings(utterances)
    known, shard = _earlier(path, decoder)
    described = changes.describe(recordings, known)
    before = set(map(changes.content, known.values()))
    unchanged = {entry["id"] for entry in described if changes.content(entry) in before}
    # Without the id, which a Kaldi directory may change while the audio stays.
    places = {old[1:]: n for n, old in enumerate(shard.entries if shard else ())}
    entries = list(map(IndexedUtterance.of, utterances))
    new = [n for n, entry in enumerate(entries) if entry.recording not in unchanged]
    kept = {n: places[e[1:]] for n, e in enumerate(entries) if e.recording in unchanged}
    copied = _copies(shard, kept)
    del shard  # Windows cannot replace the index while its arrays are mapped.
    fresh = [utterances[n] for n in new]
    pieces = decode_packed(model, fresh, None if kept else features) if new else ()
    decoded = ((new[n], arcs) for n, arcs in pieces)
    header = source_header(model) | {
        "decoder": decoder,
        "recordings": described,
        "audio": {entry["id"]: entry["audio"] for entry in described},
    }
    write_packed(path, header, entries, heapq.merge(copied, decoded, key=lambda piece: piece[0]))
    changes.report(known, recordings, len(recordings) - len(unchanged))
