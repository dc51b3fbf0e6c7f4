"""PocketSphinx's US English model as a source recogniser.

The parameters are read from the installed `pocketsphinx` package and scored here, so the model
gets the same lattice decoder as any other. Its context-independent states are used.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import scipy.fft
from numba import njit

from phoneport.acoustic import spectra
from phoneport.acoustic.features import FrontEnd
from phoneport.acoustic.gmm.mixtures import Mixtures, expand
from phoneport.acoustic.model import SILENCE, AcousticModel
from phoneport.acoustic.storage import load_model
from phoneport.errors import InputError
from phoneport.extras import require
from phoneport.formats.recognisers.sphinx_files import (
    read_definition,
    read_mixture_weights,
    read_parameters,
)
from phoneport.phones.lexicon import Lexicon
from phoneport.phones.ngram import PhoneNgram

SPHINX = "sphinx"
# fmt: off
IPA = {
    "SIL": SILENCE, "AA": "ɑ", "AE": "æ", "AH": "ə", "AO": "ɔ", "AW": "aʊ", "AY": "aɪ", "B": "b",
    "CH": "tʃ", "D": "d", "DH": "ð", "EH": "ɛ", "ER": "ɝ", "EY": "eɪ", "F": "f", "G": "ɡ",
    "HH": "h", "IH": "ɪ", "IY": "i", "JH": "dʒ", "K": "k", "L": "l", "M": "m", "N": "n", "NG": "ŋ",
    "OW": "oʊ", "OY": "ɔɪ", "P": "p", "R": "ɹ", "S": "s", "SH": "ʃ", "T": "t", "TH": "θ",
    "UH": "ʊ", "UW": "u", "V": "v", "W": "w", "Y": "j", "Z": "z", "ZH": "ʒ",
}
# fmt: on
_WINDOW, _POINTS, _LOW_HZ, _HIGH_HZ = 410, 512, 130, 6800
_VARIANCE_FLOOR = 1e-4
_MAX_GAIN = 20.0
_FRAMES_IN_CACHE = 32


@cache
def _filters(rate: int, bands: int) -> np.ndarray:
    """[bins, bands] triangles of unit area, with their corners rounded to the nearest bin."""
    mels = np.linspace(spectra.mel(_LOW_HZ), spectra.mel(_HIGH_HZ), bands + 2)
    edges = np.round(700 * np.expm1(mels / 1127) * _POINTS / rate) * rate / _POINTS
    hertz = np.arange(_POINTS // 2 + 1) * rate / _POINTS
    corners = (edges[band : band + 3] for band in range(bands))
    triangles = [np.interp(hertz, c, [0, 2 / (c[2] - c[0]), 0]) for c in corners]
    return np.array(triangles, np.float32).T


@njit(cache=True, nogil=True)
def _lower_envelope(values: np.ndarray, start: float) -> np.ndarray:
    """Follows `values` down quickly and up slowly."""
    envelope = np.empty_like(values)
    for t, value in enumerate(values):
        start += (value - start) * (0.005 if value >= start else 0.5)
        envelope[t] = start
    return envelope


@njit(cache=True, nogil=True)
def _band_gains(energy: np.ndarray) -> np.ndarray:
    """[frames] gains that remove one band's steady noise and the decay after each peak.

    This is the suppression of power-normalised cepstra (Kim and Stern), with PocketSphinx's
    constants: the model was trained on its output.
    """
    power = energy.astype(np.float64)
    for t in range(1, len(power)):
        power[t] = 0.7 * power[t - 1] + 0.3 * power[t]
    speech = np.maximum(power - _lower_envelope(power, power[0] / _MAX_GAIN), 1.0)
    kept, peak = _lower_envelope(speech, power[0] / _MAX_GAIN), 0.0
    for t, level in enumerate(speech):
        peak *= 0.85
        kept[t] = max(kept[t], level if level >= 0.85 * peak else 0.2 * peak)
        peak = max(peak, level)
    return np.clip(kept / (power + 1e-9), 1 / _MAX_GAIN, _MAX_GAIN)


def _suppress_noise(energies: np.ndarray) -> np.ndarray:
    gains, bands = np.array([_band_gains(band) for band in energies.T.copy()]), len(energies.T)
    near = np.abs(np.arange(bands)[:, None] - np.arange(bands)) <= 4
    return np.asarray(energies * (gains.T @ (near / near.sum(axis=0))), np.float32)


@dataclass(frozen=True)
class SphinxFrontEnd(FrontEnd):
    """The cepstra and differences that the model was trained on, with a mean per speaker."""

    rate: int = 16000
    bands: int = 25
    normalise: str = "mean"
    floor: float = 1.0

    def raw(self, samples: np.ndarray) -> np.ndarray:
        if len(samples) < _WINDOW:
            return np.zeros((0, self.cepstra), np.float32)
        emphasised = samples - np.float32(0.97) * np.append(np.float32(0), samples[:-1])
        frames = np.lib.stride_tricks.sliding_window_view(emphasised, _WINDOW)[:: self.rate // 100]
        spectrum = scipy.fft.rfft(frames * (32768 * np.hamming(_WINDOW)).astype("f4"), _POINTS)
        energies = (spectrum.real**2 + spectrum.imag**2) @ _filters(self.rate, self.bands)
        return spectra.cepstra(np.log(_suppress_noise(energies) + self.floor), self.cepstra)

    def finish(self, raw: np.ndarray, statistics: np.ndarray) -> np.ndarray:
        centred = (raw - statistics[1] / max(statistics[0, 0], 1)).astype(np.float32)

        def at(shift: int) -> np.ndarray:
            return np.asarray(centred[(np.arange(len(raw)) + shift).clip(0, len(raw) - 1)])

        return np.hstack([centred, at(2) - at(-2), at(3) - at(-1) - at(1) + at(-3)])


@dataclass(frozen=True, eq=False, kw_only=True)
class SphinxModel(AcousticModel):
    """Phonetically tied mixtures: in each feature stream, a phone's states share its Gaussians.

    `means` and `variances` are [streams, phones, gaussians, width]; `weights` is
    [streams, phones, states, gaussians]. The streams' log likelihoods add.
    """

    kind: ClassVar[str] = SPHINX

    means: np.ndarray
    variances: np.ndarray
    weights: np.ndarray

    @cached_property
    def _coefficients(self) -> list[np.ndarray]:
        width = self.means.shape[-1]
        return [
            Mixtures.single(means.reshape(-1, width), variances.reshape(-1, width)).coefficients
            for means, variances in zip(self.means, self.variances, strict=True)
        ]

    def scores(self, features: np.ndarray) -> np.ndarray:
        streams, phones, states, gaussians = self.weights.shape
        out = np.zeros((phones, states, len(features)), np.float32)
        for stream, part in enumerate(np.hsplit(features, streams)):
            expanded = expand(part)
            for first in range(0, len(features), _FRAMES_IN_CACHE):
                block = slice(first, first + _FRAMES_IN_CACHE)
                density = self._coefficients[stream] @ expanded[block].T
                density = density.reshape(phones, gaussians, -1)
                peaks = density.max(axis=1, keepdims=True)
                density -= peaks
                np.exp(np.maximum(density, -50, out=density), out=density)  # denormals are slow
                out[:, :, block] += np.log(self.weights[stream] @ density) + peaks
        return np.ascontiguousarray(out.reshape(phones * states, len(features)).T)

    def parameters(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        raise InputError("PocketSphinx's model is not saved", remedy=f"Name it as `{SPHINX}`")

    @classmethod
    def fields_from(cls, header: dict[str, Any], arrays: dict[str, np.ndarray]) -> dict[str, Any]:
        raise InputError("PocketSphinx's model is not saved", remedy=f"Name it as `{SPHINX}`")


def _bigram(pocketsphinx: Any, path: Path) -> PhoneNgram:
    """The package's phone language model, as the counts that a million phones would give."""
    logs = pocketsphinx.LogMath()
    model = pocketsphinx.NGramModel(pocketsphinx.Config(loglevel="FATAL"), logs, str(path))
    joint = [[logs.exp(model.prob([a]) + model.prob([b, a])) for b in IPA] for a in IPA]
    counts = np.round(1e6 * np.array(joint)).astype(np.int32)
    return PhoneNgram(len(IPA), np.argwhere(counts).astype(np.int16), counts[counts > 0])


