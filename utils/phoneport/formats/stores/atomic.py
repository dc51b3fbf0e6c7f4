"""Outputs appear whole or not at all: written under a temporary name, then renamed."""

import errno
import logging
import os
import shutil
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from phoneport.errors import InputError

log = logging.getLogger(__name__)
# Seconds between tries. On Windows a virus scanner holds each new file for a moment.
RETRY_WAITS = (0.01, 0.05, 0.2, 0.5, 1.0)


@contextmanager
def _staging(path: Path) -> Iterator[Path]:
    # Not mkdtemp: on Windows, what is moved out of its folder stays closed to other users.
    folder = path.parent / f".{path.name[:100]}.{uuid.uuid4().hex[:8]}.tmp"
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _replace(source: Path, target: Path, output: Path) -> None:
    """Windows renames nothing that is open or mapped, nor a folder that holds such a file."""
    for wait in (*RETRY_WAITS, 0):
        try:
            return os.replace(source, target)
        except PermissionError:
            if sys.platform != "win32":
                raise
            time.sleep(wait)
    remedy = "Close it, or stop `phoneport serve`, and run the same command again"
    raise InputError("is open in another program, or is read-only", output, remedy=remedy)


def _is_stream(path: Path) -> bool:
    """A pipe or a device, such as /dev/null or /dev/stdout, which a rename would destroy."""
    device = path.parent.as_posix() in ("/dev", "/dev/fd") and path.exists()
    return device or path.is_fifo() or str(path).lower() == os.devnull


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
        _replace(folder / path.name, path, path)


@contextmanager
def atomic_folder(path: Path) -> Iterator[Path]:
    """Yield an empty folder that replaces `path`, and all it holds, if the block succeeds."""
    path = path.resolve()
    with _staging(path) as folder:
        (folder / "new").mkdir()
        yield folder / "new"
        try:
            if path.exists():
                _replace(path, folder / "old", path)
            _replace(folder / "new", path, path)
        finally:
            # Stopped between the two renames, the earlier output must not go with the staging.
            if (folder / "old").exists() and not path.exists():
                _replace(folder / "old", path, path)


def write_text(path: Path, text: str) -> None:
    with atomic_file(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def _try_lock(descriptor: int) -> bool:
    """False while another process holds it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError as error:
        if error.errno not in (errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOSYS):
            raise
        log.warning("This disk has no locks: do not run two commands on one output at once")
    return True


@contextmanager
def locked(path: Path) -> Iterator[int]:
    """Hold a lock, which the system frees when its holders die. Yields the file descriptor.

    Not filelock: a child that outlives us must inherit the lock, and the file must stay, since it
    marks an unfinished output as ours.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("ab") as file:
        if not _try_lock(file.fileno()):
            log.warning("Waiting for another run, which holds %s", path)
            while not _try_lock(file.fileno()):
                time.sleep(0.05)
        yield file.fileno()
