"""Outputs appear whole or not at all: written under a temporary name, then renamed."""

import logging
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def _staging(path: Path) -> Iterator[Path]:
    path.parent.mkdir(parents=True, exist_ok=True)
    folder = Path(tempfile.mkdtemp(prefix=f".{path.name[:100]}.", suffix=".tmp", dir=path.parent))
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _is_stream(path: Path) -> bool:
    """A pipe or a device, such as /dev/null or /dev/stdout, which a rename would destroy."""
    return path.is_fifo() or (path.parent.as_posix() in ("/dev", "/dev/fd") and path.exists())


@contextmanager
def atomic_file(path: Path) -> Iterator[Path]:
    """Yield a temporary path with the same file name; it becomes `path` if the block succeeds."""
    if _is_stream(path):
        with tempfile.TemporaryDirectory() as scratch:
            yield Path(scratch, path.name)
            with Path(scratch, path.name).open("rb") as whole, path.open("ab") as stream:
                shutil.copyfileobj(whole, stream)
        return
    with _staging(path) as folder:
        yield folder / path.name
        os.replace(folder / path.name, path)


@contextmanager
def atomic_folder(path: Path) -> Iterator[Path]:
    """Yield an empty folder that replaces `path`, and all it holds, if the block succeeds."""
    path = path.resolve()
    with _staging(path) as folder:
        (folder / "new").mkdir()
        yield folder / "new"
        try:
            if path.exists():
                os.replace(path, folder / "old")
            os.replace(folder / "new", path)
        finally:
            # Stopped between the two renames, the earlier output must not go with the staging.
            if (folder / "old").exists() and not path.exists():
                os.replace(folder / "old", path)


def write_text(path: Path, text: str) -> None:
    with atomic_file(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


@contextmanager
def locked(path: Path) -> Iterator[int]:
    """Hold a lock, which the system frees when its holders die. Yields the file descriptor."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as file:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                logging.getLogger(__name__).warning("Waiting for another run, which holds %s", path)
                fcntl.flock(file, fcntl.LOCK_EX)
        yield file.fileno()
