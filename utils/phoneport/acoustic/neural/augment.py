"""Other voices, rooms and microphones, simulated on speaker-normalised log mel bands.

Working on the bands is some hundred times cheaper than on the waveform, so every chunk that
training draws can be new.
"""

from functools import cache

import numpy as np
import scipy.signal

from phoneport.acoustic import spectra
from phoneport.acoustic.features import NETWORK_BANDS as FRONT_END
from phoneport.acoustic.neural.encoder import interpolate

_BANDS = FRONT_END.bands
_PLACES = np.arange(_BANDS)
_CENTRES = spectra.band_edges(FRONT_END.rate, _BANDS)[1:-1]
_HERTZ = 700 * np.expm1(_CENTRES / 1127)
_PITCHES = np.geomspace(80, 450, 72)
_HARMONIC_BANDS = int((_HERTZ < 2000).sum())
_STORED_FRAMES = 30_000
Random = np.random.Generator


@cache
def _waves(bands: int) -> np.ndarray:
    waves = np.arange(1, 7)[:, None]
    return np.asarray(np.cos(waves * (np.arange(bands) + 0.5) * np.pi / bands) / waves**0.5, "f4")


def curve(random: Random, bands: int = _BANDS) -> np.ndarray:
    """A smooth random function of the band, of about unit size."""
    return np.asarray(random.standard_normal(len(_waves(bands)), np.float32) @ _waves(bands))


