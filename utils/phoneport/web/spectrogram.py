"""A broad-band spectrogram, as phoneticians read them."""

import numpy as np

from phoneport.formats.audio.samples import read_samples
from phoneport.formats.corpus import Utterance

RATE, BANDS, COLUMNS = 12000, 128, 1200
WINDOW_SECONDS, RANGE_DB = 0.008, 55


def spectrogram(stretch: Utterance) -> bytes:
    """[BANDS, COLUMNS] bytes from 6 kHz down to 0, where 255 is the loudest."""
    samples, width = read_samples(stretch, RATE), round(WINDOW_SECONDS * RATE)
    emphasised = np.pad(samples[1:] - 0.97 * samples[:-1], (width // 2, width))
    starts = (np.arange(COLUMNS) + 0.5) * max(len(samples) - 1, 0) / COLUMNS
    frames = emphasised[starts.astype(int)[:, None] + np.arange(width)] * np.hanning(width)
    level = 20 * np.log10(np.abs(np.fft.rfft(frames, 2 * BANDS))[:, :BANDS] + 1e-6)
    shade = 1 + (level - max(level.max(), -40)) / RANGE_DB
    return (255 * shade.clip(0, 1)).astype(np.uint8).T[::-1].tobytes()
