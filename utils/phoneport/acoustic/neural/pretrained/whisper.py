"""Whisper's encoder, on windows far shorter than the 30 s that it was trained on."""

from dataclasses import dataclass
from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from phoneport.acoustic.neural import augment
from phoneport.acoustic.neural.encoder import interpolate
from phoneport.acoustic.neural.pretrained.encoder import WINDOW_FRAMES, Pretrained
from phoneport.acoustic.neural.pretrained.front_ends import DEPTH, RATE, MelFrontEnd, mel_filters

if TYPE_CHECKING:
    from torch import Tensor
    from torch.nn import Module

# Whisper's input at a speaker's strongest band, for speech at a usual level.
_USUAL_LEVEL = 0.8
_ENVELOPE_HERTZ = 110


@cache
def _centres(bands: int) -> np.ndarray:
    filters = mel_filters(bands)
    return np.asarray(np.linspace(0, RATE / 2, len(filters)) @ filters / filters.sum(axis=0))


def _warp(x: np.ndarray, factor: np.ndarray | float) -> np.ndarray:
    hertz = _centres(x.shape[1])
    return interpolate(x.T, np.interp(hertz / factor, hertz, np.arange(len(hertz)))).T


def _change_voice(x: np.ndarray, random: np.random.Generator, strength: float) -> np.ndarray:
    """Move the formants and the harmonics, each by a factor of its own, so that tones survive."""
    hertz = _centres(x.shape[1])
    blur = np.exp(-0.5 * ((hertz - hertz[:, None]) / _ENVELOPE_HERTZ) ** 2)
    envelope = np.log(np.exp(x) @ (blur / blur.sum(axis=0)).astype(np.float32))
    size = strength * random.uniform(-1, 1)
    tract = np.exp(0.22 * size + 0.025 * strength * augment.curve(random, len(hertz)))
    rise = float(np.exp(0.5 * size + strength * random.uniform(-0.3, 0.3)))
    # The harmonics of a low voice are too close for the window to resolve.
    return np.asarray(_warp(envelope, tract) + _warp(x - envelope, rise) * min(rise, 1.4))


@dataclass(frozen=True, eq=False)
class Whisper(Pretrained):
    depth_key, width_key = "encoder_layers", "d_model"

    @property
    def front_end(self) -> MelFrontEnd:  # type: ignore[override]
        return MelFrontEnd(bands=self.config["num_mel_bins"])

    def check(self) -> None:
        if self.config["max_source_positions"] < WINDOW_FRAMES:
            raise ValueError(f"it has fewer than {WINDOW_FRAMES} positions")

    def _module(self, transformers: ModuleType, config: Any) -> "Module":
        from transformers.models.whisper.modeling_whisper import WhisperEncoder

        return WhisperEncoder(config)

    def _encode(self, module: Any, own: "Tensor") -> "Tensor":
        """The module's own `forward` insists on 30 s."""
        from torch.nn.functional import gelu

        bands = own.mT / (4 * np.log(10)) + _USUAL_LEVEL
        x = gelu(module.conv2(gelu(module.conv1(bands)))).mT.contiguous()
        x = x + module.embed_positions.weight[: x.shape[1]]
        for layer in module.layers:
            x = layer(x, None)
            x = x[0] if isinstance(x, tuple) else x  # by the release of transformers
        return module.layer_norm(x)

    def distort(
        self, features: np.ndarray, random: np.random.Generator, strength: float, masking: float
    ) -> np.ndarray:
        x = _change_voice(features, random, strength)
        loudness = np.exp(x / 2).sum(axis=1)
        voice = x[loudness >= loudness.max() / 8].mean(axis=0)
        x = augment.change_room(x - voice, random, strength)
        x += strength * (0.7 * augment.curve(random, x.shape[1]) + 0.7 * random.standard_normal())
        augment.mask(x, random, masking)
        x += voice
        if random.random() < 0.1 * strength:
            x[:, random.uniform(3400, 7000) < _centres(x.shape[1])] = -DEPTH
        return np.asarray(np.maximum(x, -DEPTH), np.float32)
