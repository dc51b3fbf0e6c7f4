"""What a pretrained encoder hears in training speech, as targets for a small network."""

from collections.abc import Iterator, Mapping, Sequence
from tempfile import TemporaryFile

import numpy as np
import scipy.linalg
import scipy.sparse

from phoneport.acoustic.features import JoinedFrontEnd
from phoneport.acoustic.neural.encoder import STRIDE
from phoneport.acoustic.neural.model import FRONT_END, Member
from phoneport.acoustic.neural.pretrained.front_ends import MelFrontEnd
from phoneport.acoustic.neural.shard import TrainingShard
from phoneport.errors import InputError
from phoneport.parallel import progress, thread_map

KIND = "teacher's targets"
BOTH_FRONT_ENDS = JoinedFrontEnd(rate=FRONT_END.rate, parts=(FRONT_END, MelFrontEnd(bands=80)))
DIMENSIONS = 128
_PARTS_OF_A_PHONE = 3
_PIECE, _MARGIN = 1380, 15  # frames: three of the encoder's windows


def _on_disk(pieces: Iterator[np.ndarray], width: int) -> np.ndarray:
    with TemporaryFile() as file:
        for piece in pieces:
            file.write(piece.astype(np.float16).tobytes())
        file.flush()
        return np.asarray(np.memmap(file, np.float16, "r")).reshape(-1, width)


def _pieces(frames: int) -> list[slice]:
    return [slice(first, min(first + _PIECE, frames)) for first in range(0, frames, _PIECE)]


def _encoded(teacher: Member, shard: TrainingShard) -> Iterator[np.ndarray]:
    encode = teacher.frames

    def piece(part: slice) -> np.ndarray:
        first = max(part.start - _MARGIN, 0)
        rows = shard.bands[STRIDE * first : STRIDE * (part.stop + _MARGIN), FRONT_END.dimension :]
        return encode(rows.astype(np.float32))[part.start - first : part.stop - first]

    return thread_map(piece, _pieces(len(shard.bands) // STRIDE))


def _classes(shard: TrainingShard) -> np.ndarray:
    """For each frame, its phone and which third of the phone it lies in."""
    middles = (np.arange(len(shard.bands) // STRIDE) + 0.5) * STRIDE
    which, share = np.divmod(np.interp(middles, shard.bounds, np.arange(len(shard.bounds))), 1)
    thirds = (share * _PARTS_OF_A_PHONE).astype(int)
    return np.asarray(shard.phones[which.astype(int)] * _PARTS_OF_A_PHONE + thirds)


def _scatters(frames: np.ndarray, shard: TrainingShard) -> tuple[np.ndarray, ...]:
    """The mean of the speech; and about it, its covariance and that of the classes' means."""
    classes, size = _classes(shard), len(shard.inventory) * _PARTS_OF_A_PHONE
    sums, squares = np.zeros((size, frames.shape[1])), np.zeros((frames.shape[1],) * 2)
    speech = classes >= _PARTS_OF_A_PHONE
    for part in _pieces(len(frames)):
        x, own = frames[part][speech[part]].astype(np.float32), classes[part][speech[part]]
        sums += scipy.sparse.eye(size, dtype=np.float32, format="csc")[:, own] @ x
        squares += x.T @ x
    counts = np.bincount(classes[speech], minlength=size)
    mean = sums.sum(axis=0) / counts.sum()
    offsets = (sums - np.outer(counts, mean)) / np.sqrt(counts + 10)[:, None]
    return mean, squares / counts.sum() - np.outer(mean, mean), offsets.T @ offsets / counts.sum()


def _discriminants(scatters: Sequence[tuple[np.ndarray, ...]], shares: np.ndarray) -> np.ndarray:
    """[width, DIMENSIONS]. Each direction is scaled by how much of it the phones explain."""
    _, total, between = (np.average(own, 0, shares) for own in zip(*scatters, strict=True))
    total += 1e-3 * np.median(total.diagonal()) * np.eye(len(total))
    explained, directions = scipy.linalg.eigh(between, total)
    scaled = directions * np.maximum(explained, 0) ** 0.25
    return np.asarray(scaled[:, ::-1][:, :DIMENSIONS], np.float32)


def teacher_targets(teacher: Member, shards: Mapping[str, TrainingShard]) -> dict[str, np.ndarray]:
    """For each shard, [frames, DIMENSIONS]: the teacher's frames, less what is not phonetic.

    Most of their variance tells voices, rooms and places in the window apart, which a student
    should not learn. So each corpus loses its mean, and only the directions that part the phones
    of a language are kept.
    """
    if teacher.encoder.front_end != BOTH_FRONT_ENDS.parts[1]:
        raise InputError("the teacher must be a Whisper model with 80 bands")
    width = teacher.frames(np.zeros((STRIDE, 80), np.float32)).shape[1]
    frames = {
        name: _on_disk(_encoded(teacher, shard), width)
        for name, shard in progress(shards.items(), "teaching", len(shards))
    }
    scatters = list(thread_map(lambda name: _scatters(frames[name], shards[name]), shards))
    directions = _discriminants(scatters, np.sqrt([shard.minutes for shard in shards.values()]))

    def projected(own: np.ndarray, mean: np.ndarray) -> np.ndarray:
        pieces = ((own[part] - mean.astype("f4")) @ directions for part in _pieces(len(own)))
        return _on_disk(pieces, directions.shape[1])

    pairs = zip(frames.items(), scatters, strict=True)
    return {name: projected(own, mean) for (name, own), (mean, *_) in pairs}
