"""One memory-mapped part of an index: a byte for each state and frame of about an hour."""

import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from phoneport.formats.stores.store import read_store, write_store

KIND = "index shard"
BLOCK_FRAMES = 2048
# No keyword can pass a frame with this cost. One stands wherever the audio is not continuous.
BARRIER = 255
PIECE = np.dtype([("frame", "<i8"), ("recording", "<i4"), ("start", "<f8"), ("speech", "<i4")])


@dataclass(frozen=True)
class Piece:
    """`costs` is [frames, states] uint8. `recording` is a place in the shard's own list.

    `speech` counts the frames that are not silence.
    """

    recording: int
    start: float
    continues: bool
    costs: np.ndarray
    speech: int


def write_shard(path: Path, pieces: Iterable[Piece], states: int, statistics: np.ndarray) -> None:
    """`statistics` are the front end's, over all the shard's audio."""
    table, frames = [], 0
    barrier = np.full((1, states), BARRIER, np.uint8)
    waiting = barrier[:0]
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile(dir=path.parent) as file:
        for piece in pieces:
            gap = barrier[: int(not piece.continues)]
            table.append((frames + len(gap), piece.recording, piece.start, piece.speech))
            frames += len(gap) + len(piece.costs)
            waiting = np.concatenate([waiting, gap, piece.costs])
            while len(waiting) >= BLOCK_FRAMES:
                file.write(waiting[:BLOCK_FRAMES].T.tobytes())
                waiting = waiting[BLOCK_FRAMES:]
        padding = barrier.repeat(BLOCK_FRAMES - len(waiting), axis=0)
        file.write(np.concatenate([waiting, padding]).T.tobytes())
        file.flush()
        costs = np.asarray(np.memmap(file, np.uint8, "r")).reshape(-1, states, BLOCK_FRAMES)
        arrays = {"costs": costs, "pieces": np.array(table, PIECE), "statistics": statistics}
        write_store(path, KIND, {}, arrays)


@dataclass(frozen=True, eq=False)
class FrameShard:
    """`recordings` names the shard's own list; None stands for one that has left the index."""

    path: Path
    recordings: tuple[str | None, ...]
    pieces: np.ndarray
    statistics: np.ndarray

    @classmethod
    def open(cls, path: Path, recordings: Iterable[str | None]) -> "FrameShard":
        arrays = read_store(path, KIND, mapped=True)[1]
        return cls(path, tuple(recordings), arrays["pieces"].copy(), arrays["statistics"].copy())

    def costs(self) -> np.ndarray:
        """[blocks, states, BLOCK_FRAMES], so that a keyword reads only its own states' bytes.

        Mapped anew at each call, so that a search holds only the shard that it is reading.
        """
        return np.asarray(np.load(self.path / "costs.npy", mmap_mode="r"))

    @cached_property
    def _current_pieces(self) -> np.ndarray:
        return np.array([name is not None for name in self.recordings])[self.pieces["recording"]]

    @property
    def speech_frames(self) -> int:
        return int(self.pieces["speech"][self._current_pieces].sum())

    def _piece_at(self, frames: np.ndarray) -> np.ndarray:
        return np.asarray(np.searchsorted(self.pieces["frame"], frames, "right") - 1).clip(0)

    def is_current(self, frames: np.ndarray) -> np.ndarray:
        """Which of these frames belong to a recording that is still in the index."""
        return np.asarray(self._current_pieces[self._piece_at(frames)])

    def locate(self, first: int, end: int, frame_shift: float) -> tuple[str, float, float]:
        """The recording, and the start and end in seconds, of the frames `first` to `end`."""
        pieces = self.pieces[self._piece_at(np.array([first, end - 1]))]
        start, stop = pieces["start"] + ([first, end] - pieces["frame"]) * frame_shift
        return str(self.recordings[pieces["recording"][0]]), float(start), float(stop)
