"""What an index remembers of its recordings and its model, to tell later what has changed."""

import hashlib
import json
import logging
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from phoneport.acoustic.model import AcousticModel
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Utterance
from phoneport.formats.stores.store import checksum
from phoneport.parallel import thread_map

log = logging.getLogger(__name__)
# One recording, as a header lists it.
RecordingRow = dict[str, Any]


def digest(*things: object) -> str:
    return hashlib.sha256(json.dumps(things, default=str).encode()).hexdigest()[:16]


def array_digest(array: np.ndarray) -> str:
    return hashlib.sha256(array.tobytes()).hexdigest()


def model_digest(model: AcousticModel) -> str:
    header, arrays = model.parameters()
    sums = sorted((name, array_digest(array)) for name, array in arrays.items())
    rest = model.phones, model.front_end, model.lm_weight, model.lexicon.to_json()
    return digest(header, sums, rest)


def _stamp(audio: Path) -> list[int]:
    status = audio.stat()
    return [status.st_size, status.st_mtime_ns]


def has_changed(audio: Path, stamp: Sequence[int]) -> bool:
    """Whether the file has gone, or has another size or time."""
    return not audio.exists() or _stamp(audio) != list(stamp)


def group_recordings(utterances: Iterable[Utterance]) -> dict[str, list[Utterance]]:
    """Ordered by speaker, so that a speaker's recordings tend to share a shard."""
    recordings = defaultdict(list)
    for utterance in sorted(utterances, key=lambda u: (u.speaker, u.recording, u.start)):
        recordings[utterance.recording].append(utterance)
    return dict(recordings)


def describe(
    recordings: Mapping[str, Sequence[Utterance]], known: Mapping[str, RecordingRow]
) -> list[RecordingRow]:
    """A file with the size and time that it had is taken as unchanged, and is not read."""

    def one(utterances: Sequence[Utterance]) -> RecordingRow:
        first = utterances[0]
        stamp, old = _stamp(first.audio), known.get(first.recording)
        return {
            "id": first.recording,
            "audio": str(first.audio.absolute()),
            "stamp": stamp,
            "crc32": old["crc32"] if old and old["stamp"] == stamp else checksum(first.audio),
            "stretches": digest([(u.start, u.end, u.speaker) for u in utterances]),
            "seconds": sum(map(duration, utterances)),
        }

    return list(thread_map(one, recordings.values()))


def content(entry: RecordingRow) -> tuple[str, int, str]:
    """Equal for two entries if and only if one's part of an index can serve the other."""
    return entry["id"], entry["crc32"], entry["stretches"]


def report(before: Collection[str], now: Collection[str], indexed: int) -> None:
    removed = sum(name not in now for name in before)
    log.info(
        "recordings: %d indexed, %d unchanged, %d removed", indexed, len(now) - indexed, removed
    )
