"""One memory-mapped part of an index: the evidence of about an hour.

Its frames are cut into LANES runs of equal length, which a scan walks side by side. A tile holds
TILE_STEPS steps of all lanes. `masses` is [6, tiles, TILE] bytes. `entries` lists each row's likely
frames, tile by tile, as their place in the tile and their level, so a keyword reads only its own
rows. Those of a row and a tile begin at `offsets[row * tiles + tile]`.
"""

import os
from bisect import bisect
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from phoneport.formats.stores.store import check_store, map_flat, write_store
from phoneport.search.frames.evidence import LEVEL_BITS, Evidence
from phoneport.search.frames.listing import Listing

KIND, VERSION = "index shard", 2
LANES, TILE_STEPS = 32, 64
TILE = LANES * TILE_STEPS
LEVEL_MASK = (1 << LEVEL_BITS) - 1
_COUNTS = [(name, "<i4") for name in ("frames", "speech", "recording", "channel")]
PIECE = np.dtype([("frame", "<i8"), ("start", "<f8"), ("clear", "<f4"), *_COUNTS])
# A recording's clarity is steadied by this many frames of its shard's.
_BORROWED_FRAMES = 1500


@dataclass(frozen=True)
class Piece:
    """`recording` is a place in the shard's own list. `channel` counts from 1."""

    recording: int
    start: float
    continues: bool
    evidence: Evidence
    channel: int = 1


class PieceRow(NamedTuple):
    """One row of PIECE."""

    frame: int
    start: float
    clear: float
    frames: int
    speech: int
    recording: int
    channel: int


class Tiles(NamedTuple):
    masses: np.ndarray
    entries: np.ndarray
    offsets: np.ndarray


def lay_out(pieces: Iterable[Piece], rows: int) -> tuple[Tiles, np.ndarray]:
    """The tiles, and the table of pieces. A frame of zeros lies wherever the audio breaks."""
    table, kept, frames = [], [], 0
    for piece in pieces:
        frames += not piece.continues
        found = piece.evidence
        counts = found.masses.shape[1], found.speech, piece.recording, piece.channel
        table.append((frames, piece.start, found.clear, *counts))
        narrow = (found.frames + frames).astype(np.uint32), found.rows.astype(np.uint16)
        kept.append((frames, found._replace(frames=narrow[0], rows=narrow[1])))
        frames += found.masses.shape[1]
    tiles = frames // TILE + 1
    masses = np.zeros((6, tiles * TILE), np.uint8)
    for first, found in kept:
        masses[:, first : first + found.masses.shape[1]] = found.masses
    listed = ((found.frames, found.rows, found.levels) for _, found in kept)
    times, states, levels = map(np.concatenate, zip(*listed, strict=True))
    lanes, steps = np.divmod(times, np.uint32(tiles * TILE_STEPS))
    groups = states.astype(np.uint32) * np.uint32(tiles) + steps // TILE_STEPS
    entries = ((steps % TILE_STEPS * LANES + lanes) << LEVEL_BITS | levels).astype(np.uint16)
    offsets = np.cumsum(np.bincount(groups + 1, minlength=rows * tiles + 1)).astype(np.uint32)
    side_by_side = masses.reshape(6, LANES, -1).transpose(0, 2, 1).reshape(6, tiles, TILE)
    ordered = entries[np.argsort(groups, kind="stable")]
    laid = Tiles(np.ascontiguousarray(side_by_side), ordered, offsets)
    for array in laid:
        # As mapped ones are, so that the scan is compiled only once.
        array.flags.writeable = False
    return laid, np.array(table, PIECE)


def write_shard(path: Path, pieces: Iterable[Piece], rows: int, statistics: np.ndarray) -> None:
    """`statistics` are the front end's, over all the shard's audio."""
    tiles, table = lay_out(pieces, rows)
    arrays = {**tiles._asdict(), "pieces": table, "statistics": statistics}
    write_store(path, KIND, {"version": VERSION}, arrays)


def in_time_order(tiles: Tiles) -> Evidence:
    count = tiles.masses.shape[1]
    groups = np.repeat(np.arange(len(tiles.offsets) - 1, dtype=np.int32), np.diff(tiles.offsets))
    rows, tile = np.divmod(groups, count)
    steps, lanes = np.divmod((tiles.entries >> LEVEL_BITS).astype(np.int32), LANES)
    frames = (lanes * count + tile) * TILE_STEPS + steps
    order = np.argsort(frames, kind="stable")
    masses = tiles.masses.reshape(6, -1, LANES).transpose(0, 2, 1).reshape(6, -1)
    return Evidence(frames[order], rows[order], tiles.entries[order] & LEVEL_MASK, masses)


def check_shard(path: Path) -> None:
    check_store(path, KIND)


@dataclass(frozen=True, eq=False)
class FrameShard:
    path: Path
    listing: Listing

    def __post_init__(self) -> None:
        check_shard(self.path)

    def _array(self, name: str, dtype: DTypeLike) -> np.ndarray:
        return map_flat(os.path.join(self.path, f"{name}.npy"), dtype)

    @cached_property
    def pieces(self) -> np.ndarray:
        return self._array("pieces", PIECE).copy()

    @cached_property
    def statistics(self) -> np.ndarray:
        return np.asarray(np.load(self.path / "statistics.npy"))

    def tiles(self) -> Tiles:
        """Mapped anew at each call, so that a search holds only the shard that it is reading."""
        masses = self._array("masses", np.uint8).reshape(6, -1, TILE)
        return Tiles(masses, self._array("entries", np.uint16), self._array("offsets", np.uint32))

    @cached_property
    def current_pieces(self) -> np.ndarray:
        """Which pieces belong to a recording that is still in the index."""
        current = np.ones(self.listing.count + len(self.listing.gone), bool)
        current[self.listing.gone] = False
        return np.asarray(current[self.pieces["recording"]])

    @cached_property
    def speech_frames(self) -> int:
        return int(self.pieces["speech"][self.current_pieces].sum())

    @cached_property
    def clarity(self) -> np.ndarray:
        """For each piece, how sure the model was of the average frame of its recording's speech."""
        owners = self.pieces["recording"]
        clear, speech = (np.bincount(owners, self.pieces[name]) for name in ("clear", "speech"))
        borrowed = _BORROWED_FRAMES * clear.sum() / max(speech.sum(), 1)
        return np.asarray((clear + borrowed) / (speech + _BORROWED_FRAMES))[owners]

    @cached_property
    def _edges(self) -> np.ndarray:
        return self.pieces["frame"][1:].astype(np.int32)

    def piece_at(self, frames: np.ndarray) -> np.ndarray:
        return np.asarray(self._edges.searchsorted(frames, "right"))

    def piece(self, frame: int) -> PieceRow:
        return PieceRow(*self.pieces.item(bisect(self._edges.data, frame)))
