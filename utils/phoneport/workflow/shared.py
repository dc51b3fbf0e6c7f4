"""Run a step once for all recipes: python -m phoneport.workflow.shared SCRIPT ARGUMENT... OUT

The result is kept in the store, under a key made of the script, the release, the arguments and
the contents of every argument that is a file or folder. OUT, a folder, receives a copy. Snakemake
only ever sees that copy, so one run cannot remove what another is reading.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from phoneport.formats.stores.atomic import atomic_folder, locked, write_text
from phoneport.version import __version__
from phoneport.workflow.step import run_step

STORE = "PHONEPORT_STORE"
REBUILD = "PHONEPORT_REBUILD"
LINKED_SUFFIXES = (".ark", ".npy")


def store_folder() -> Path:
    return Path(os.environ.get(STORE, "exp/store")).resolve()


def visible_files(path: Path) -> list[Path]:
    """The file itself, or a folder's files without hidden ones such as Snakemake's time stamps."""
    if not path.is_dir():
        return [path]
    found = (file for file in sorted(path.rglob("*")) if file.is_file())
    return [f for f in found if not any(p.startswith(".") for p in f.relative_to(path).parts)]


def content_digest(path: Path) -> str:
    """SHA-256 of a file, or of the names and contents of a folder's files."""
    if path.is_dir():
        lines = (f"{file.relative_to(path)} {content_digest(file)}" for file in visible_files(path))
        return hashlib.sha256(os.fsencode("\n".join(lines))).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def link_or_copy(source: str, target: str) -> None:
    """Arrays are linked to save space; tables are copied, because people edit them."""
    if source.endswith(LINKED_SUFFIXES):
        try:
            os.link(source, target)
            return
        except OSError:
            pass  # another file system
    shutil.copyfile(source, target)


def _key(command: Sequence[str]) -> str:
    parts = [content_digest(Path(a)) if "/" in a and os.path.exists(a) else a for a in command]
    return hashlib.sha256(os.fsencode("\0".join([__version__, *parts]))).hexdigest()[:16]


def run_shared(command: Sequence[str], out: Path, store: Path, rebuild: bool = False) -> int:
    """Fill `out` from the store, first running `python COMMAND ENTRY` if need be. Exit status."""
    entry = store.resolve() / Path(command[0]).stem / f"{out.name[:60]}-{_key(command)}"
    result, log, seal = entry / "result", entry / "log", entry / "sha256"
    with locked(entry / "lock") as lock:
        whole = seal.is_file() and result.is_dir() and seal.read_text() == content_digest(result)
        if whole and not rebuild:
            print(f"Reusing {result}", flush=True)
        else:
            if seal.is_file() and not whole:
                print(f"{result} is truncated or damaged; making it anew", flush=True)
            seal.unlink(missing_ok=True)
            for leftover in (result, *entry.glob(".*.tmp")):
                shutil.rmtree(leftover, ignore_errors=True)
            with log.open("w") as file:
                status = subprocess.call(
                    [sys.executable, *command, result], stdout=file, stderr=file, pass_fds=[lock]
                )
            if status:
                sys.stdout.buffer.write(log.read_bytes())
                return status
            write_text(seal, content_digest(result))
        sys.stdout.buffer.write(log.read_bytes())
        with atomic_folder(out) as folder:
            shutil.copytree(result, folder, copy_function=link_or_copy, dirs_exist_ok=True)
    return 0


@run_step
def main() -> int:
    *command, out = sys.argv[1:]
    # Under `--stage N`, the steps in steps/0N_* and later folders run again.
    stage = Path(command[0]).parent.name[:2]
    rebuild = stage.isdecimal() and int(stage) >= int(os.environ.get(REBUILD, 10))
    return run_shared(command, Path(out), store_folder(), rebuild)
