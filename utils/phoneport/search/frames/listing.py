"""The recordings of each shard. A search of a large archive reads only the lists that it needs."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from phoneport.errors import InputError
from phoneport.formats.stores.store import HEADER, REMAKE, read_header, write_store
from phoneport.search.recordings import Recording, RecordingRow, digest
from phoneport.search.updates import make_whole

KIND = "index list"
# None stands for a recording that has left the index.
Rows = Sequence[RecordingRow | None]


def _summary(rows: Rows) -> dict[str, Any]:
    seconds, gone = sum(r["seconds"] for r in rows if r), [n for n, r in enumerate(rows) if not r]
    return {"seconds": seconds, "recordings": len(rows) - len(gone), "gone": gone}


def _read_rows(path: Path) -> Rows:
    if not isinstance(rows := read_header(path, KIND).get("rows"), list):
        raise InputError("is truncated or damaged", path / HEADER, remedy=REMAKE)
    return rows


def write_listing(folder: Path, rows: Rows) -> dict[str, Any]:
    """Returns what the index's header says of the shard."""
    path = folder / f"list-{digest(rows)}"
    make_whole(path, _read_rows, lambda part: write_store(part, KIND, {"rows": rows}, {}))
    return {"list": path.name, **_summary(rows)}


class Listing:
    """`entry` is from `write_listing`, or else the rows themselves, as format 1 has them."""

    def __init__(self, folder: Path, entry: Mapping[str, Any] | Rows) -> None:
        self._rows: Rows | Path
        if isinstance(entry, Mapping):
            self._rows, summary = folder / entry["list"], entry
        else:
            self._rows, summary = entry, _summary(entry)
        self.seconds, self.count = float(summary["seconds"]), int(summary["recordings"])
        self.gone: list[int] = summary["gone"]

    @cached_property
    def rows(self) -> Rows:
        return _read_rows(self._rows) if isinstance(self._rows, Path) else self._rows

    @cached_property
    def names(self) -> tuple[str | None, ...]:
        return tuple(row["id"] if row else None for row in self.rows)


class Catalogue(Mapping[str, Recording]):
    """The recordings of all shards. One that `name_at` has named is found without the rest."""

    def __init__(self, listings: Sequence[Listing]) -> None:
        self._listings, self._named = listings, dict[str, Recording]()

    def name_at(self, shard: int, place: int) -> str:
        if (row := self._listings[shard].rows[place]) is None:
            raise KeyError(shard, place)
        if row["id"] not in self._named:
            self._named[row["id"]] = Recording.of(row)
        return str(row["id"])

    @cached_property
    def _rows(self) -> dict[str, RecordingRow]:
        return {row["id"]: row for listing in self._listings for row in listing.rows if row}

    def __len__(self) -> int:
        return sum(listing.count for listing in self._listings)

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __getitem__(self, name: str) -> Recording:
        if name not in self._named:
            self._named[name] = Recording.of(self._rows[name])
        return self._named[name]
