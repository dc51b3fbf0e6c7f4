"""The frame-score index: how badly each state of a model fits each frame of the recordings."""

import logging
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from phoneport.acoustic.decoding.transcribe import split_long
from phoneport.acoustic.features import extract
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.storage import load_model, save_model
from phoneport.errors import InputError
from phoneport.formats.corpus import Corpus, Utterance
from phoneport.formats.stores.atomic import locked
from phoneport.formats.stores.store import HEADER, read_header, write_header
from phoneport.parallel import progress, thread_map
from phoneport.phones.inventory import Inventory
from phoneport.phones.lexicon import Lexicon
from phoneport.search.frames.costs import FrameCosts
from phoneport.search.frames.shard import FrameShard, Piece, write_shard
from phoneport.search.recordings import (
    RecordingRow,
    content,
    describe,
    digest,
    group_recordings,
    has_changed,
    model_digest,
    report,
)

log = logging.getLogger(__name__)
KIND = "index"
SHARD_SECONDS = 3600
_PARTS, _LOCK = "parts", ".phoneport-index.lock"


@dataclass(frozen=True)
class Recording:
    """`seconds` counts the indexed stretches; `stamp` is the file's size and time when indexed."""

    audio: Path
    seconds: float
    stamp: tuple[int, int]


@dataclass(frozen=True, eq=False)
class Index:
    """The rows of a shard's costs are the states of `phones`, in order."""

    path: Path
    model: AcousticModel
    phones: tuple[str, ...]
    recordings: Mapping[str, Recording]
    shards: tuple[FrameShard, ...]

    @property
    def lexicon(self) -> Lexicon:
        return self.model.lexicon

    @cached_property
    def inventory(self) -> Inventory:
        return Inventory({phone: self.lexicon.ipa(phone) for phone in self.phones[1:]})

    @property
    def seconds(self) -> float:
        return sum(recording.seconds for recording in self.recordings.values())

    def is_stale(self, name: str) -> bool:
        """Whether the recording's file has changed or gone since it was indexed."""
        return has_changed(self.recordings[name].audio, self.recordings[name].stamp)


def open_index(path: Path) -> Index:
    if (path / _LOCK).exists() and not (path / HEADER).exists():
        raise InputError(
            "is an unfinished index", path, remedy="Run the same `index` command again"
        )
    header = read_header(path, KIND)
    recordings, shards = {}, []
    for name, entries in header["shards"].items():
        shards.append(FrameShard.open(path / _PARTS / name, (e and e["id"] for e in entries)))
        for entry in filter(None, entries):
            stamp = entry["stamp"][0], entry["stamp"][1]
            recordings[entry["id"]] = Recording(Path(entry["audio"]), entry["seconds"], stamp)
    model = load_model(path / _PARTS / header["model"])
    return Index(path, model, tuple(header["phones"]), recordings, tuple(shards))


def _batches(entries: Sequence[RecordingRow]) -> Iterator[list[RecordingRow]]:
    """About an hour each. A recording is never split, so no hit crosses a shard's edge."""
    batch, seconds = [], 0.0
    for entry in entries:
        batch.append(entry)
        seconds += entry["seconds"]
        if seconds >= SHARD_SECONDS or entry is entries[-1]:
            yield batch
            batch, seconds = [], 0.0


def _index_recordings(
    costs: FrameCosts, recordings: Sequence[Sequence[Utterance]], path: Path
) -> None:
    owners = [number for number, utterances in enumerate(recordings) for _ in utterances]
    groups = split_long([utterance for utterances in recordings for utterance in utterances])
    places = [
        (owner, i > 0)
        for owner, group in zip(owners, groups, strict=True)
        for i in range(len(group))
    ]
    stretches = [stretch for group in groups for stretch in group]
    features = extract(stretches, costs.model.front_end)
    rows = progress(thread_map(costs, features), "indexing", len(stretches))
    pieces = (
        Piece(owner, stretch.start, continues, matrix, costs.speech_frames(matrix))
        for (owner, continues), stretch, matrix in zip(places, stretches, rows, strict=True)
    )
    write_shard(path, pieces, costs.rows, features.overall)


def _is_whole(path: Path) -> bool:
    try:
        FrameShard.open(path, ())
    except InputError:
        return False
    return True


def _earlier_shards(path: Path, model_name: str) -> dict[str, list[RecordingRow | None]]:
    header = read_header(path, KIND) if (path / HEADER).exists() else {}
    if header.get("model", model_name) != model_name:
        log.info("%s was made with another model: indexing everything again", path)
        return {}
    return {k: v for k, v in header.get("shards", {}).items() if _is_whole(path / _PARTS / k)}


def _update(model: AcousticModel, corpus: Corpus, path: Path) -> None:
    by_recording = group_recordings(corpus.utterances)
    model_name, costs = f"model-{model_digest(model)}", FrameCosts(model)
    earlier = _earlier_shards(path, model_name)
    known = {entry["id"]: entry for entries in earlier.values() for entry in entries if entry}
    pending = {content(entry): entry for entry in describe(by_recording, known)}
    shards = {}
    for name, entries in earlier.items():
        if any(kept := [entry and pending.pop(content(entry), None) for entry in entries]):
            shards[name] = kept
    batches = list(_batches(list(pending.values())))
    for batch in progress(batches, "hours", len(batches)):
        # Named by content, so a run that was interrupted finds the shards that it finished.
        name = f"shard-{digest(model_name, [content(entry) for entry in batch])}"
        if not _is_whole(path / _PARTS / name):
            shutil.rmtree(path / _PARTS / name, ignore_errors=True)
            _index_recordings(costs, [by_recording[e["id"]] for e in batch], path / _PARTS / name)
        shards[name] = list(batch)
    try:
        load_model(path / _PARTS / model_name)
    except InputError:
        shutil.rmtree(path / _PARTS / model_name, ignore_errors=True)
        save_model(model, path / _PARTS / model_name)
    write_header(path, KIND, {"model": model_name, "phones": costs.phones, "shards": shards})
    for part in (path / _PARTS).iterdir():
        if part.name not in (model_name, *shards) and part.is_dir():
            shutil.rmtree(part)
    report(known, by_recording, len(pending))


def build_index(model: AcousticModel, corpus: Corpus, path: Path) -> Index:
    """Make the index at `path` hold exactly `corpus`, scoring only what is new or has changed.

    An earlier index there stays usable until the new one is whole.
    """
    if not corpus.utterances:
        raise InputError("holds no usable audio", corpus.path, remedy="Run `validate` on it")
    if (path / HEADER).exists():
        read_header(path, KIND)
    elif path.exists() and not (path / _LOCK).exists() and (path.is_file() or any(path.iterdir())):
        raise InputError("exists and is not a phoneport index", path, remedy="Choose another --out")
    with locked(path / _LOCK):
        _update(model, corpus, path)
    return open_index(path)
