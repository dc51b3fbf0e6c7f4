"""Making a frame index, and bringing it up to date."""

import logging
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from phoneport.acoustic.decoding.transcribe import split_long
from phoneport.acoustic.features import extract
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.storage import load_model, save_model
from phoneport.errors import InputError
from phoneport.formats.corpus import Corpus, Utterance
from phoneport.formats.stores.atomic import locked
from phoneport.formats.stores.store import HEADER, read_header, write_header
from phoneport.parallel import progress, thread_map
from phoneport.search import recordings as known
from phoneport.search.frames.evidence import Listener
from phoneport.search.frames.index import KIND, LOCK, PARTS, VERSION, Index, open_index
from phoneport.search.frames.listing import Listing, Rows, write_listing
from phoneport.search.frames.sentences import store_transcripts
from phoneport.search.frames.shard import FrameShard, Piece, check_shard, write_shard
from phoneport.search.frames.upgrade import converted
from phoneport.search.updates import make_parts, make_whole, report

log = logging.getLogger(__name__)
SHARD_SECONDS = 3600
Shards = dict[str, Rows]


def _model_name(model: AcousticModel) -> str:
    return f"model-{known.digest(known.model_digest(model), known.ngram_digests(model))}"


def _index_recordings(
    listener: Listener, recordings: Sequence[Sequence[Utterance]], path: Path
) -> None:
    owners = [number for number, utterances in enumerate(recordings) for _ in utterances]
    groups = split_long([utterance for utterances in recordings for utterance in utterances])
    places = [
        (owner, i > 0)
        for owner, group in zip(owners, groups, strict=True)
        for i in range(len(group))
    ]
    stretches = [stretch for group in groups for stretch in group]
    features = extract(stretches, listener.model.front_end)
    heard = progress(thread_map(listener, features), "indexing", len(stretches))
    pieces = (
        Piece(owner, stretch.start, continues, evidence, known.channel_number(stretch))
        for (owner, continues), stretch, evidence in zip(places, stretches, heard, strict=True)
    )
    write_shard(path, pieces, listener.rows, features.overall)


def _earlier_shards(path: Path, header: dict[str, Any], listener: Listener, name: str) -> Shards:
    """Those that are whole and that this model made, in today's format."""
    if not header:
        return {}
    made_by = header["model"]
    if made_by != name:
        # An earlier release may have named the same model otherwise.
        with suppress(InputError):
            made_by = _model_name(load_model(path / PARTS / made_by))
    if made_by != name:
        log.info("%s was made with another model: indexing everything again", path)
        return {}
    whole: Shards = {}
    for shard, entry in header["shards"].items():
        with suppress(InputError):
            check_shard(path / PARTS / shard)
            whole[shard] = Listing(path / PARTS, entry).rows
    if header["version"] < VERSION:
        return {converted(path / PARTS / k, listener).name: v for k, v in whole.items()}
    return whole


def _update(model: AcousticModel, corpus: Corpus, path: Path, transcribed: Corpus | None) -> None:
    by_recording, parts = known.group_recordings(corpus.utterances), path / PARTS
    header = read_header(path, KIND) if (path / HEADER).exists() else {}
    model_name, listener = _model_name(model), Listener(model)
    earlier = _earlier_shards(path, header, listener, model_name)
    before = {row["id"]: row for rows in earlier.values() for row in rows if row}
    pending = {known.content(row): row for row in known.describe(by_recording, before)}
    shards: Shards = {}
    for name, rows in earlier.items():
        if any(kept := [row and pending.pop(known.content(row), None) for row in rows]):
            shards[name] = kept

    def write_part(batch: list[known.RecordingRow], part: Path) -> None:
        _index_recordings(listener, [by_recording[row["id"]] for row in batch], part)

    new = list(pending.values())
    shards |= make_parts(parts, model_name, new, SHARD_SECONDS, write_part, check_shard)
    make_whole(parts / model_name, load_model, lambda part: save_model(model, part))
    texts = []
    if transcribed:
        opened = [FrameShard(parts / name, Listing(parts, rows)) for name, rows in shards.items()]
        old = [parts / name for name in header.get("transcripts", ())]
        texts = store_transcripts(listener, opened, transcribed, parts, old)
    listed = {name: write_listing(parts, rows) for name, rows in shards.items()}
    fields = {"model": model_name, "phones": listener.phones, "shards": listed}
    annotations = {name: str(file) for name, file in corpus.annotations}
    more = {"transcripts": texts, "annotations": annotations}
    write_header(path, KIND, {"version": VERSION, **fields, **more})
    used = {model_name, *shards, *texts, *(entry["list"] for entry in listed.values())}
    for part in parts.iterdir():
        if part.name not in used:
            # Windows keeps a part that another process is searching; the next update removes it.
            shutil.rmtree(part, ignore_errors=True)
    report(before, by_recording, len(new))


def build_index(
    model: AcousticModel, corpus: Corpus, path: Path, transcribed: Corpus | None = None
) -> Index:
    """Make the index at `path` hold exactly `corpus`, scoring only what is new or has changed.

    It holds the transcripts of `transcribed`, and never those of `corpus`. An earlier index there
    stays usable until the new one is whole.
    """
    if not corpus.utterances:
        raise InputError("holds no usable audio", corpus.path, remedy="Run `validate` on it")
    if (path / HEADER).exists():
        read_header(path, KIND)
    elif path.exists() and not (path / LOCK).exists() and (path.is_file() or any(path.iterdir())):
        raise InputError("exists and is not a phoneport index", path, remedy="Choose another --out")
    with locked(path / LOCK):
        _update(model, corpus, path, transcribed)
    return open_index(path)
