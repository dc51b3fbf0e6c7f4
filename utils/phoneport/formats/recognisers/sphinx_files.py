"""The binary parameter files of the acoustic model that comes with PocketSphinx."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from phoneport.errors import InputError
from phoneport.formats.text.lines import read_bytes

_BYTE_ORDER_MARK = b"\x44\x33\x22\x11"
# A mixture weight is stored as -log(weight) to the base 1.0001, shifted right by ten bits.
_WEIGHT_UNIT = 1024 * np.log(1.0001)


@contextmanager
def _contents(path: Path) -> Iterator[bytes]:
    try:
        yield read_bytes(path)
    except (ValueError, IndexError):
        cause = "is damaged, or is not laid out as PocketSphinx 5 ships it"
        raise InputError(cause, path, remedy="Install pocketsphinx again") from None


def _integers(data: bytes, offset: int, count: int) -> list[int]:
    return list(np.frombuffer(data, "<i4", count, offset).tolist())


def read_parameters(path: Path) -> np.ndarray:
    """Means or variances, [codebooks, streams, gaussians, width], or [phones, from, to] counts."""
    with _contents(path) as data:
        at = data.index(b"endhdr\n" + _BYTE_ORDER_MARK) + 11
        *shape, following = _integers(data, at, 4)
        if following != np.prod(shape):  # the streams' widths come before the total
            at, shape = at + 4 * shape[1], [*shape, following]
        return np.frombuffer(data, "<f4", int(np.prod(shape)), at + 16).reshape(shape)


def read_mixture_weights(path: Path) -> np.ndarray:
    """[streams, gaussians, senones]."""
    with _contents(path) as data:
        at = 0
        while (length := _integers(data, at, 1)[0]) > 0:
            at += 4 + length
        costs = np.frombuffer(data, np.uint8, offset=at + 12)
        weights = np.exp(-_WEIGHT_UNIT * np.arange(256), dtype=np.float32)[costs]
        return weights.reshape(-1, *_integers(data, at + 4, 2))


def read_definition(path: Path) -> tuple[list[str], np.ndarray]:
    """The names of the base phones, and their [phones, states] context-independent senones."""
    with _contents(path) as data:
        at = 12 + _integers(data, 8, 1)[0]
        base, phones, states, _, _, _, sequences, _, tree, _ = _integers(data, at, 10)
        names = data[at + 40 :].split(b"\0", base)[:base]
        at += 40 + -(-sum(len(name) + 1 for name in names) // 4) * 4 + 8 * tree
        own = _integers(data, at, 3 * base)[::3]
        senones = np.frombuffer(data, "<i2", sequences * states, at + 12 * phones + 4)
        return [name.decode() for name in names], senones.reshape(-1, states)[own]
