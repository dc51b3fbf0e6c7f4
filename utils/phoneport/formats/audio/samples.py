"""Audio files as mono float32 samples at a chosen rate."""

import io
import math
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import soundfile
import soxr

from phoneport.errors import InputError
from phoneport.formats.audio.riff import Mended, unclosed_size_field
from phoneport.formats.corpus import Utterance

# libsndfile opens MP3, but guesses its length and cannot seek in it exactly.
FFMPEG_SUFFIXES = {".mp3", ".m4a", ".mp4", ".mov", ".aac", ".wma", ".webm", ".g722", ".gsm"}
UNKNOWN_LENGTH = 1 << 60
VORBIS_PAGE_SAMPLES = 255 * 2048
RESAMPLER_CONTEXT_SECONDS = 0.04
MIN_RATE, MAX_RATE = 1000, 768_000
# Channels that correlate more negatively than this are one sound, wired the wrong way round.
OPPOSED = -0.5


@dataclass(frozen=True)
class AudioInfo:
    """`tracks` has the number of channels in each sound track."""

    rate: int
    frames: int
    needs_ffmpeg: bool = False
    tracks: tuple[int, ...] = (1,)
    picture: bool = False
    unclosed_at: int | None = None

    @property
    def seconds(self) -> float:
        return self.frames / self.rate

    @property
    def channels(self) -> int:
        """They are counted on through the tracks."""
        return sum(self.tracks)


@contextmanager
def _open(path: Path, unclosed_at: int | None) -> Iterator[soundfile.SoundFile]:
    with ExitStack() as stack:
        name = os.fsencode(path) if os.name == "posix" else path
        source = stack.enter_context(Mended(path, unclosed_at)) if unclosed_at else name
        yield stack.enter_context(soundfile.SoundFile(source))


def _measure_natively(path: Path) -> AudioInfo | None:
    """None unless libsndfile can seek in the file."""
    if path.suffix.lower() in FFMPEG_SUFFIXES:
        return None
    try:
        unclosed_at = unclosed_size_field(path)
        with _open(path, unclosed_at) as file:
            if file.format == "MP3" or not file.seekable() or file.frames >= UNKNOWN_LENGTH:
                return None
            # A FLAC file that was cut short still claims its full length.
            if file.format == "FLAC" and file.frames:
                file.seek(file.frames - 1)
            return AudioInfo(
                file.samplerate, file.frames, False, (file.channels,), False, unclosed_at
            )
    except (soundfile.SoundFileError, TypeError, OSError):
        return None


@lru_cache(maxsize=1 << 16)
def _measure(path: Path, modified: int, size: int) -> AudioInfo:
    if size == 0:
        return AudioInfo(MIN_RATE, 0)
    if (info := _measure_natively(path)) is None:
        from phoneport.formats.audio import ffmpeg

        rate, frames, tracks, picture = ffmpeg.describe(path)
        info = AudioInfo(rate, frames, True, tracks, picture)
    if info.frames and not MIN_RATE <= info.rate <= MAX_RATE:
        cause = f"claims a sample rate of {info.rate} Hz; the limits are {MIN_RATE} and {MAX_RATE}"
        raise InputError(cause, path, remedy="Convert it to WAV again")
    return info


def audio_info(path: Path) -> AudioInfo:
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", path) from None
    return _measure(path.absolute(), status.st_mtime_ns, status.st_size)


def read_track(path: Path, first: int, last: int, track: int = 0) -> np.ndarray:
    """[channels, samples] from `first` to `last`, at the file's own rate."""
    info = audio_info(path)
    if info.needs_ffmpeg:
        from phoneport.formats.audio import ffmpeg

        return ffmpeg.read_track(path, first, last, info.rate, info.tracks[track], track)
    try:
        with _open(path, info.unclosed_at) as file:
            # libsndfile misses its mark in the last page of a Vorbis stream: start before it.
            safe = max(0, info.frames - VORBIS_PAGE_SAMPLES) if file.subtype == "VORBIS" else first
            if start := min(first, safe):
                file.seek(start)
            samples: np.ndarray = file.read(last - start, "float32", True)[first - start :]
            floating = file.subtype in ("FLOAT", "DOUBLE")
    except soundfile.SoundFileError as error:
        cause = f"is truncated or damaged ({error})"
        raise InputError(cause, path, remedy="Copy it again") from None
    return (np.nan_to_num(samples, copy=False, posinf=0, neginf=0) if floating else samples).T


def _mix(channels: np.ndarray) -> np.ndarray:
    """The average, after turning over each channel that would cancel the loudest."""
    if len(channels) == 1 or not channels.size:
        return np.asarray(channels[0])
    # Every seventh sample tells as much, and this runs on every stretch that is read.
    some = np.array(channels[:, ::7], order="C")
    some -= some.mean(1, keepdims=True)
    power = np.einsum("ij,ij->i", some, some)
    shared = np.einsum("ij,j->i", some, some[power.argmax()])
    opposed = shared < OPPOSED * np.sqrt(power) * np.sqrt(power.max())
    first, *others = (
        -c if turn else c for c, turn in zip(channels, opposed != opposed[0], strict=True)
    )
    return np.asarray(sum(others, first) / len(channels))


def _read_native(utterance: Utterance, info: AudioInfo, first: int, last: int) -> np.ndarray:
    if (channel := utterance.channel) is None:
        return _mix(read_track(utterance.audio, first, last))
    for track, count in enumerate(info.tracks):
        if 0 <= channel < count:
            return np.ascontiguousarray(read_track(utterance.audio, first, last, track)[channel])
        channel -= count
    raise InputError(f"has only {info.channels} channel(s)", utterance.audio)


def read_samples(utterance: Utterance, rate: int) -> np.ndarray:
    """[samples] in -1 to 1, of its channel or the mix. Consecutive stretches join seamlessly."""
    info = audio_info(utterance.audio)
    end = info.seconds if utterance.end is None else min(utterance.end, info.seconds)
    first, last = round(utterance.start * rate), round(end * rate)
    if last <= first:
        return np.zeros(0, np.float32)
    if info.rate == rate:
        return _read_native(utterance, info, first, last)
    # Start, with some context, at an instant where both rates have a sample.
    common = math.gcd(info.rate, rate)
    instant = max(0, math.floor((utterance.start - RESAMPLER_CONTEXT_SECONDS) * common))
    stop = min(info.frames, math.ceil((end + RESAMPLER_CONTEXT_SECONDS) * info.rate))
    native = _read_native(utterance, info, instant * info.rate // common, stop)
    offset = instant * rate // common
    return np.asarray(soxr.resample(native, info.rate, rate)[first - offset : last - offset])


def duration(utterance: Utterance) -> float:
    """Seconds."""
    end = audio_info(utterance.audio).seconds if utterance.end is None else utterance.end
    return float(end - utterance.start)


def wav_bytes(utterance: Utterance) -> bytes:
    """The stretch as a mono 16-bit WAV file at the recording's own rate."""
    rate, out = audio_info(utterance.audio).rate, io.BytesIO()
    soundfile.write(out, read_samples(utterance, rate).clip(-1, 1), rate, "PCM_16", format="WAV")
    return out.getvalue()