def load_sphinx() -> SphinxModel:
    pocketsphinx = require("pocketsphinx", "sphinx")
    folder = Path(pocketsphinx.get_model_path("en-us/en-us"))
    names, senones = read_definition(folder / "mdef")
    order = [names.index(name) for name in IPA]
    means, variances = (
        read_parameters(folder / name)[order].swapaxes(0, 1).astype(np.float64)
        for name in ("means", "variances")
    )
    weights = read_mixture_weights(folder / "sendump")[:, :, senones[order]]
    counts = read_parameters(folder / "transition_matrices")[order]
    moves = np.stack([counts.diagonal(step, 1, 2) for step in (0, 1)], axis=-1).reshape(-1, 2)
    return SphinxModel(
        phones=tuple(IPA.values()),
        front_end=SphinxFrontEnd(),
        transitions=np.log(moves / moves.sum(axis=1, keepdims=True)),
        lexicon=Lexicon({}),
        ngram=_bigram(pocketsphinx, folder.parent / "en-us-phone.lm.bin"),
        lm_weight=4.0,
        phone_penalty=-1.0,
        made={"method": "PocketSphinx's US English model"},
        means=means,
        variances=np.maximum(variances, _VARIANCE_FLOOR),
        weights=np.ascontiguousarray(weights.transpose(0, 2, 3, 1), np.float32),
    )


def load_source(name: str | Path) -> AcousticModel:
    """The string `sphinx` means PocketSphinx's model; anything else is as for `load_model`."""
    return load_sphinx() if name == SPHINX else load_model(name)
