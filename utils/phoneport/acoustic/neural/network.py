"""An encoder and its phone head, as PyTorch trains them."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from phoneport.acoustic.neural.encoder import Encoder, Layers
from phoneport.acoustic.neural.hourglass import Hourglass
from phoneport.acoustic.neural.model import HEAD
from phoneport.acoustic.neural.time_delay import TimeDelay
from phoneport.extras import require

if TYPE_CHECKING:
    import torch
else:
    torch = require("torch", "neural")

WIDTH, ENCODER = 256, Hourglass()


def random_weights(
    outputs: int, seed: int, width: int = WIDTH, encoder: TimeDelay | Sequence[int] = ENCODER
) -> dict[str, np.ndarray]:
    encoder = encoder if isinstance(encoder, TimeDelay) else TimeDelay(tuple(encoder))
    random, weights = np.random.default_rng(seed), {}
    shapes = encoder.shapes(width) | {"output": (outputs, width, 0.0)}
    for name, (rows, columns, gain) in shapes.items():
        weights[name] = gain * random.standard_normal((rows, columns)) / columns**0.5
        weights[f"{name}.bias"] = np.zeros(rows)
    return weights


def choose_device(large: bool = False) -> "torch.device":
    """Apple's MPS is for `large` encoders: the bundled one has too little work for it."""
    if torch.cuda.is_available():
        return torch.device("cuda")
    return torch.device("mps" if large and torch.backends.mps.is_available() else "cpu")


def has_fast_bfloat16(device: "torch.device") -> bool:
    if device.type == "cuda":
        return torch.cuda.is_bf16_supported()
    supported = getattr(torch.cpu, "_is_avx512_bf16_supported", lambda: False)
    return device.type == "cpu" and bool(supported())


@contextmanager
def one_torch_thread() -> Iterator[None]:
    """For work that `thread_map` shares out. Only the main thread gets its setting back."""
    if (before := torch.get_num_threads()) > 1:
        torch.set_num_threads(1)
    try:
        yield
    finally:
        if before > 1 and threading.current_thread() is threading.main_thread():
            torch.set_num_threads(before)


class Network:
    """With a [pdfs, parts] `design`, the output layer is `design` times the weights `output`.

    `rates` names the weights that are trained, each with a factor for the learning rate; by
    default all are. Dilations in the place of an encoder mean a plain `TimeDelay`.
    """

    def __init__(
        self,
        weights: Mapping[str, np.ndarray],
        encoder: Encoder | Sequence[int],
        design: np.ndarray | None = None,
        rates: Mapping[str, float] | None = None,
    ) -> None:
        self.encoder = encoder if isinstance(encoder, Encoder) else TimeDelay(tuple(encoder))
        self.device = choose_device(large=not isinstance(self.encoder, TimeDelay))
        self.given = {name: array for name, array in weights.items() if name != "articulation"}
        self.rates = dict.fromkeys(self.given, 1.0) if rates is None else rates
        self.weights = {name: self.tensor(weights[name]).requires_grad_() for name in self.rates}
        self.design = None if design is None else self.tensor(design)
        self.dtype = torch.bfloat16 if has_fast_bfloat16(self.device) else torch.float32

    def tensor(self, array: np.ndarray) -> "torch.Tensor":
        return torch.tensor(array, dtype=torch.float32, device=self.device)

    def arrays(self) -> dict[str, np.ndarray]:
        return {name: weight.detach().cpu().numpy().copy() for name, weight in self.weights.items()}

    @cached_property
    def working(self) -> dict[str, "torch.Tensor"]:
        """The weights that are computed with, in `dtype`. The optimiser keeps them up to date."""

        def copy(name: str) -> "torch.Tensor":
            trained = name in self.weights
            weight = self.weights[name] if trained else self.tensor(self.given[name])
            return (
                weight
                if name in HEAD
                else torch.nn.Parameter(weight.detach().to(self.dtype), trained)
            )

        return {name: copy(name) for name in self.given}

    @cached_property
    def layers(self) -> Layers:
        return self.encoder.for_training(self.working)

    def __call__(self, bands: np.ndarray, keep: np.ndarray | None = None) -> "torch.Tensor":
        """[chunks, frames / STRIDE, pdfs] from [chunks, frames, bands].

        `keep` [blocks, chunks, 1, width] scales hidden units for a whole chunk: dropout.
        """
        factors = None if keep is None else self.tensor(keep).to(self.dtype)
        head = (
            self.weights[n] if self.design is None else self.design @ self.weights[n] for n in HEAD
        )
        frames = self.layers(self.tensor(bands), factors)
        return torch.nn.functional.linear(frames, *(part.to(self.dtype) for part in head))
