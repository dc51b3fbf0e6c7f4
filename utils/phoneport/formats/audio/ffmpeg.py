"""Sample-accurate reading of MP3, M4A, video and all else that only FFmpeg (PyAV) decodes."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from itertools import chain
from pathlib import Path
from typing import Any

import av
import numpy as np

from phoneport.errors import InputError

HEADERLESS = {".g722": "g722", ".gsm": "gsm"}
# A playlist or a script in disguise must not make FFmpeg open anything else.
OPEN_OTHER_FILES = {
    *("concat", "hls", "applehttp", "dash", "webm_dash_manifest", "imf", "image2", "vobsub"),
    *("sdp", "rtp", "rtsp", "sap", "lavfi", "avisynth", "vapoursynth", "dvdvideo"),
}
CONTAINERS = ",".join(sorted(av.formats_available - OPEN_OTHER_FILES))
# Older PyAV stops at a tag that is not UTF-8 unless told otherwise; 19 has no such argument.
LENIENT: dict[str, Any] = (
    {"metadata_errors": "ignore"} if int(av.__version__.split(".")[0]) < 19 else {}
)
COVER_ART = {"mjpeg", "png", "bmp", "gif", "webp", "tiff"}
# A decoder needs the frames before a seek point to rebuild its state.
PRE_ROLL_SECONDS = 1
IDLE_DECODERS = 8


def _is_film(stream: av.VideoStream) -> bool:
    codec = stream.codec_context
    return codec is None or codec.name not in COVER_ART or stream.frames > 1


class _Decoder:
    def __init__(self, path: Path, track: int) -> None:
        self.path, self.track = path, track
        self._open()
        if (first := next(self._frames(), None)) is None:
            raise InputError("holds no audio that can be decoded", path, remedy="Copy it again")
        self.rate: int = first.sample_rate
        self.tick = Fraction(self.stream.time_base or 1)
        self.films = [stream for stream in self.container.streams.video if _is_film(stream)]
        # Time zero is the first picture, or the first sample after the encoder's delay.
        starts = (s.start_time * s.time_base for s in self.films if s.start_time is not None)
        self.first = first.pts or 0
        self.lead = round(max([0, *(self.first * self.tick - at for at in starts)]) * self.rate)

    def _open(self) -> None:
        self.container = av.open(
            f"file:{self.path.absolute()}",
            format=HEADERLESS.get(self.path.suffix.lower()),
            container_options={"protocol_whitelist": "file", "format_whitelist": CONTAINERS},
            **LENIENT,
        )
        # Phones add tracks that nothing else decodes, beside an ordinary one.
        self.tracks = [s for s in self.container.streams.audio if s.codec_context is not None]
        if not self.tracks:
            self.container.close()
            raise InputError("has no sound track", self.path)
        self.stream = self.tracks[self.track]

    def _frames(self) -> Iterator[av.AudioFrame]:
        for packet in self.container.demux(self.stream):
            try:
                yield from packet.decode()
            except av.InvalidDataError:
                continue  # As players do. Time stamps keep later audio in its place.

    def _position(self, pts: int) -> int:
        return self.lead + round((pts - self.first) * self.tick * self.rate)

    def _seek(self, sample: int) -> tuple[int, Iterator[av.AudioFrame]]:
        """The frames from a position before `sample`. Some containers land late, or cannot seek."""
        margin = PRE_ROLL_SECONDS
        while (seconds := Fraction(sample - self.lead, self.rate) - margin) > 0:
            try:
                self.container.seek(self.first + int(seconds / self.tick), stream=self.stream)
            except av.FFmpegError:
                break
            frame = next(frames := self._frames(), None)
            if frame is not None and frame.pts is not None:
                position = self._position(frame.pts)
                if position <= sample - self.rate * PRE_ROLL_SECONDS // 4:
                    return position, chain([frame], frames)
            margin *= 4
        self.container.close()
        self._open()
        return self.lead, self._frames()

    def frames_from(self, sample: int) -> Iterator[tuple[int, av.AudioFrame]]:
        """(position, frame), starting at or before `sample` if the sound has begun by then."""
        position, frames = self._seek(sample)
        for frame in frames:
            # Count samples, since some containers round their stamps, but follow real gaps.
            if frame.pts is not None and self._position(frame.pts) - position > self.rate // 50:
                position = self._position(frame.pts)
            yield position, frame
            position += frame.samples


_idle: list[tuple[tuple[Path, int, int, int], _Decoder]] = []
_lock = threading.Lock()


@contextmanager
def _decoder(path: Path, track: int = 0) -> Iterator[_Decoder]:
    """Lend an open decoder. An MP3 has no seek table but the one that its decoder has built, so
    opening it anew for each piece would take quadratic time."""
    status = path.stat()
    key = (path.absolute(), status.st_mtime_ns, status.st_size, track)
    with _lock:
        at = next((i for i, (held, _) in enumerate(_idle) if held == key), None)
        decoder = None if at is None else _idle.pop(at)[1]
    try:
        decoder = decoder or _Decoder(path, track)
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


def describe(path: Path) -> tuple[int, int, tuple[int, ...], bool]:
    """The rate, the samples, the channels of each track, and whether there is a picture.

    The length in a header is often an estimate, so decode the end.
    """
    with _decoder(path) as decoder:
        tracks = tuple(len(track.codec_context.layout.channels) for track in decoder.tracks)
        stated = (decoder.stream.duration or 0) * decoder.tick
        seconds = stated or Fraction(decoder.container.duration or 0, av.time_base)
        start = int(seconds * decoder.rate)
        while True:
            start = max(0, start - decoder.rate)
            frames = decoder.frames_from(start)
            length = max((position + frame.samples for position, frame in frames), default=0)
            if length or start == 0:
                return decoder.rate, length, tracks, bool(decoder.films)
            start //= 2


def _channels(frame: av.AudioFrame) -> np.ndarray:
    """[channels, samples] in -1 to 1."""
    data = frame.to_ndarray()
    channels = data if frame.format.is_planar else data.reshape(frame.samples, -1).T
    if data.dtype.kind == "f":
        return np.asarray(channels)
    scale = 2.0 ** (8 * data.dtype.itemsize - 1)
    return np.asarray(channels / scale - (data.dtype.kind == "u"))


def read_track(
    path: Path, first: int, last: int, rate: int, channels: int, track: int
) -> np.ndarray:
    """[channels, samples] of one sound track, from `first` to `last` at the file's own rate."""
    samples = np.zeros((channels, last - first), np.float32)
    with _decoder(path, track) as decoder:
        for position, frame in decoder.frames_from(first):
            if position >= last:
                break
            low, high = max(position, first), min(position + frame.samples, last)
            if low >= high:
                continue
            if frame.sample_rate != rate:
                raise InputError("changes its sample rate midway", path, None, "Convert it to WAV")
            part = _channels(frame)[:, low - position : high - position]
            # Joined MP3s and broadcasts change their number of channels midway.
            samples[:, low - first : high - first] = (
                part if len(part) == len(samples) else part.mean(0)
            )
    return samples


def measure(path: Path) -> tuple[int, int]:
    """(rate, samples)."""
    return describe(path)[:2]


def read(path: Path, first: int, last: int) -> np.ndarray:
    """Samples `first` to `last` at the file's own rate, channels averaged."""
    rate, _, tracks, _ = describe(path)
    return np.asarray(read_track(path, first, last, rate, tracks[0], 0).mean(0))
