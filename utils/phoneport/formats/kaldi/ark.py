"""Kaldi archives of matrices (ark), in binary, compressed and text form, and their tables (scp).

kaldi-io reads and writes the plain binary matrices. It is only ever handed an open file, since it
would run a name that ends in `|`, and only once the header has been checked against the limits and
the size of the file. The rest is done here: it garbles keys that are not Latin-1, reads text
without bounds, writes neither text nor compressed matrices, and fails on those under NumPy 2.4.
"""

import os
import re
import struct
import warnings
from collections.abc import Iterable, Iterator
from functools import cache
from io import BufferedReader
from pathlib import Path
from types import ModuleType
from typing import BinaryIO

import numpy as np

from phoneport.errors import InputError
from phoneport.formats.stores.atomic import atomic_file, write_text
from phoneport.formats.text.lines import MAX_LINE_CHARACTERS, read_lines

MAX_KEY_BYTES = 4096
MAX_COLUMNS = 100_000
MAX_ELEMENTS = 1 << 28  # kaldi-io counts bytes in 32 bits
# The byte values at which compressed columns store their 0th, 25th, 75th and 100th percentiles.
KNOTS = np.array([0, 64, 192, 255])
LOCATION = re.compile(r"(.+?)(?::(\d+))?(?:\[(\d+:\d+|:)?(?:,(\d+:\d+|:))?\])?")


class _DamagedError(Exception):
    """Carries the cause to the caller that knows the file and the key."""


@cache
def _kaldi_io() -> ModuleType:
    """Its import puts Kaldi's programs on PATH, and prints a banner if there are none."""
    environment = dict(os.environ)
    os.environ["KALDI_ROOT"] = os.curdir
    with warnings.catch_warnings(action="ignore"):
        import kaldi_io
    del os.environ["KALDI_ROOT"]
    os.environ.update(environment)
    return kaldi_io


def _check_remaining(file: BufferedReader, count: int) -> None:
    if count > os.fstat(file.fileno()).st_size - file.tell():
        raise _DamagedError("is truncated")


def _take(file: BufferedReader, count: int) -> bytes:
    _check_remaining(file, count)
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
    if rows < 0 or not 0 <= columns <= MAX_COLUMNS or rows * columns >= MAX_ELEMENTS:
        raise _DamagedError(
            f"claims {rows} x {columns} values; the limits are {MAX_COLUMNS:,} columns "
            f"and {MAX_ELEMENTS:,} values"
        )


def _read_binary(file: BufferedReader) -> np.ndarray:
    start, head = file.tell(), _take(file, 5)
    if head in (b"\0BFM ", b"\0BDM "):
        _, rows, _, columns = struct.unpack("<bibi", _take(file, 10))
        _check_shape(rows, columns)
        _check_remaining(file, rows * columns * (4 if b"F" in head else 8))
        file.seek(start)
        return np.asarray(_kaldi_io().read_mat(file))
    file.seek(start + 2)
    if (kind := _token(file)) not in (b"CM", b"CM2", b"CM3"):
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
    return _read_binary(file).astype(np.float32) if file.peek(1)[:1] == b"\0" else _read_text(file)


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
        if re.search(r"\d{19}", rest[0][where.end(1) :]):
            raise InputError(f"{key} has an impossible offset or range", path, number, "Correct it")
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


def _write_matrix(file: BinaryIO, matrix: np.ndarray, text: bool, compress: bool) -> None:
    if text:
        rows = "".join("\n  " + " ".join(f"{value:.9g}" for value in row) for row in matrix)
        file.write(f" [{rows} ]\n".encode())
    elif compress and matrix.size:
        file.write(_compress(matrix))
    else:  # Kaldi's only empty matrix is 0 x 0.
        _kaldi_io().write_mat(file, matrix if matrix.size else matrix.reshape(0, 0))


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
            _write_matrix(file, np.asarray(matrix, np.float32), text, compress)
        if scp is not None:
            # An earlier table would point into the wrong archive if we were killed in between.
            scp.unlink(missing_ok=True)
    if scp is not None:
        write_text(scp, "".join(lines))
