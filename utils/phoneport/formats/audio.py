"""Audio files as mono float32 samples at a chosen rate."""

import numpy as np
import soundfile
import soxr

from phoneport.errors import InputError
from phoneport.formats.corpus import Utterance


def read_samples(utterance: Utterance, rate: int) -> np.ndarray:
    """[samples] in -1 to 1, channels averaged."""
    try:
        with soundfile.SoundFile(utterance.audio) as file:
            first = round(utterance.start * file.samplerate)
            last = file.frames if utterance.end is None else round(utterance.end * file.samplerate)
            file.seek(first)
            samples = file.read(last - first, dtype="float32", always_2d=True).mean(axis=1)
            native = file.samplerate
    except soundfile.SoundFileError as error:
        raise InputError(f"cannot be read as audio ({error})", utterance.audio) from None
    return np.asarray(samples if native == rate else soxr.resample(samples, native, rate))


def duration(utterance: Utterance) -> float:
    """Seconds."""
    end = soundfile.info(utterance.audio).duration if utterance.end is None else utterance.end
    return float(end - utterance.start)
