"""Kaldi archives of matrices (ark), in binary, compressed and text form, and their tables (scp).

A name in a table is only ever opened as a file, and a header is checked against the limits and
the size of the file before anything is allocated.
"""

import os
import re
import struct
from collections.abc import Iterable, Iterator
from io import BufferedReader
from pathlib import Path

import numpy as np

from phoneport.errors import InputError
from phoneport.formats.stores.atomic import atomic_file, write_text
from phoneport.formats.text.lines import MAX_LINE_CHARACTERS, read_lines

MAX_KEY_BYTES = 4096
MAX_COLUMNS = 100_000
MAX_ELEMENTS = 1 << 28
# The byte values at which compressed columns store their 0th, 25th, 75th and 100th percentiles.
KNOTS = np.array([0, 64, 192, 255])
LOCATION = re.compile(r"(.+?)(?::(\d+))?(?:\[(\d+:\d+|:)?(?:,(\d+:\d+|:))?\])?")


class _DamagedError(Exception):
    """Carries the cause to the caller that knows the file and the key."""


def _take(file: BufferedReader, count: int) -> bytes:
    if count > os.fstat(file.fileno()).st_size - file.tell():
        raise _DamagedError("is truncated")
    return file.read(count)


def _token(file: BufferedReader) -> bytes:
    """The bytes up to the next space, after any whitespace; empty at the end of the file."""
    token = b""
    while (byte := file.read(1)) and not (token and byte.isspace()):
        token += byte.strip()
        if len(token) > MAX_KEY_BYTES:
            raise _DamagedError(f"has a key longer than the limit of {MAX_KEY_BYTES} bytes")
    return token


def _array(file: BufferedReader, dtype: str, rows: int, columns: int) -> np.ndarray:
    data = _take(file, rows * columns * np.dtype(dtype).itemsize)
    return np.frombuffer(data, dtype).reshape(rows, columns)


def _check_shape(rows: int, columns: int) -> None:
    if rows < 0 or not 0 <= columns <= MAX_COLUMNS or rows * columns > MAX_ELEMENTS:
        raise _DamagedError(
            f"claims {rows} x {columns} values; the limits are {MAX_COLUMNS:,} columns "
            f"and {MAX_ELEMENTS:,} values"
        )


def _read_binary(file: BufferedReader) -> np.ndarray:
    kind = _token(file)
    if kind in (b"FM", b"DM"):
        _, rows, _, columns = struct.unpack("<bibi", _take(file, 10))
        _check_shape(rows, columns)
        return _array(file, "<f4" if kind == b"FM" else "<f8", rows, columns)
    if kind not in (b"CM", b"CM2", b"CM3"):
        raise _DamagedError("is truncated or holds something other than a matrix")
    low, span, rows, columns = struct.unpack("<ffii", _take(file, 16))
    _check_shape(rows, columns)
    if kind != b"CM":
        dtype, steps = ("<u2", 65535) if kind == b"CM2" else ("u1", 255)
        return np.asarray(low + span / steps * _array(file, dtype, rows, columns))
    percentiles = low + span / 65535 * _array(file, "<u2", columns, 4)
    codes = _array(file, "u1", columns, rows)
    matrix = np.empty((rows, columns), np.float32)
    for column in range(columns):
        matrix[:, column] = np.interp(codes[column], KNOTS, percentiles[column])
    return matrix


def _read_text(file: BufferedReader) -> np.ndarray:
    rows, opened, closed = [], False, False
    while not closed:
        line = file.readline(MAX_LINE_CHARACTERS)
        if not line or (len(line) == MAX_LINE_CHARACTERS):
            raise _DamagedError("has a line past the limit on length" if line else "is truncated")
        line = line.strip()
        if not opened and not line.startswith(b"["):
            raise _DamagedError("is truncated or holds something other than a matrix")
        opened, closed = True, line.endswith(b"]")
        if fields := line.strip(b"[]").split():
            rows.append(fields)
            _check_shape(len(rows), len(fields))
    try:
        return np.array(rows, np.float32) if rows else np.empty((0, 0), np.float32)
    except ValueError:
        raise _DamagedError("has rows of unequal length, or text among its numbers") from None


