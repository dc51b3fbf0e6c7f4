"""Training that goes on after a kill, and ends where an unbroken run would."""

import logging
import shutil
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from phoneport.errors import InputError
from phoneport.formats.stores.store import HEADER, read_header, read_store, write_store

if TYPE_CHECKING:
    from phoneport.acoustic.neural.optimiser import Optimiser

log = logging.getLogger(__name__)
KIND = "checkpoint"


def fingerprint(settings: object, arrays: Iterable[np.ndarray]) -> int:
    crc = zlib.crc32(repr(settings).encode())
    for array in arrays:
        crc = zlib.crc32(np.ascontiguousarray(array).data, crc)
    return crc


def save(path: Path, run: int, step: int, optimiser: "Optimiser", last: bool = False) -> None:
    arrays = optimiser.network.arrays() | ({} if last else optimiser.arrays())
    write_store(path, KIND, {"run": run, "step": step}, arrays)


def restore(path: Path, run: int, optimiser: "Optimiser") -> int:
    """The number of steps done by the checkpoint of this `run`, whose state is taken over."""
    try:
        if not (path / HEADER).exists() or read_header(path, KIND)["run"] != run:
            return 0
        header, arrays = read_store(path, KIND, mapped=True)
    except InputError as error:
        log.warning("Training starts again, because its checkpoint is unusable: %s", error)
        return 0
    network = optimiser.network
    for name, weight in network.weights.items():
        weight.detach().copy_(network.tensor(arrays[name]))
    if optimiser.state.keys() <= arrays.keys():
        optimiser.restore(arrays)
    return int(header["step"])


def discard_checkpoints(folder: Path) -> None:
    """Remove them, whole or half written, and then the folder unless it holds anything else."""
    for path in folder.glob("*"):
        with suppress(InputError):
            if not path.match(".*.tmp"):
                read_header(path, KIND)
            shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        folder.rmdir()
