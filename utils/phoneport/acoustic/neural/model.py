"""A network behind the acoustic interface: an encoder under a phone head."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import numpy as np

from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.neural.encoder import STRIDE, Encoder
from phoneport.acoustic.neural.forward import affine
from phoneport.acoustic.neural.time_delay import INPUT_SCALE, TimeDelay  # noqa: F401
from phoneport.phones import ipa

FRONT_END = TimeDelay.front_end
STATES = 2
HEAD = ("output", "output.bias")
_PREFIX = "weights."


@dataclass(frozen=True, eq=False, kw_only=True)
class NetworkModel(AcousticModel):
    """Two states a phone and 20 ms frames, so that a phone can be as short as 40 ms.

    `weights` holds the encoder's and the head's: `output` [pdfs, width] and `output.bias`.
    `articulation` [STATES, articulatory features, width + 1], if present, says how an output row
    and its bias change with a phone's features.
    """

    states: ClassVar[int] = STATES
    frame_shift: ClassVar[float] = 0.01 * STRIDE
    score_scale: ClassVar[float] = 1.0
    # Medians on dev data, against a GMM trained on an hour and against the onset of energy.
    early_by: ClassVar[tuple[float, float]] = (0.02, 0.035)

    weights: dict[str, np.ndarray]

    @property
    @abstractmethod
    def encoder(self) -> Encoder: ...

    @cached_property
    def frames(self) -> Callable[[np.ndarray], np.ndarray]:
        return self.encoder.for_inference(self.weights)

    @cached_property
    def _head(self) -> tuple[np.ndarray, np.ndarray]:
        rows, bias = (np.ascontiguousarray(self.weights[name], np.float32) for name in HEAD)
        return rows, bias

    def scores(self, features: np.ndarray) -> np.ndarray:
        return affine(self.frames(features), *self._head, 0, False)

    def parameters(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        return {"core": self.core}, {_PREFIX + name: array for name, array in self.weights.items()}

    @classmethod
    def fields_from(cls, header: dict[str, Any], arrays: dict[str, np.ndarray]) -> dict[str, Any]:
        weights = {k.removeprefix(_PREFIX): v for k, v in arrays.items() if k.startswith(_PREFIX)}
        return {"weights": weights, "core": tuple(header["core"])}


Model = TypeVar("Model", bound=NetworkModel)


@dataclass(frozen=True, eq=False, kw_only=True)
class NeuralModel(NetworkModel):
    """A network with the bundled kind of encoder."""

    kind: ClassVar[str] = "neural"
    dilations: tuple[int, ...]

    @property
    def encoder(self) -> TimeDelay:
        return TimeDelay(self.dilations)

    def parameters(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        header, arrays = super().parameters()
        return {"dilations": self.dilations, **header}, arrays

    @classmethod
    def fields_from(cls, header: dict[str, Any], arrays: dict[str, np.ndarray]) -> dict[str, Any]:
        return super().fields_from(header, arrays) | {"dilations": tuple(header["dilations"])}


def articulation(phone: str) -> np.ndarray:
    """[STATES, features]: the first state has the first segment's, the last has the last's."""
    return ipa.features(phone) * 0.25
