"""What a work folder remembers between runs: its options, and what its model was made from."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from phoneport.errors import InputError
from phoneport.formats.corpus import Utterance
from phoneport.formats.stores.atomic import write_text
from phoneport.formats.stores.store import HEADER, checksum
from phoneport.search.recordings import digest
from phoneport.workspace.learning import Span
from phoneport.workspace.recordings import fingerprint

FORMAT, VERSION = "phoneport work", 1
FILE_OPTIONS = ("lexicon", "spelling", "text", "source")


def model_mark(model: Path) -> int:
    """Changes with the model, since its header holds the checksums of the rest. 0 is no model."""
    return checksum(model / HEADER) if (model / HEADER).is_file() else 0


def storable(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that were given, with paths that hold from any working directory."""

    def stored(name: str, value: Any) -> Any:
        is_path = name in (*FILE_OPTIONS, "encoder") and os.path.exists(value)
        if name in FILE_OPTIONS and not is_path and value != "universal":
            raise InputError("no such file or folder", value, remedy="Check the path")
        return os.path.abspath(value) if is_path else value

    return {name: stored(name, value) for name, value in options.items() if value}


def speech_key(utterances: Iterable[Utterance], options: Mapping[str, Any]) -> str:
    """Changes if these utterances, their audio, the options or the files that they name do."""
    utterances = list(utterances)
    audio = {file: fingerprint(file) for file in {utterance.audio for utterance in utterances}}
    said = [(audio[u.audio], u.start, u.end, u.channel, u.speaker, u.words) for u in utterances]
    settings = dict(options)
    for name in options.keys() & FILE_OPTIONS:
        if (path := Path(options[name])).exists():
            settings[name] = checksum(path) if path.is_file() else model_mark(path)
    return digest(said, sorted(settings.items()))


@dataclass(frozen=True)
class Record:
    """The model `model` was made from the files' transcripts `files` and the corrections
    `corrections` (both keys). It learnt from, or was tested on, the corrections at `spans`.
    """

    options: dict[str, Any] = field(default_factory=dict)
    model: int = 0
    files: str = ""
    corrections: str = ""
    spans: list[Span] = field(default_factory=list)
    problems: list[tuple[str, str, str]] = field(default_factory=list)
    report: dict[str, Any] | None = None

    @classmethod
    def read(cls, path: Path) -> "Record":
        """Without a readable record, the work is only done again."""
        try:
            stored = json.loads(path.read_bytes())
            if stored["version"] > VERSION:
                cause = (
                    f"has format version {stored['version']}; this release reads up to {VERSION}"
                )
                raise InputError(cause, path, remedy="Upgrade phoneport")
            return cls(**{name: stored[name] for name in cls.__annotations__})
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return cls()

    def write(self, path: Path) -> None:
        stored = {"format": FORMAT, "version": VERSION, **asdict(self)}
        write_text(path, json.dumps(stored, ensure_ascii=False, default=str) + "\n")
