"""The bundled kind of encoder: residual time-delay blocks on 40 mel bands."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from phoneport.acoustic.features import NETWORK_BANDS
from phoneport.acoustic.neural.encoder import STRIDE, Encoder, Layers, Tensors, Weights
from phoneport.acoustic.neural.operations import CompiledOperations, Operations, TorchOperations

INPUT_SCALE = 0.3
# For each matrix: its rows, its columns, and the gain of its random start.
Shapes = dict[str, tuple[int, int, float]]


def block(ops: Operations, number: int, dilation: int, x: Any, keep: Any) -> Any:
    hidden = ops.affine(f"context.{number}", ops.norm(x), dilation, True)
    if keep is not None:
        hidden = hidden * keep[number][..., : hidden.shape[-1]]
    return x + ops.affine(f"project.{number}", hidden)


def block_shapes(number: int, width: int) -> Shapes:
    return {f"context.{number}": (width, 3 * width, 1.0), f"project.{number}": (width, width, 0.3)}


@dataclass(frozen=True)
class TimeDelay(Encoder):
    """Each matrix has a bias named `NAME.bias`. The width is that of the weights."""

    dilations: tuple[int, ...]
    front_end = NETWORK_BANDS

    def shapes(self, width: int) -> Shapes:
        shapes = {"front": (width, 3 * STRIDE * self.front_end.dimension, 1.0)}
        for number in range(len(self.dilations)):
            shapes |= block_shapes(number, width)
        return shapes

    def _layers(self, ops: Operations, bands: Any, keep: Any = None) -> Any:
        stacked = bands.reshape(*bands.shape[:-2], -1, STRIDE * bands.shape[-1])
        x = ops.affine("front", stacked * INPUT_SCALE, 1)
        for number, dilation in enumerate(self.dilations):
            x = block(ops, number, dilation, x, keep)
        return ops.norm(x)

    def for_inference(self, weights: Weights) -> Callable[[np.ndarray], np.ndarray]:
        layers = partial(self._layers, CompiledOperations(weights))
        return lambda bands: layers(np.asarray(bands[: len(bands) // STRIDE * STRIDE], np.float32))

    def for_training(self, weights: Tensors) -> Layers:
        return partial(self._layers, TorchOperations(weights))

    def distort(
        self, features: np.ndarray, random: np.random.Generator, strength: float, masking: float
    ) -> np.ndarray:
        from phoneport.acoustic.neural.augment import augment

        return augment(features, random, strength, masking)

    def distort_keeping_tone(
        self, features: np.ndarray, random: np.random.Generator, strength: float, masking: float
    ) -> np.ndarray:
        from phoneport.acoustic.neural.augment import augment

        return augment(features, random, strength, masking, keep_pitch=True)

    def dropout_units(self, weights: Tensors) -> tuple[int, int]:
        widths = [len(weights[name]) for name in weights if name.startswith("context")]
        return len(widths) // 2, max(widths)  # the biases are among them