@cache
def _ripples() -> np.ndarray:
    """[pitches, bands]: the pattern that each pitch's harmonics leave in the bands."""
    time = np.arange(FRONT_END.rate // 10) / FRONT_END.rate
    rows = []
    for pitch in _PITCHES:
        wave = np.cos(2 * np.pi * np.outer(np.arange(pitch, 4000, pitch), time)).mean(axis=0)
        rows.append(spectra.filterbank(wave, FRONT_END.rate, _BANDS).mean(axis=0))
    table = np.array(rows)[:, :_HARMONIC_BANDS]
    table = np.maximum(table, np.median(table, axis=0) - 3)
    return np.asarray(table - table.mean(axis=0), np.float32)


def _change_pitch(x: np.ndarray, random: Random) -> None:
    """Blur the speaker's harmonics, and lay those of a random pitch contour on voiced frames."""
    low, hertz = x[:, :_HARMONIC_BANDS], _HERTZ[:_HARMONIC_BANDS]
    blur = np.exp(-0.5 * ((hertz - hertz[:, None]) / random.uniform(40, 110)) ** 2)
    low[:] = 2 * np.log(np.exp(low / 2) @ (blur / blur.sum(axis=0)).astype(np.float32))
    knots = random.uniform(0, len(_PITCHES)) + 7 * random.standard_normal(len(x) // 20 + 2)
    contour = np.interp(np.arange(len(x)) / 20, np.arange(len(knots)), knots)
    voicing = ((x[:, 2:8].mean(axis=1) + 3) / 2).clip(0, 1)[:, None]
    ripple = interpolate(_ripples(), contour) * voicing
    low += 0.8 * (ripple - ripple.sum(axis=0) / max(voicing.sum(), 1) * voicing)


def _change_vocal_tract(x: np.ndarray, random: Random, strength: float) -> np.ndarray:
    hertz = _HERTZ * np.exp(strength * random.uniform(-0.2, 0.2))
    places = np.interp(spectra.mel(hertz), _CENTRES, _PLACES) + 0.4 * strength * curve(random)
    warp = interpolate(np.eye(_BANDS, dtype=np.float32), places)
    return np.asarray(x @ warp.T * np.float32(np.exp(0.12 * strength * random.standard_normal())))


@cache
def _flutter(bands: int) -> np.ndarray:
    """Of noise energy from frame to frame. It is greatest in the narrow low bands."""
    normal = np.random.default_rng(0).standard_normal((_STORED_FRAMES, bands), np.float32)
    return np.exp(normal * np.linspace(0.9, 0.35, bands, dtype=np.float32))


@cache
def _music(bands: int) -> np.ndarray:
    """The power of three instruments, whose notes are held or die away, and of a drum."""
    random, places = np.random.default_rng(0), np.linspace(0, _BANDS - 1, bands)
    combs = np.pad(_ripples(), ((0, 0), (0, _BANDS - _HARMONIC_BANDS)))
    power = np.zeros((_STORED_FRAMES, bands), np.float32)
    for sharpness in (1.0, 1.5, 2.0, 0.0):
        start = 0
        while start < len(power):
            note = power[start : start + random.integers(12, 70)]
            comb = sharpness * np.interp(places, _PLACES, random.choice(combs))
            fading = random.uniform(0, 0.08) if sharpness else 0.35
            spectrum = comb - comb.max() / 2 + 1.2 * curve(random, bands) - 2
            note += np.exp(spectrum - fading * np.arange(len(note))[:, None])
            start += len(note)
    return np.asarray(power / np.median(power.mean(axis=1)))


def _some(stored: np.ndarray, random: Random, frames: int) -> np.ndarray:
    return stored.take(random.integers(len(stored)) + np.arange(frames), axis=0, mode="wrap")


def change_room(x: np.ndarray, random: Random, strength: float) -> np.ndarray:
    """Music, other talk, reverberation and noise. Then the speaker's mean is taken out again."""
    power, (frames, bands) = np.exp(x), x.shape
    loud = power.mean(axis=1) > 0.2
    if random.random() < 0.08 * strength:  # played backwards, it is nobody's words
        power += np.exp(random.uniform(-6.5, -3.5)) * _some(power[::-1], random, frames)
    if random.random() < 0.2 * strength:
        level = np.exp(random.uniform(-5, -0.5) + 0.8 * curve(random, bands))
        power += level * _some(_music(bands), random, frames)
    if random.random() < 0.45 * strength:
        decay = 10 ** (-6 * spectra.FRAME_SHIFT / np.exp(random.uniform(-1.7, 0.5)))
        tail = scipy.signal.lfilter([0, 1 - decay], [1, -decay], power, axis=0)
        power += 10 ** random.uniform(-1.5, 0.2) * tail * _some(_flutter(bands), random, frames)
    if random.random() < 0.5 * strength:
        level = np.exp(random.uniform(-7, -1) + 1.2 * curve(random, bands))
        power += level * _some(_flutter(bands), random, frames)
    changed = np.log(power)
    return np.asarray(changed - (changed - x)[loud].mean(axis=0) if loud.any() else changed)


def mask(x: np.ndarray, random: Random, strength: float) -> None:
    for _ in range(2):
        width = random.integers(0, 1 + round(6 * strength * x.shape[1] / _BANDS))
        first = random.integers(0, x.shape[1] - width + 1)
        x[:, first : first + width] = x[:, first : first + width].mean() if width else 0
    mask_times(x, random, strength)


def mask_times(x: np.ndarray, random: Random, strength: float) -> None:
    for _ in range(len(x) // 70):
        start = random.integers(len(x))
        x[start : start + random.integers(0, 1 + round(7 * strength))] = 0


def augment(
    x: np.ndarray, random: Random, strength: float, masking: float, keep_pitch: bool = False
) -> np.ndarray:
    """A changed copy of [frames, bands]. At strength 1 the range of changes suits pretraining."""
    x = _change_vocal_tract(x, random, strength)
    if random.random() < 0.4 * strength and not keep_pitch:
        _change_pitch(x, random)
    x = change_room(x, random, strength)
    x += strength * (0.5 * curve(random) + np.float32(0.7 * random.standard_normal()))
    if random.random() < 0.12 * strength:  # an empty band is zero once normalised
        x[:, random.uniform(3400, 6000) < _HERTZ] = 0
    mask(x, random, masking)
    return x
