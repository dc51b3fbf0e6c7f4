"""Bringing an index up to date: only what is new or changed is heard, and no part twice."""

import logging
import shutil
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from pathlib import Path

from phoneport.errors import InputError
from phoneport.parallel import progress
from phoneport.search.recordings import RecordingRow, content, digest

log = logging.getLogger(__name__)


def _batches(rows: Sequence[RecordingRow], seconds: float) -> Iterator[list[RecordingRow]]:
    """A recording is never split, so no hit crosses a part's edge."""
    batch, total = [], 0.0
    for row in rows:
        batch.append(row)
        total += row["seconds"]
        if total >= seconds or row is rows[-1]:
            yield batch
            batch, total = [], 0.0


def is_whole(path: Path, open_part: Callable[[Path], object]) -> bool:
    try:
        open_part(path)
    except InputError:
        return False
    return True


def make_whole(
    path: Path, open_part: Callable[[Path], object], write: Callable[[Path], None]
) -> None:
    """Write a part that is named by its content, unless it is there and opens."""
    if not is_whole(path, open_part):
        shutil.rmtree(path, ignore_errors=True)
        write(path)


def make_parts(
    folder: Path,
    model_name: str,
    rows: Sequence[RecordingRow],
    seconds: float,
    write_part: Callable[[list[RecordingRow], Path], None],
    open_part: Callable[[Path], object],
) -> dict[str, list[RecordingRow]]:
    """Parts of about `seconds` each in `folder`, and the recordings of each.

    They are named by content, so a run that was interrupted finds those that it finished.
    """
    parts, batches = {}, list(_batches(rows, seconds))
    for batch in progress(batches, "parts", len(batches)):
        name = f"shard-{digest(model_name, [content(row) for row in batch])}"
        make_whole(folder / name, open_part, partial(write_part, batch))
        parts[name] = batch
    return parts


def report(before: Collection[str], now: Collection[str], indexed: int) -> None:
    removed = sum(name not in now for name in before)
    log.info(
        "recordings: %d indexed, %d unchanged, %d removed", indexed, len(now) - indexed, removed
    )
