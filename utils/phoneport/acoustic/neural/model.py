"""A residual time-delay network behind the acoustic interface."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from phoneport.acoustic.features import FrontEnd
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.neural.forward import forward
from phoneport.phones import ipa

FRONT_END = FrontEnd(rate=16000, bands=40, cepstra=0, deltas=0, normalise="speech", floor=100.0)
STATES = 2
STRIDE = 2
INPUT_SCALE = 0.3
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
    def _layers(self) -> tuple[np.ndarray, ...]:
        """The weights and bias of front, context, project and output, with the blocks stacked."""

        def layer(name: str, ending: str) -> np.ndarray:
            if name in self.weights:
                return np.ascontiguousarray(self.weights[name + ending], np.float32)
            blocks = (self.weights[f"{name}.{i}{ending}"] for i in range(len(self.dilations)))
            return np.array(list(blocks), np.float32)

        names = ("front", "context", "project", "output")
        return tuple(layer(name, ending) for name in names for ending in ("", ".bias"))

    def scores(self, features: np.ndarray) -> np.ndarray:
        frames = len(features) // STRIDE
        stacked = features[: frames * STRIDE].reshape(frames, STRIDE * features.shape[1])
        scaled = np.ascontiguousarray(stacked * np.float32(INPUT_SCALE), np.float32)
        return forward(scaled, np.array(self.dilations), *self._layers)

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
