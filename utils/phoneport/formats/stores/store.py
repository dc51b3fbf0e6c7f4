"""Self-describing folders: `header.json` and plain `.npy` arrays, with checksums."""

import json
import mmap
import os
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from phoneport.errors import InputError
from phoneport.formats.stores.atomic import atomic_folder, write_text
from phoneport.version import __version__

FORMAT_VERSION = 1
# The kinds that have a later version. A header names it, if it needs it, as its "version".
NEWEST_VERSIONS: dict[str, int] = {"model": 2, "index": 2, "index shard": 2}
HEADER = "header.json"
REMAKE = "Copy it again or make it anew"


def checksum(path: Path) -> int:
    crc = 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            crc = zlib.crc32(block, crc)
    return crc


def check_replaceable(path: Path, kind: str) -> None:
    """Refuse an output path that holds anything but an earlier store of this kind."""
    if not path.exists() or (path.is_dir() and not any(path.iterdir())):
        return
    try:
        listed = read_header(path, kind).get("files", {})
    except InputError:
        raise InputError(
            f"exists and is not a phoneport {kind} that can be replaced",
            path,
            remedy="Choose another --out, or remove it",
        ) from None
    others = [p.name for p in path.iterdir() if p.name not in {HEADER, *listed}]
    if others := sorted(name for name in others if not name.startswith(".")):
        raise InputError(
            f"holds {others[0]}, which is not part of the {kind} and would be lost",
            path,
            remedy="Choose another --out, or move that file",
        )


def write_header(path: Path, kind: str, header: Mapping[str, Any]) -> None:
    stamp = {"format": f"phoneport {kind}", "version": FORMAT_VERSION, "written_by": __version__}
    write_text(path / HEADER, json.dumps({**stamp, **header}, ensure_ascii=False) + "\n")


def read_header(path: Path, kind: str) -> dict[str, Any]:
    if not path.exists():
        raise InputError(f"no such {kind}", path)
    if not (path / HEADER).is_file():
        raise InputError(f"is not a phoneport {kind}: it has no {HEADER}", path)
    try:
        header: dict[str, Any] = json.loads((path / HEADER).read_text(encoding="utf-8-sig"))
        found, version = header["format"], int(header["version"])
    except (ValueError, KeyError, TypeError):
        raise InputError("is truncated or damaged", path / HEADER, remedy=REMAKE) from None
    if found != f"phoneport {kind}":
        raise InputError(f"is a {found}, not a phoneport {kind}", path)
    if version > (newest := NEWEST_VERSIONS.get(kind, FORMAT_VERSION)):
        raise InputError(
            f"has format version {version}, and this release reads up to {newest}",
            path,
            remedy="Upgrade phoneport",
        )
    return header


def write_store(
    path: Path, kind: str, header: Mapping[str, Any], arrays: Mapping[str, np.ndarray]
) -> None:
    check_replaceable(path, kind)
    with atomic_folder(path) as folder:
        files = {}
        for name, array in arrays.items():
            file = folder / f"{name}.npy"
            np.save(file, array, allow_pickle=False)
            files[file.name] = {"bytes": file.stat().st_size, "crc32": checksum(file)}
        write_header(folder, kind, {**header, "files": files})


def check_store(path: Path, kind: str, sums: bool = False) -> dict[str, Any]:
    """The header, if the files have the sizes, and perhaps the checksums, that it gives."""
    header = read_header(path, kind)
    try:
        files = [(name, f["bytes"], f["crc32"]) for name, f in header.get("files", {}).items()]
    except (AttributeError, KeyError, TypeError):
        raise InputError("is truncated or damaged", path / HEADER, remedy=REMAKE) from None
    for name, size, crc in files:
        file = os.path.join(path, os.path.basename(name))
        try:
            whole = os.path.getsize(file) == size and (not sums or checksum(Path(file)) == crc)
        except (FileNotFoundError, IsADirectoryError):
            raise InputError(f"is missing from the {kind}", Path(file), remedy=REMAKE) from None
        if not whole:
            raise InputError("is truncated or damaged", Path(file), remedy=REMAKE)
    return header


def read_store(
    path: Path, kind: str, mapped: bool = False
) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Header and arrays. `mapped` arrays stay on disk, and only their sizes are checked."""
    header, arrays = check_store(path, kind, sums=not mapped), {}
    for file in (path / Path(name).name for name in header.get("files", ())):
        try:
            array = np.load(file, mmap_mode="r" if mapped else None, allow_pickle=False)
        except ValueError:
            raise InputError("is truncated or damaged", file, remedy=REMAKE) from None
        arrays[file.stem] = np.asarray(array)
    return header, arrays


def map_flat(file: str, dtype: DTypeLike) -> np.ndarray:
    """The numbers of a checked .npy file of this type, in a row.

    A search maps thousands of files, and np.load spends longer on their headers than on mapping.
    """
    with open(file, "rb", buffering=0) as opened:
        data = mmap.mmap(opened.fileno(), 0, access=mmap.ACCESS_READ)
    try:
        return np.frombuffer(data, dtype, offset=10 + int.from_bytes(data[8:10], "little"))
    except ValueError:
        raise InputError("is truncated or damaged", Path(file), remedy=REMAKE) from None
