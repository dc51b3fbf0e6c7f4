"""The bundled encoder: a residual time-delay network on 40 mel bands."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from phoneport.acoustic.features import NETWORK_BANDS
from phoneport.acoustic.neural import forward
from phoneport.acoustic.neural.encoder import STRIDE, Encoder, Layers, Tensors, Weights

INPUT_SCALE = 0.3


@dataclass(frozen=True)
class TimeDelay(Encoder):
    """Each matrix has a bias named `NAME.bias`. The width is that of the weights."""

    dilations: tuple[int, ...]
    front_end = NETWORK_BANDS

    def _layers(self, affine: Callable, norm: Callable, bands: Any, keep: Any = None) -> Any:
        """The one description of the layers, which runs on numba's operations and on PyTorch's.

        `affine(name, x, d, rectified)` takes frames t - d, t and t + d, or frame t alone.
        """
        stacked = bands.reshape(*bands.shape[:-2], -1, STRIDE * bands.shape[-1])
        x = affine("front", stacked * INPUT_SCALE, 1, False)
        for i, dilation in enumerate(self.dilations):
            hidden = affine(f"context.{i}", norm(x), dilation, True)
            x = x + affine(f"project.{i}", hidden if keep is None else hidden * keep[i], 0, False)
        return norm(x)

    def for_inference(self, weights: Weights) -> Callable[[np.ndarray], np.ndarray]:
        wide = {name: np.ascontiguousarray(array, np.float32) for name, array in weights.items()}

        def affine(name: str, x: np.ndarray, dilation: int, rectified: bool) -> np.ndarray:
            return forward.affine(x, wide[name], wide[f"{name}.bias"], dilation, rectified)

        layers = partial(self._layers, affine, forward.layer_norm)
        return lambda bands: layers(np.asarray(bands[: len(bands) // STRIDE * STRIDE], np.float32))

    def for_training(self, weights: Tensors) -> Layers:
        from torch import Tensor
        from torch.nn import functional

        def affine(name: str, x: Tensor, dilation: int, rectified: bool) -> Tensor:
            weight, bias = weights[name], weights[f"{name}.bias"]
            x = x.to(weight.dtype)
            if dilation:
                # A channels-last 2-d convolution is the fastest form on CPUs, and copies nothing.
                kernel = weight.view(len(weight), 1, 3, -1).permute(0, 3, 1, 2)
                image = x.unsqueeze(1).permute(0, 3, 1, 2)
                out = functional.conv2d(image, kernel, bias, 1, (0, dilation), (1, dilation))
                out = out.permute(0, 2, 3, 1).squeeze(1)
            else:
                out = functional.linear(x, weight, bias)
            return out.relu() if rectified else out

        def norm(x: Tensor) -> Tensor:
            return functional.layer_norm(x, x.shape[-1:], eps=forward.NORM_EPSILON)

        return partial(self._layers, affine, norm)

    def distort(
        self, features: np.ndarray, random: np.random.Generator, strength: float, masking: float
    ) -> np.ndarray:
        from phoneport.acoustic.neural.augment import augment

        return augment(features, random, strength, masking)

    def dropout_units(self, weights: Tensors) -> tuple[int, int]:
        return len(self.dilations), len(weights["front"])
