"""What a network needs of its encoder, the part between the audio and the phone head."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from phoneport.acoustic.features import FrontEnd

if TYPE_CHECKING:
    from torch import Tensor

# Rows of features, 10 ms each, to one frame of any encoder.
STRIDE = 2
Weights = Mapping[str, np.ndarray]
Tensors = Mapping[str, "Tensor"]
# From [chunks, rows, dimension] and dropout's [blocks, chunks, 1, units], to frames.
Layers = Callable[["Tensor", "Tensor | None"], "Tensor"]


def under(prefix: str, arrays: Weights) -> dict[str, np.ndarray]:
    return {k.removeprefix(prefix): v for k, v in arrays.items() if k.startswith(prefix)}


def interpolate(rows: np.ndarray, places: np.ndarray) -> np.ndarray:
    places = places.clip(0, len(rows) - 1)
    below = places.astype(np.int64)
    share = (places - below).astype(np.float32)[:, None]
    return np.asarray(
        rows[below] * (1 - share) + rows[np.minimum(below + 1, len(rows) - 1)] * share
    )


@dataclass(frozen=True, eq=False)
class Encoder(ABC):
    """A front end and layers. The weights are the model's, and only the encoder can read them."""

    front_end: ClassVar[FrontEnd]
    chunks_a_thread: ClassVar[int] = 8

    @abstractmethod
    def for_inference(self, weights: Weights) -> Callable[[np.ndarray], np.ndarray]:
        """From [rows, dimension] to [rows // STRIDE, width] float32, in any number of threads."""

    @abstractmethod
    def for_training(self, weights: Tensors) -> Layers:
        """The same in PyTorch, reading these very tensors."""

    @abstractmethod
    def distort(
        self, features: np.ndarray, random: np.random.Generator, strength: float, masking: float
    ) -> np.ndarray:
        """The features as another voice, room and microphone might have given them."""

    def distort_keeping_tone(
        self, features: np.ndarray, random: np.random.Generator, strength: float, masking: float
    ) -> np.ndarray:
        return self.distort(features, random, strength, masking)

    def stretch(self, features: np.ndarray, tempo: float, rows: int) -> np.ndarray:
        """`rows` rows of the same speech, said `tempo` times as fast."""
        return interpolate(features, (np.arange(rows) + 0.5) * tempo - 0.5)

    @abstractmethod
    def dropout_units(self, weights: Tensors) -> tuple[int, int]:
        """The number of blocks that take dropout, and of units in each."""
