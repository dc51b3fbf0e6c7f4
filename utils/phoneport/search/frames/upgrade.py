"""Shards of format 1, which hold a byte for every state and frame, as shards of today's format."""

import atexit
import logging
import shutil
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from phoneport.formats.stores.store import read_store
from phoneport.parallel import thread_map
from phoneport.search.frames.evidence import Listener
from phoneport.search.frames.shard import KIND, Piece, check_shard, write_shard
from phoneport.search.updates import make_whole

log = logging.getLogger(__name__)
# A byte was 16 times a cost in nats, cut off at 9. The byte 255 stood where the audio broke.
_STEPS_PER_NAT, _HIGHEST, _BREAK = 16, 144, 255
# What a state that was cut off is taken to cost.
_BEYOND_NATS = 13
# An index this short is converted in a moment, so nothing is written into it.
_BRIEF_SECONDS = 600


def _convert(old: Path, new: Path, listener: Listener) -> None:
    arrays = read_store(old, KIND, mapped=True)[1]
    table, costs = arrays["pieces"], arrays["costs"].swapaxes(1, 2).reshape(-1, listener.rows)
    ends = [*table["frame"][1:], len(costs)]

    def piece(number: int) -> Piece:
        first = table["frame"][number]
        own = costs[first : ends[number]]
        own = own[own[:, 0] != _BREAK]
        nats = np.where(own >= _HIGHEST, _BEYOND_NATS, own / _STEPS_PER_NAT).astype(np.float32)
        place = int(table["recording"][number]), float(table["start"][number])
        return Piece(*place, costs[first - 1, 0] != _BREAK, listener.evidence(-nats))

    write_shard(new, thread_map(piece, range(len(table))), listener.rows, arrays["statistics"])


def converted(old: Path, listener: Listener, folder: Path | None = None) -> Path:
    """The converted shard, which is made once, in `folder` or else beside the old one."""
    new = (folder or old.parent) / f"{old.name}-2"
    make_whole(new, check_shard, lambda part: _convert(old, part, listener))
    return new


@cache
def _temporary_folder() -> Path:
    folder = tempfile.mkdtemp(prefix="phoneport-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def readable(old: Path, listener: Listener, index_seconds: float) -> Path:
    """A converted shard to search. The old one, and the header that names it, stay as they are."""
    if index_seconds > _BRIEF_SECONDS:
        try:
            return converted(old, listener)
        except OSError as error:
            log.warning("%s is converted at each search, for it cannot be kept: %s", old, error)
    return converted(old, listener, Path(tempfile.mkdtemp(dir=_temporary_folder())))
