"""What the channels of a recording hold: one sound, or a voice each."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from phoneport.formats.audio.samples import audio_info, read_track

FRAME_SECONDS = 0.1
# A voice is at least this many times stronger in its own microphone than in another's: 6 dB.
NEARER = 4
# Frames that are this much weaker than the loudest tenth are pauses: 20 dB.
PAUSE = 100
PROBES, PROBE_SECONDS = 8, 4


def frame_power(audio: Path, stretches: Iterable[tuple[float, float]]) -> np.ndarray:
    """[channels, frames] over these stretches of seconds, through all the sound tracks."""
    info = audio_info(audio)
    size = round(FRAME_SECONDS * info.rate)
    powers = [np.zeros((info.channels, 0))]
    for start, end in stretches:
        first = round(start * info.rate)
        if (count := (min(round(end * info.rate), info.frames) - first) // size) > 0:
            tracks = (
                read_track(audio, first, first + count * size, t) for t in range(len(info.tracks))
            )
            frames = np.concatenate(list(tracks)).reshape(info.channels, count, size)
            # Differencing discounts hum and wind.
            powers.append(np.mean(np.diff(frames) ** 2, axis=2))
    return np.concatenate(powers, axis=1)


def nearest_channel(power: np.ndarray) -> int | None:
    """The channel that is clearly the strongest in these frames, if one is."""
    totals = power.sum(axis=1)
    second, best = np.argsort(totals)[-2:]
    return int(best) if totals[best] > NEARER * totals[second] else None


def has_separate_voices(audio: Path) -> bool:
    """Whether two channels each lead by far for some of the time, judging from a few stretches."""
    seconds = audio_info(audio).seconds
    starts = np.arange(0, seconds, max(PROBE_SECONDS, seconds / PROBES))
    power = frame_power(audio, ((start, start + PROBE_SECONDS) for start in starts))
    if not power.size:
        return False
    ranked = np.sort(power, axis=0)
    loud = ranked[-1] > np.quantile(ranked[-1], 0.9) / PAUSE
    leading = power.argmax(axis=0)[loud & (ranked[-1] > NEARER * ranked[-2])]
    return int(np.sum(np.bincount(leading, minlength=1) > 0.1 * loud.sum())) > 1
