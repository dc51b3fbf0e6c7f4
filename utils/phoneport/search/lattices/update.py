"""Bringing a lattice index up to date: only new and changed recordings are decoded."""

import logging
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from phoneport.acoustic.features import Features
from phoneport.acoustic.model import AcousticModel
from phoneport.formats.corpus import Utterance
from phoneport.formats.stores.store import HEADER, check_replaceable, read_header
from phoneport.search import recordings as known
from phoneport.search.lattices.decoding import build_lattice_index, decoder_digest, source_header
from phoneport.search.lattices.index import KIND, IndexedUtterance, open_lattice_index
from phoneport.search.lattices.packing import Packed
from phoneport.search.lattices.writing import write_packed
from phoneport.search.updates import is_whole, make_parts, report

log = logging.getLogger(__name__)
PART_SECONDS = 1800


def _earlier(path: Path, decoder: str) -> dict[str, known.RecordingRow]:
    """The recordings of the index at `path`, if their arcs can be used again."""
    header = read_header(path, KIND) if (path / HEADER).exists() else {}
    if header.get("decoder") != decoder or "recordings" not in header:
        if "recordings" in header:
            log.info("%s was made with another model: indexing everything again", path)
        return {}
    if not is_whole(path, open_lattice_index):
        log.info("%s is damaged: indexing everything again", path)
        return {}
    return {row["id"]: row for row in header["recordings"]}


def _copies(
    entries: Sequence[IndexedUtterance], sources: Sequence[Path]
) -> Iterator[tuple[int, Packed]]:
    """Each entry's arcs, from the last source that has them.

    Nothing stays mapped after the last one, since Windows could not then replace a source.
    """
    # Without the id, which a Kaldi directory may change while the audio stays.
    places: dict[tuple[object, ...], list[tuple[int, int]]] = {}
    shards = [open_lattice_index(source).shards[0] for source in sources]
    for source, shard in enumerate(shards):
        own: dict[tuple[object, ...], list[tuple[int, int]]] = {}
        for place, entry in enumerate(shard.entries):
            own.setdefault(entry[1:], []).append((source, place))
        places |= own
    for number, entry in enumerate(entries):
        source, place = places[entry[1:]].pop(0)
        ends, arcs = shards[source].packed(place)
        yield number, (ends, arcs.copy())


def update_lattice_index(
    model: AcousticModel,
    utterances: Sequence[Utterance],
    path: Path,
    features: Features | None = None,
) -> None:
    """Make the index hold exactly `utterances`. The earlier one stays until the new is whole.

    Finished parts wait in a hidden folder beside it. `features` are those of `utterances`, if
    they are at hand.
    """
    check_replaceable(path, KIND)
    decoder, recordings = decoder_digest(model), known.group_recordings(utterances)
    before = _earlier(path, decoder)
    rows = known.describe(recordings, before)
    unchanged = set(map(known.content, before.values()))
    pending = [row for row in rows if known.content(row) not in unchanged]

    def decode(batch: list[known.RecordingRow], part: Path) -> None:
        names = {row["id"] for row in batch}
        own = [utterance for utterance in utterances if utterance.recording in names]
        build_lattice_index(model, own, part, features if len(own) == len(utterances) else None)

    folder = path.resolve().with_name(f".{path.resolve().name}.parts")
    parts = make_parts(folder, decoder, pending, PART_SECONDS, decode, open_lattice_index)
    sources = [*([path] if before else []), *(folder / name for name in parts)]
    header = source_header(model) | {
        "decoder": decoder,
        "recordings": rows,
        "audio": {row["id"]: row["audio"] for row in rows},
    }
    entries = list(map(IndexedUtterance.of, utterances))
    write_packed(path, header, entries, _copies(entries, sources))
    shutil.rmtree(folder, ignore_errors=True)
    report(before, recordings, len(pending))
