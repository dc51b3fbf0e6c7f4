"""What an index remembers of its recordings and its model."""

import hashlib
import json
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from phoneport.acoustic.model import AcousticModel
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Utterance
from phoneport.formats.stores.store import checksum
from phoneport.parallel import thread_map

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


def ngram_digests(model: AcousticModel) -> list[str]:
    return [array_digest(model.ngram.grams), array_digest(model.ngram.counts)]


def _stamp(audio: Path) -> list[int]:
    status = audio.stat()
    return [status.st_size, status.st_mtime_ns]


@dataclass(frozen=True)
class Recording:
    """`seconds` counts the indexed stretches; `stamp` is the file's size and time when indexed.

    `turns` has each change of speaker in order: the channel from 1, the time and the name.
    """

    audio: Path
    seconds: float
    stamp: tuple[int, int]
    turns: Sequence[tuple[int, float, str]] = ()

    @classmethod
    def of(cls, row: RecordingRow) -> "Recording":
        turns = [(channel, start, who) for channel, start, who in row.get("turns", ())]
        return cls(Path(row["audio"]), row["seconds"], (row["stamp"][0], row["stamp"][1]), turns)

    @property
    def is_stale(self) -> bool:
        """Whether the file has changed or gone since it was indexed."""
        return not self.audio.exists() or _stamp(self.audio) != list(self.stamp)

    def speaker(self, time: float, channel: int) -> str:
        at = bisect(self.turns, (channel, time))
        return self.turns[max(at - 1, 0)][2] if self.turns else ""


class AudioFiles(Mapping[str, Path]):
    """The file of each recording, looked up only when it is asked for."""

    def __init__(self, recordings: Mapping[str, Recording]) -> None:
        self._recordings = recordings

    def __len__(self) -> int:
        return len(self._recordings)

    def __iter__(self) -> Iterator[str]:
        return iter(self._recordings)

    def __getitem__(self, name: str) -> Path:
        return self._recordings[name].audio


def channel_number(utterance: Utterance) -> int:
    """From 1, as NIST counts. The mix is 1."""
    return (utterance.channel or 0) + 1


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
        channels = [u.channel for u in utterances if u.channel is not None]
        times = [(u.start, u.end, u.speaker) for u in utterances]
        starts = sorted((channel_number(u), u.start, u.own_speaker) for u in utterances)
        return {
            "id": first.recording,
            "audio": str(first.audio.absolute()),
            "stamp": stamp,
            "crc32": old["crc32"] if old and old["stamp"] == stamp else checksum(first.audio),
            "stretches": digest(times, *channels),
            "seconds": sum(map(duration, utterances)),
            "turns": [next(turn) for _, turn in groupby(starts, lambda start: start[::2])],
        }

    return list(thread_map(one, recordings.values()))


def content(entry: RecordingRow) -> tuple[str, int, str]:
    """Equal for two entries if and only if one's part of an index can serve the other."""
    return entry["id"], entry["crc32"], entry["stretches"]
