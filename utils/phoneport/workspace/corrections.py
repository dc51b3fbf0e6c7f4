"""The user's corrections: a journal that is only ever added to, one change a line.

A kill or a full disk can spoil only the line being written, which was not yet reported as saved.
"""

import json
import math
import os
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from phoneport.errors import InputError
from phoneport.formats.text.lines import clean

FORMAT, VERSION = "phoneport corrections", 1
# Edges that differ by less than this touch; they do not overlap.
SLACK_SECONDS = 0.002


class Conflict(Exception):
    """A change was made to sentences that have been changed since, as in another tab."""


@dataclass(frozen=True)
class Correction:
    """`checked` is false until the user calls it right. With no text, it says "no speech here".

    Each wording of a sentence has an `id` of its own.
    """

    id: str
    start: float
    end: float
    text: str
    speaker: str = ""
    checked: bool = True

    @classmethod
    def from_json(cls, given: Mapping[str, Any]) -> "Correction":
        start, end = round(float(given["start"]), 3), round(float(given["end"]), 3)
        if not 0 <= start < end < math.inf:
            raise ValueError(f"a sentence from {start} to {end} s")
        text, speaker = (" ".join(clean(given[key]).split()) for key in ("text", "speaker"))
        return cls(str(given["id"]), start, end, text, speaker, bool(given["checked"]))

    def overlaps(self, other: "Correction") -> bool:
        return min(self.end, other.end) - max(self.start, other.start) > SLACK_SECONDS


@dataclass(frozen=True)
class Change:
    """`audio` is the recording's fingerprint, by which it is found again under another name."""

    id: str
    recording: str
    remove: tuple[str, ...] = ()
    add: tuple[Correction, ...] = ()
    audio: str = ""

    @classmethod
    def from_json(cls, given: Mapping[str, Any]) -> "Change":
        remove, add = map(str, given["remove"]), map(Correction.from_json, given["add"])
        audio = str(given.get("audio", ""))
        return cls(str(given["id"]), str(given["recording"]), (*remove,), (*add,), audio)


class Corrections:
    """For one process at a time, and any number of its threads."""

    def __init__(self, path: Path) -> None:
        self.path, self._lock = path, threading.Lock()
        self._live: dict[str, tuple[Correction, ...]] = {}
        self._audio: dict[str, str] = {}
        self._applied: set[str] = set()
        self._whole_bytes, self._ends_its_line = 0, True
        if path.exists():
            self._read()

    def of(self, recording: str) -> tuple[Correction, ...]:
        """In order of time."""
        return self._live.get(recording, ())

    @property
    def recordings(self) -> dict[str, str]:
        """The fingerprint of each recording that has corrections."""
        return {name: self._audio[name] for name, live in [*self._live.items()] if live}

    @property
    def revision(self) -> int:
        return len(self._applied)

    def _check_header(self, header: Mapping[str, Any]) -> None:
        if header["format"] != FORMAT:
            raise InputError(f"is a {header['format']}, not a file of corrections", self.path)
        if header["version"] > VERSION:
            cause = f"has format version {header['version']}; this release reads up to {VERSION}"
            raise InputError(cause, self.path, remedy="Upgrade phoneport")

    def _read(self) -> None:
        for number, line in enumerate(self.path.read_bytes().splitlines(keepends=True), 1):
            ended = line.endswith((b"\n", b"\r"))
            try:
                if number == 1:
                    self._check_header(json.loads(line))
                elif line.strip() and not (entry := json.loads(line)).get("refused"):
                    self._apply(Change.from_json(entry))
            except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
                if not ended:
                    return
                remedy = "Restore the file from a copy, or mend or delete that line"
                raise InputError("is damaged", self.path, number, remedy) from None
            self._whole_bytes, self._ends_its_line = self._whole_bytes + len(line), ended

    def _kept(self, change: Change) -> list[Correction]:
        return [c for c in self.of(change.recording) if c.id not in change.remove]

    def _apply(self, change: Change) -> None:
        live = sorted([*self._kept(change), *change.add], key=lambda c: c.start)
        self._audio[change.recording] = change.audio
        self._live[change.recording] = tuple(live)
        self._applied.add(change.id)

    def _append(self, change: Change, **more: bool) -> None:
        entry = {"time": datetime.now(UTC).isoformat(timespec="seconds"), **asdict(change), **more}
        header = [] if self._whole_bytes else [{"format": FORMAT, "version": VERSION}]
        text = "".join(json.dumps(line, ensure_ascii=False) + "\n" for line in [*header, entry])
        data = (text if self._ends_its_line else f"\n{text}").encode()
        with self.path.open("ab", buffering=0) as file:
            if file.tell() < self._whole_bytes:
                remedy = "Put it back, or stop phoneport and open the folder again"
                raise OSError(f"{self.path} was moved or shortened while it was in use. {remedy}")
            try:
                file.truncate(self._whole_bytes)
                left = memoryview(data)
                while left:
                    left = left[file.write(left) :]
                os.fsync(file.fileno())
            except OSError:
                with suppress(OSError):
                    file.truncate(self._whole_bytes)
                raise
        self._whole_bytes, self._ends_its_line = self._whole_bytes + len(data), True

    def save(self, change: Change) -> None:
        """Return once `change` is on disk. Sent twice, it counts once.

        A change that raises Conflict is written down as refused, so that its text is not lost.
        """
        with self._lock:
            if change.id in self._applied:
                return
            kept = self._kept(change)
            stale = len(self.of(change.recording)) - len(kept) != len(set(change.remove))
            if stale or any(
                new.overlaps(other)
                for place, new in enumerate(change.add)
                for other in (*kept, *change.add[:place])
            ):
                self._append(change, refused=True)
                raise Conflict("this sentence was changed in another tab")
            self._append(change)
            self._apply(change)

    def rename(self, old: str, new: str) -> None:
        """Give the corrections of `old` to the recording `new`, which has none."""
        live = self.of(old)
        move = Change(f"moved-{self.revision}", new, (), live, self._audio[old])
        self.save(move)
        ids = tuple(correction.id for correction in live)
        self.save(replace(move, id=f"moved-{self.revision}", recording=old, remove=ids, add=()))
