"""WAV files whose recorder stopped before it wrote their length into the header."""

import io
import logging
import struct
from itertools import count
from pathlib import Path
from typing import Any

log = logging.getLogger(__name__)
MAX_CHUNKS = 64
# Some apps record a retake over the old file. Its header is right, and the rest is the old take.
_SHORTEST_RETAKE_SECONDS, _LONGEST_REST_SECONDS, _MOST_TIMES_LONGER = 2.5, 60, 3
_RETAKES, _RETAKES_NAMED = count(), 3
# RF64 keeps the sizes of the file and of its samples here, in 64 bits.
LONG_FILE_SIZE, LONG_DATA_SIZE = 20, 28


def _chunk(file: io.BufferedReader, at: int) -> tuple[bytes, int]:
    file.seek(at)
    name, size = struct.unpack("<4sI", file.read(8).ljust(8, b"\0"))
    return name, size


def _is_retake(path: Path, stated: float, rest: float) -> bool:
    longest = min(_LONGEST_REST_SECONDS, _MOST_TIMES_LONGER * stated)
    retake = stated >= _SHORTEST_RETAKE_SECONDS and rest <= longest
    if retake and next(_RETAKES) < _RETAKES_NAMED:
        cause = "its header ends it at %.1f s, so the %.1f s after that pass for an earlier take"
        log.warning(f"%s: {cause}, and are not read", path, stated, rest)
    return retake


def unclosed_size_field(path: Path) -> int | None:
    """Where the size of the samples stands, if more samples follow than it says."""
    total = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(LONG_DATA_SIZE + 8)
        if head[:4] not in (b"RIFF", b"RF64") or head[8:12] != b"WAVE":
            return None
        at, bytes_a_second = 12, 1
        for _ in range(MAX_CHUNKS):
            name, size = _chunk(file, at)
            if name == b"data":
                break
            if name == b"fmt ":
                bytes_a_second = int.from_bytes(file.read(12)[8:], "little") or 1
            at += 8 + size + size % 2
        else:
            return None
        if head[:4] == b"RF64":
            is_open = head[12:16] == b"ds64" and not any(head[LONG_DATA_SIZE:]) and total > at + 8
            return at + 4 if is_open else None
        end = at + 8 + size
        # What follows may be a tag, with or without the padding that the format asks for.
        for start in {end, end + size % 2}:
            name, size = _chunk(file, start)
            is_chunk = all(32 <= byte < 127 for byte in name) and start + 8 + size <= total + 1
            if total - start < 8 or is_chunk or name[:3] in (b"ID3", b"TAG"):
                return None
        # A header that was closed gives the whole file's size, or has only padding after it.
        declared = struct.unpack("<I", head[4:8])[0] + 8
        closed = end > at + 8 and (declared == total or total - end <= 4096)
    stated, rest = (end - at - 8) / bytes_a_second, (total - end) / bytes_a_second
    return None if closed or _is_retake(path, stated, rest) else at + 4


class Mended(io.FileIO):
    """Reads as if the header had been closed. The file itself is not changed."""

    def __init__(self, path: Path, size_field: int) -> None:
        super().__init__(path)
        total = path.stat().st_size
        is_long = self.read(4) == b"RF64"
        self.seek(0)
        fields = (LONG_FILE_SIZE, LONG_DATA_SIZE) if is_long else (4, size_field)
        width = 8 if is_long else 4
        self.mended = {
            at + n: byte
            for at, size in zip(fields, (total - 8, total - size_field - 4), strict=True)
            for n, byte in enumerate(min(size, 256**width - 1).to_bytes(width, "little"))
        }

    def readinto(self, buffer: Any) -> int:
        start, size = self.tell(), super().readinto(buffer) or 0
        for at, byte in self.mended.items():
            if start <= at < start + size:
                memoryview(buffer)[at - start] = byte
        return size
