"""The trainable twin of NeuralModel.scores, in PyTorch."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from phoneport.acoustic.neural.forward import NORM_EPSILON
from phoneport.acoustic.neural.model import FRONT_END, INPUT_SCALE, STRIDE
from phoneport.extras import require

if TYPE_CHECKING:
    import torch
else:
    torch = require("torch", "neural")

WIDTH = 256
DILATIONS = (1, 1, 2, 1, 2, 3, 1, 2)


def random_weights(
    outputs: int, seed: int, width: int = WIDTH, dilations: Sequence[int] = DILATIONS
) -> dict[str, np.ndarray]:
    random = np.random.default_rng(seed)
    shapes = {"front": (width, 3 * STRIDE * FRONT_END.bands, 1.0), "output": (outputs, width, 0.0)}
    for i in range(len(dilations)):
        shapes |= {f"context.{i}": (width, 3 * width, 1.0), f"project.{i}": (width, width, 0.3)}
    weights = {}
    for name, (rows, columns, gain) in shapes.items():
        weights[name] = gain * random.standard_normal((rows, columns)) / columns**0.5
        weights[f"{name}.bias"] = np.zeros(rows)
    return weights


def choose_device() -> "torch.device":
    return torch.device("cuda" if torch.cuda.is_available() else "cpu")


def has_fast_bfloat16(device: "torch.device") -> bool:
    if device.type == "cuda":
        return torch.cuda.is_bf16_supported()
    return bool(getattr(torch.cpu, "_is_avx512_bf16_supported", lambda: False)())


class Network:
    """With a [pdfs, parts] `design`, the output layer is `design` times the weights `output`."""

    def __init__(
        self,
        weights: Mapping[str, np.ndarray],
        dilations: Sequence[int],
        design: np.ndarray | None = None,
    ) -> None:
        self.device, self.dilations = choose_device(), tuple(dilations)
        self.weights = {
            name: self.tensor(array).requires_grad_()
            for name, array in weights.items()
            if name != "articulation"
        }
        self.design = None if design is None else self.tensor(design)
        self.dtype = torch.bfloat16 if has_fast_bfloat16(self.device) else torch.float32

    def tensor(self, array: np.ndarray) -> "torch.Tensor":
        return torch.tensor(array, dtype=torch.float32, device=self.device)

    def arrays(self) -> dict[str, np.ndarray]:
        return {name: weight.detach().cpu().numpy().copy() for name, weight in self.weights.items()}

    def _layer(self, name: str) -> tuple["torch.Tensor", "torch.Tensor"]:
        weight, bias = self.weights[name], self.weights[f"{name}.bias"]
        if name == "output" and self.design is not None:
            weight, bias = self.design @ weight, self.design @ bias
        return weight.to(self.dtype), bias.to(self.dtype)

    def _in_context(self, name: str, x: "torch.Tensor", dilation: int) -> "torch.Tensor":
        # A channels-last 2-d convolution is the fastest form on CPUs, and copies nothing.
        weight, bias = self._layer(name)
        kernel = weight.view(len(weight), 1, 3, -1).permute(0, 3, 1, 2)
        image = x.unsqueeze(1).permute(0, 3, 1, 2)
        out = torch.conv2d(image, kernel, bias, 1, (0, dilation), (1, dilation))
        return out.permute(0, 2, 3, 1).squeeze(1)

    def __call__(self, bands: np.ndarray, keep: np.ndarray | None = None) -> "torch.Tensor":
        """[chunks, frames / STRIDE, pdfs] from [chunks, frames, bands].

        `keep` [blocks, chunks, 1, width] scales hidden units for a whole chunk: dropout.
        """
        stacked = bands.reshape(len(bands), -1, STRIDE * bands.shape[2]) * INPUT_SCALE
        x = self._in_context("front", self.tensor(stacked).to(self.dtype), 1)
        for i, dilation in enumerate(self.dilations):
            hidden = self._in_context(f"context.{i}", _layer_norm(x), dilation).relu()
            if keep is not None:
                hidden = hidden * self.tensor(keep[i]).to(self.dtype)
            x = x + torch.nn.functional.linear(hidden, *self._layer(f"project.{i}"))
        return torch.nn.functional.linear(_layer_norm(x), *self._layer("output"))


def _layer_norm(x: "torch.Tensor") -> "torch.Tensor":
    return torch.nn.functional.layer_norm(x, x.shape[-1:], eps=NORM_EPSILON)
