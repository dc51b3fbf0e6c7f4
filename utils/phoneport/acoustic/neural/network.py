"""An encoder and its phone head, as PyTorch trains them."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from phoneport.acoustic.neural.encoder import STRIDE, Encoder, Layers
from phoneport.acoustic.neural.model import FRONT_END, HEAD
from phoneport.acoustic.neural.time_delay import TimeDelay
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
    """With a [pdfs, parts] `design`, the output layer is `design` times the weights `output`.

    Dilations in the place of an encoder mean the bundled kind.
    """

    def __init__(
        self,
        weights: Mapping[str, np.ndarray],
        encoder: Encoder | Sequence[int],
        design: np.ndarray | None = None,
    ) -> None:
        self.device = choose_device()
        self.encoder = encoder if isinstance(encoder, Encoder) else TimeDelay(tuple(encoder))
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

    @cached_property
    def _layers(self) -> tuple[dict[str, "torch.Tensor"], Layers]:
        copies = {
            name: weight if name in HEAD else weight.detach().to(self.dtype).requires_grad_()
            for name, weight in self.weights.items()
        }
        return copies, self.encoder.for_training(copies)

    @property
    def working(self) -> dict[str, "torch.Tensor"]:
        """The weights that are computed with, in `dtype`. The optimiser keeps them up to date."""
        return self._layers[0]

    def __call__(self, bands: np.ndarray, keep: np.ndarray | None = None) -> "torch.Tensor":
        """[chunks, frames / STRIDE, pdfs] from [chunks, frames, bands].

        `keep` [blocks, chunks, 1, width] scales hidden units for a whole chunk: dropout.
        """
        factors = None if keep is None else self.tensor(keep).to(self.dtype)
        head = (
            self.weights[n] if self.design is None else self.design @ self.weights[n] for n in HEAD
        )
        frames = self._layers[1](self.tensor(bands), factors)
        return torch.nn.functional.linear(frames, *(part.to(self.dtype) for part in head))
