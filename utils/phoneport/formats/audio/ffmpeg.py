"""Sample-accurate reading of MP3, M4A and whatever else only FFmpeg (through PyAV) decodes."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

import av
import numpy as np

from phoneport.errors import InputError

HEADERLESS = {".g722": "g722", ".gsm": "gsm"}
# Containers of audio only: a playlist in disguise must not make FFmpeg open anything else.
CONTAINERS = "mp3,mov,aac,ogg,matroska,asf,wav,flac,nistsphere,aiff,caf,au,amr,g722,gsm"
# A decoder needs the frames before a seek point to rebuild its state.
PRE_ROLL_SECONDS = 1
IDLE_DECODERS = 8


class _Decoder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._open()
        if (first := next(self._frames(), None)) is None:
            raise InputError("holds no audio that can be decoded", path, remedy="Copy it again")
        # The first sample that is played, after the encoder's delay, is time zero.
        self.origin = first.pts or 0
        self.rate: int = first.sample_rate
        self.tick = Fraction(self.stream.time_base or 1)

    def _open(self) -> None:
        self.container = av.open(
            f"file:{self.path.absolute()}",
            format=HEADERLESS.get(self.path.suffix.lower()),
            container_options={"protocol_whitelist": "file", "format_whitelist": CONTAINERS},
            metadata_errors="ignore",
        )
        if not self.container.streams.audio:
            raise InputError("has no sound track", self.path)
        self.stream = self.container.streams.audio[0]

    def _frames(self) -> Iterator[av.AudioFrame]:
        for packet in self.container.demux(self.stream):
            try:
                yield from packet.decode()
            except av.InvalidDataError:
                continue  # As players do. Time stamps keep later audio in its place.

    def frames_from(self, sample: int) -> Iterator[tuple[int, av.AudioFrame]]:
        """(position, frame), starting at or before `sample`."""
        seconds = Fraction(sample, self.rate) - PRE_ROLL_SECONDS
        if seconds > 0:
            self.container.seek(self.origin + int(seconds / self.tick), stream=self.stream)
        else:
            self.container.close()
            self._open()
        position = None
        for frame in self._frames():
            stamped = round(((frame.pts or 0) - self.origin) * self.tick * self.rate)
            # Count samples, since some containers round their stamps, but follow real gaps.
            if position is None or stamped - position > self.rate // 50:
                position = stamped
            yield position, frame
            position += frame.samples


_idle: list[tuple[tuple[Path, int, int], _Decoder]] = []
_lock = threading.Lock()


@contextmanager
def _decoder(path: Path) -> Iterator[_Decoder]:
    """Lend an open decoder. An MP3 has no seek table but the one that its decoder has built, so
    opening it anew for each piece would take quadratic time."""
    status = path.stat()
    key = (path.absolute(), status.st_mtime_ns, status.st_size)
    with _lock:
        at = next((i for i, (held, _) in enumerate(_idle) if held == key), None)
        decoder = None if at is None else _idle.pop(at)[1]
    try:
        decoder = decoder or _Decoder(path)
        yield decoder
    except av.FFmpegError as error:
        remedy = "Check that it plays, and convert it to WAV"
        raise InputError(
            f"cannot be read as audio ({error.strerror})", path, None, remedy
        ) from None
    with _lock:
        _idle.append((key, decoder))
        if len(_idle) > IDLE_DECODERS:
            _idle.pop(0)[1].container.close()


def measure(path: Path) -> tuple[int, int]:
    """(rate, samples). The length in a header is often an estimate, so decode the end."""
    with _decoder(path) as decoder:
        start = int((decoder.stream.duration or 0) * decoder.tick * decoder.rate)
        while True:
            start = max(0, start - decoder.rate)
            frames = decoder.frames_from(start)
            length = max((position + frame.samples for position, frame in frames), default=0)
            if length > start or start == 0:
                return decoder.rate, length
            start = length or start // 2


def _mono(frame: av.AudioFrame) -> np.ndarray:
    data = frame.to_ndarray()
    channels = data if frame.format.is_planar else data.reshape(frame.samples, -1).T
    samples = channels[0] if len(channels) == 1 else channels.sum(0, np.float32) / len(channels)
    if data.dtype.kind == "f":
        return np.asarray(samples)
    scale = 2.0 ** (8 * data.dtype.itemsize - 1)
    return np.asarray(samples / scale - (data.dtype.kind == "u"))


def read(path: Path, first: int, last: int) -> np.ndarray:
    """Samples `first` to `last` at the file's own rate, channels averaged."""
    samples = np.zeros(last - first, np.float32)
    with _decoder(path) as decoder:
        for position, frame in decoder.frames_from(first):
            if position >= last:
                break
            if frame.sample_rate != decoder.rate:
                raise InputError("changes its sample rate midway", path, None, "Convert it to WAV")
            low, high = max(position, first), min(position + frame.samples, last)
            if low < high:
                samples[low - first : high - first] = _mono(frame)[low - position : high - position]
    return samples
