"""A residual time-delay network behind the acoustic interface."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numba import njit

from phoneport.acoustic.features import FrontEnd
from phoneport.acoustic.model import AcousticModel
from phoneport.phones import ipa

FRONT_END = FrontEnd(rate=16000, bands=40, cepstra=0, deltas=0, normalise="speech", floor=100.0)
STATES = 2
STRIDE = 2
INPUT_SCALE = 0.3
NORM_EPSILON = 1e-5
_PREFIX = "weights."


@dataclass(frozen=True, eq=False, kw_only=True)
class NeuralModel(AcousticModel):
    """Two states a phone and 20 ms frames, so that a phone can be as short as 40 ms.

    Each matrix in `weights` has a bias named `NAME.bias`. `front` is [width, 3 * STRIDE * bands].
    Block i adds `project.i` [width, width] of the rectified `context.i` [width, 3 * width] of the
    layer-normalised frames t - d, t and t + d, for d = dilations[i]. `output` is [pdfs, width].
    `articulation` [STATES, articulatory features, width + 1], if present, says how an output row
    and its bias change with a phone's features.
    """

    kind: ClassVar[str] = "neural"
    states: ClassVar[int] = STATES
    frame_shift: ClassVar[float] = 0.01 * STRIDE
    score_scale: ClassVar[float] = 1.0
    # Medians on dev data, against a GMM trained on an hour and against the onset of energy.
    early_by: ClassVar[tuple[float, float]] = (0.02, 0.035)

    weights: dict[str, np.ndarray]
    dilations: tuple[int, ...]

    @cached_property
    def _float32(self) -> dict[str, np.ndarray]:
        return {name: array.astype(np.float32) for name, array in self.weights.items()}

    def _affine(self, name: str, x: np.ndarray) -> np.ndarray:
        out: np.ndarray = x @ self._float32[name].T
        out += self._float32[f"{name}.bias"]
        return out

    def scores(self, features: np.ndarray) -> np.ndarray:
        frames = len(features) // STRIDE
        stacked = features[: frames * STRIDE].reshape(frames, STRIDE * features.shape[1])
        x = self._affine("front", _in_context(stacked * np.float32(INPUT_SCALE), 1))
        for i, dilation in enumerate(self.dilations):
            hidden = self._affine(f"context.{i}", _in_context(_layer_norm(x), dilation))
            x += self._affine(f"project.{i}", np.maximum(hidden, 0, out=hidden))
        return self._affine("output", _layer_norm(x))

    def parameters(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        arrays = {_PREFIX + name: array for name, array in self.weights.items()}
        return {"dilations": self.dilations, "core": self.core}, arrays

    @classmethod
    def fields_from(cls, header: dict[str, Any], arrays: dict[str, np.ndarray]) -> dict[str, Any]:
        weights = {k.removeprefix(_PREFIX): v for k, v in arrays.items() if k.startswith(_PREFIX)}
        return {"weights": weights, **{key: tuple(header[key]) for key in ("dilations", "core")}}


def articulation(phone: str) -> np.ndarray:
    """[STATES, features]: the first state has the first segment's, the last has the last's."""
    return ipa.features(phone) * 0.25


def _in_context(x: np.ndarray, dilation: int) -> np.ndarray:
    """[frames, 3 * width]: frames t - dilation, t and t + dilation, with zeros past the ends."""
    out = np.empty((len(x), 3, x.shape[1]), np.float32)
    out[:dilation, 0], out[dilation:, 0] = 0, x[:-dilation]
    out[:, 1] = x
    out[-dilation:, 2], out[:-dilation, 2] = 0, x[dilation:]
    return out.reshape(len(x), 3 * x.shape[1])


@njit(cache=True, nogil=True, fastmath=True)
def _layer_norm(x: np.ndarray) -> np.ndarray:
    out, width = np.empty_like(x), x.shape[1]
    for t in range(len(x)):
        total = square = np.float32(0)
        for d in range(width):
            total += x[t, d]
        mean = total / np.float32(width)
        for d in range(width):
            square += (x[t, d] - mean) * (x[t, d] - mean)
        scale = np.float32(1 / np.sqrt(square / width + NORM_EPSILON))
        for d in range(width):
            out[t, d] = (x[t, d] - mean) * scale
    return out
