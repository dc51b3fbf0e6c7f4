"""Audio files as mono float32 samples at a chosen rate."""

import io
import math
import os
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import soundfile
import soxr

from phoneport.errors import InputError
from phoneport.formats.corpus import Utterance

# libsndfile opens MP3, but guesses its length and cannot seek in it exactly.
FFMPEG_SUFFIXES = {".mp3", ".m4a", ".mp4", ".mov", ".aac", ".wma", ".webm", ".g722", ".gsm"}
UNKNOWN_LENGTH = 1 << 60
VORBIS_PAGE_SAMPLES = 255 * 2048
RESAMPLER_CONTEXT_SECONDS = 0.04
MIN_RATE, MAX_RATE = 1000, 768_000


@dataclass(frozen=True)
class AudioInfo:
    rate: int
    frames: int
    needs_ffmpeg: bool = False

    @property
    def seconds(self) -> float:
        return self.frames / self.rate


def _open(path: Path) -> soundfile.SoundFile | None:
    """The file, if libsndfile can seek in it."""
    if path.suffix.lower() in FFMPEG_SUFFIXES:
        return None
    try:
        file = soundfile.SoundFile(os.fsencode(path) if os.name == "posix" else path)
    except (soundfile.SoundFileError, TypeError):
        return None
    if file.format != "MP3" and file.seekable() and file.frames < UNKNOWN_LENGTH:
        return file
    file.close()
    return None


def _measure_natively(path: Path) -> AudioInfo | None:
    if (file := _open(path)) is None:
        return None
    with file:
        try:
            # A FLAC file that was cut short still claims its full length.
            if file.format == "FLAC" and file.frames:
                file.seek(file.frames - 1)
        except soundfile.SoundFileError:
            return None
        return AudioInfo(file.samplerate, file.frames)


@lru_cache(maxsize=1 << 16)
def _measure(path: Path, modified: int, size: int) -> AudioInfo:
    if size == 0:
        return AudioInfo(MIN_RATE, 0)
    if (info := _measure_natively(path)) is None:
        from phoneport.formats.audio import ffmpeg

        info = AudioInfo(*ffmpeg.measure(path), needs_ffmpeg=True)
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


def _read_native(path: Path, info: AudioInfo, first: int, last: int) -> np.ndarray:
    if info.needs_ffmpeg or (file := _open(path)) is None:
        from phoneport.formats.audio import ffmpeg

        return ffmpeg.read(path, first, last)
    try:
        with file:
            # libsndfile misses its mark in the last page of a Vorbis stream: start before it.
            safe = max(0, info.frames - VORBIS_PAGE_SAMPLES) if file.subtype == "VORBIS" else first
            if start := min(first, safe):
                file.seek(start)
            samples: np.ndarray = file.read(last - start, dtype="float32")[first - start :]
            floating = file.subtype in ("FLOAT", "DOUBLE")
    except soundfile.SoundFileError as error:
        cause = f"is truncated or damaged ({error})"
        raise InputError(cause, path, remedy="Copy it again") from None
    if floating:
        samples = np.nan_to_num(samples, copy=False, posinf=0, neginf=0)
    if samples.ndim == 2:
        samples = sum(samples.T[1:], samples[:, 0]) / samples.shape[1]
    return samples


def read_samples(utterance: Utterance, rate: int) -> np.ndarray:
    """[samples] in -1 to 1, channels averaged. Consecutive stretches join into the whole file."""
    info = audio_info(utterance.audio)
    end = info.seconds if utterance.end is None else min(utterance.end, info.seconds)
    first, last = round(utterance.start * rate), round(end * rate)
    if last <= first:
        return np.zeros(0, np.float32)
    if info.rate == rate:
        return _read_native(utterance.audio, info, first, last)
    # Start, with some context, at an instant where both rates have a sample.
    common = math.gcd(info.rate, rate)
    instant = max(0, math.floor((utterance.start - RESAMPLER_CONTEXT_SECONDS) * common))
    stop = min(info.frames, math.ceil((end + RESAMPLER_CONTEXT_SECONDS) * info.rate))
    native = _read_native(utterance.audio, info, instant * info.rate // common, stop)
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