def _read_matrix(file: BufferedReader) -> np.ndarray:
    if file.peek(1)[:1] != b"\0":
        return _read_text(file)
    _take(file, 2)
    return _read_binary(file).astype(np.float32)


def _open(path: Path) -> BufferedReader:
    try:
        return path.open("rb")
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", path) from None


def _refusal(error: _DamagedError, key: str, path: Path) -> InputError:
    cause = f"{error} (at {key[:80]!r})" if key else str(error)
    return InputError(cause, path, remedy="Copy the archive again or make it anew")


def read_ark(path: Path) -> Iterator[tuple[str, np.ndarray]]:
    """(key, float32 [rows, columns]), one at a time."""
    with _open(path) as file:
        key = ""
        try:
            while key := _token(file).decode(errors="replace"):
                yield key, _read_matrix(file)
        except _DamagedError as error:
            raise _refusal(error, key, path) from None


def _inclusive(bounds: str | None) -> slice:
    first, _, last = (bounds or ":").partition(":")
    return slice(int(first), int(last) + 1) if first else slice(None)


def read_scp(path: Path) -> Iterator[tuple[str, np.ndarray]]:
    """Follow `key file:offset[rows,columns]` lines. Files may be relative to the table."""
    for number, line in read_lines(path):
        key, *rest = line.split(None, 1)
        if not rest or rest[0].endswith("|") or not (where := LOCATION.fullmatch(rest[0])):
            remedy = "Write `key file.ark:offset`; commands are not run"
            raise InputError(f"{key} has no archive location", path, number, remedy)
        beside = path.parent / where[1]
        archive = beside if os.path.exists(beside) else Path(where[1])
        with _open(archive) as file:
            try:
                file.seek(min(int(where[2] or 0), archive.stat().st_size))
                yield key, _read_matrix(file)[_inclusive(where[3]), _inclusive(where[4])]
            except _DamagedError as error:
                raise _refusal(error, key, archive) from None


def _compress(matrix: np.ndarray) -> bytes:
    low, span = float(matrix.min()), float(np.ptp(matrix)) or 1.0
    levels = np.rint((np.percentile(matrix, [0, 25, 75, 100], axis=0).T - low) * 65535 / span)
    # Kaldi divides by the gaps between percentiles, so they must rise strictly.
    order = np.arange(4)
    levels = np.maximum.accumulate(np.minimum(levels - order, 65532), axis=1) + order
    codes = [
        np.rint(np.interp(column, low + span / 65535 * level, KNOTS))
        for column, level in zip(matrix.T, levels, strict=True)
    ]
    header = b"\0BCM " + struct.pack("<ffii", low, span, *matrix.shape)
    return header + levels.astype("<u2").tobytes() + np.array(codes, np.uint8).tobytes()


def _encode(matrix: np.ndarray, text: bool, compress: bool) -> bytes:
    if text:
        rows = "".join("\n  " + " ".join(f"{value:.9g}" for value in row) for row in matrix)
        return f" [{rows} ]\n".encode()
    if compress and matrix.size:
        return _compress(matrix)
    # Kaldi's only empty matrix is 0 x 0.
    height, width = matrix.shape if matrix.size else (0, 0)
    return b"\0BFM " + struct.pack("<bibi", 4, height, 4, width) + matrix.tobytes()


def write_ark(
    path: Path,
    items: Iterable[tuple[str, np.ndarray]],
    scp: Path | None = None,
    text: bool = False,
    compress: bool = False,
) -> None:
    """Write (key, [rows, columns]) pairs as float32, and with `scp` the table of their offsets."""
    lines, location = [], path.absolute()
    with atomic_file(path) as temporary, temporary.open("wb") as file:
        for key, matrix in items:
            if key.split() != [key]:
                raise InputError(f"the key {key!r} is empty or holds a space", path)
            file.write(f"{key} ".encode())
            lines.append(f"{key} {location}:{file.tell()}\n")
            file.write(_encode(np.asarray(matrix, "<f4"), text, compress))
        if scp is not None:
            # An earlier table would point into the wrong archive if we were killed in between.
            scp.unlink(missing_ok=True)
    if scp is not None:
        write_text(scp, "".join(lines))
