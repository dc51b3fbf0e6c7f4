"""The frame index: which states of a model fit each frame of the recordings."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.storage import load_model
from phoneport.errors import InputError
from phoneport.formats.stores.store import HEADER, REMAKE, read_header
from phoneport.parallel import progress
from phoneport.phones.inventory import Inventory
from phoneport.phones.lexicon import Lexicon
from phoneport.search.frames.evidence import Listener
from phoneport.search.frames.listing import Catalogue, Listing
from phoneport.search.frames.shard import FrameShard
from phoneport.search.frames.upgrade import readable
from phoneport.search.tones import same_but_for_tone
from phoneport.search.transcripts import Transcripts

KIND, VERSION = "index", 2
PARTS, LOCK = "parts", ".phoneport-index.lock"


@dataclass(frozen=True, eq=False)
class Index:
    """`annotations` pairs recordings with their annotation files."""

    path: Path
    listener: Listener
    recordings: Catalogue
    shards: tuple[FrameShard, ...]
    transcript_parts: tuple[Path, ...] = ()
    annotations: Mapping[str, Path] = field(default_factory=dict)

    @property
    def model(self) -> AcousticModel:
        return self.listener.model

    @property
    def phones(self) -> tuple[str, ...]:
        return self.listener.phones

    @property
    def lexicon(self) -> Lexicon:
        return self.model.lexicon

    @cached_property
    def inventory(self) -> Inventory:
        return self.lexicon.inventory_of(self.phones[1:])

    @cached_property
    def other_tones(self) -> list[tuple[int, ...]]:
        return same_but_for_tone(self.phones, self.lexicon)

    @cached_property
    def seconds(self) -> float:
        return sum(shard.listing.seconds for shard in self.shards)

    @cached_property
    def speech_seconds(self) -> float:
        return sum(shard.speech_frames for shard in self.shards) * self.model.frame_shift

    def read_transcripts(self) -> Transcripts:
        return Transcripts(self.transcript_parts, self.lexicon.or_letters())

    def is_stale(self, name: str) -> bool:
        """Whether the recording's file has changed or gone since it was indexed."""
        return self.recordings[name].is_stale


def open_index(path: Path) -> Index:
    if (path / LOCK).exists() and not (path / HEADER).exists():
        raise InputError(
            "is an unfinished index", path, remedy="Run the same `index` command again"
        )
    header, parts = read_header(path, KIND), path / PARTS
    try:
        listings = [Listing(parts, entry) for entry in header["shards"].values()]
        model_path = parts / header["model"]
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError("is truncated or damaged", path / HEADER, remedy=REMAKE) from None
    listener, paths = Listener(load_model(model_path)), [parts / name for name in header["shards"]]
    if header["version"] < VERSION:
        seconds = sum(listing.seconds for listing in listings)
        paths = [readable(p, listener, seconds) for p in progress(paths, "converting", len(paths))]
    return Index(
        path,
        listener,
        Catalogue(listings),
        tuple(map(FrameShard, paths, listings)),
        tuple(parts / name for name in header.get("transcripts", ())),
        {name: Path(file) for name, file in header.get("annotations", {}).items()},
    )
