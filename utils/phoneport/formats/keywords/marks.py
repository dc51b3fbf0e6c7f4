"""A listener's verdicts on hits.

They lie beside the index, not in it, so that they outlive a new index made with a better model.
"""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from phoneport.errors import InputError
from phoneport.formats.keywords.hits import Hit
from phoneport.formats.stores.atomic import write_text
from phoneport.formats.text.lines import decode, read_bytes

FORMAT, VERSION = "phoneport marks", 1


@dataclass(frozen=True)
class Mark:
    """`spelled` is false where `keyword` only names a spoken example."""

    keyword: str
    recording: str
    audio: str
    start: float
    end: float
    score: float
    right: bool
    spelled: bool = True

    @property
    def hit(self) -> Hit:
        return Hit(self.keyword, self.recording, self.start, self.end, self.score, None, self.right)

    def covers(self, hit: Hit) -> bool:
        """Whether `hit` is the same find, perhaps moved a little by another model."""
        shared = min(self.end, hit.end) - max(self.start, hit.start)
        same = (self.keyword.casefold(), self.recording) == (hit.keyword.casefold(), hit.recording)
        return same and 2 * shared > max(self.end - self.start, hit.end - hit.start)


def marks_path(index: Path) -> Path:
    index = index.resolve()
    return index.with_name(f"{index.name}.marks.json")


def read_marks(path: Path) -> list[Mark]:
    try:
        stored = json.loads(decode(read_bytes(path), path))
        if stored["format"] != FORMAT:
            raise InputError(f"is a {stored['format']}, not a file of marks", path)
        if stored["version"] > VERSION:
            cause = f"has format version {stored['version']}; this release reads up to {VERSION}"
            raise InputError(cause, path, remedy="Upgrade phoneport")
        kinds: dict[str, Any] = {field.name: field.type for field in fields(Mark)}
        return [Mark(**{k: kind(mark[k]) for k, kind in kinds.items()}) for mark in stored["marks"]]
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        remedy = "Restore it from a copy, or move it away to start afresh"
        raise InputError("is truncated, or is not a file of marks", path, remedy=remedy) from None


def write_marks(path: Path, marks: Iterable[Mark]) -> None:
    stored = {"format": FORMAT, "version": VERSION, "marks": [asdict(mark) for mark in marks]}
    write_text(path, json.dumps(stored, ensure_ascii=False, indent=1) + "\n")
