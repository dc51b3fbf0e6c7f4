"""What Whisper and wav2vec 2.0 share: transformer layers, run by transformers."""

import re
import threading
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from types import ModuleType
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from phoneport.acoustic.neural.encoder import STRIDE, Encoder, Layers, Tensors, Weights
from phoneport.acoustic.neural.model import HEAD
from phoneport.extras import require

if TYPE_CHECKING:
    from torch import Tensor
    from torch.nn import Module

# Speech is encoded in windows of at most this many frames, whose margins are context only.
WINDOW_FRAMES, MARGIN_FRAMES = 500, 15
_WINDOWS_AT_ONCE = 3
_BUILDING = threading.Lock()


def layer_number(name: str) -> int | None:
    """The transformer layer, from 0, that a weight belongs to."""
    found = re.search(r"(?:^|\.)layers\.(\d+)\.", name)
    return int(found[1]) if found else None


def windows(frames: int) -> tuple[int, np.ndarray]:
    """The length and the starts of the fewest equal windows that overlap by two margins."""
    overlap = 2 * MARGIN_FRAMES
    count = max(1, -(-(frames - overlap) // (WINDOW_FRAMES - overlap)))
    length = -(-(frames + (count - 1) * overlap) // count)
    return length, np.linspace(0, frames - length, count).round().astype(int)


@dataclass(frozen=True, eq=False)
class Pretrained(Encoder):
    """`config` is the checkpoint's, as transformers reads it. Weights keep their names."""

    config: dict[str, Any]
    # The keys of `config` that give the number of layers and their width.
    depth_key: ClassVar[str]
    width_key: ClassVar[str]
    chunks_a_thread = 4

    @abstractmethod
    def _module(self, transformers: ModuleType, config: Any) -> "Module": ...

    @abstractmethod
    def _encode(self, module: Any, own: "Tensor") -> "Tensor":
        """[chunks, frames, width] from [chunks, rows, bands]."""

    @property
    def depth(self) -> int:
        return int(self.config[self.depth_key])

    @property
    def width(self) -> int:
        return int(self.config[self.width_key])

    def lower_layers(self) -> Self:
        """Without the top third, which serves the task of pretraining more than it does phones."""
        # Whisper's own configs give the number under both names.
        kept = dict.fromkeys((self.depth_key, "num_hidden_layers"), self.depth - self.depth // 3)
        return replace(self, config=self.config | kept)

    @cached_property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        return {name: tuple(array.shape) for name, array in self.skeleton().state_dict().items()}

    @abstractmethod
    def check(self) -> None:
        """Raise ValueError if the module would not give a frame every 20 ms."""

    def skeleton(self, attention: str = "eager") -> "Module":
        """transformers' module, with shapes in the place of weights."""
        torch, transformers = (require(name, "pretrained") for name in ("torch", "transformers"))
        with _BUILDING:
            config = transformers.AutoConfig.for_model(**self.config, attn_implementation=attention)
            with torch.device("meta"):
                return self._module(transformers, config).eval()

    def for_training(self, weights: Tensors) -> Layers:

        own = {name: weight for name, weight in weights.items() if name not in HEAD}
        sample = next(iter(own.values()))
        # On a CPU, the fused kernel's backward pass is three times slower in bfloat16.
        learning = any(weight.requires_grad for weight in own.values())
        module = self.skeleton("eager" if learning and sample.is_cpu else "sdpa")
        module.requires_grad_(False)
        for name, weight in own.items():
            owner, _, attribute = name.rpartition(".")
            setattr(module.get_submodule(owner), attribute, weight)

        def layers(features: "Tensor", keep: "Tensor | None") -> "Tensor":
            frames = self._encode(module, features.to(sample.dtype))
            return frames if keep is None else frames * keep[0]

        return layers

    def for_inference(self, weights: Weights) -> Callable[[np.ndarray], np.ndarray]:
        from phoneport.acoustic.neural.network import Network, one_torch_thread, torch

        network = Network(weights, self, rates={})
        layers = network.layers

        def encode(features: np.ndarray) -> np.ndarray:
            out = np.empty((len(features) // STRIDE, self.width), np.float32)
            length, starts = windows(len(out))
            for first in range(0, len(starts) if len(out) else 0, _WINDOWS_AT_ONCE):
                some = starts[first : first + _WINDOWS_AT_ONCE]
                batch = np.stack([features[STRIDE * s : STRIDE * (s + length)] for s in some])
                with torch.no_grad(), one_torch_thread():
                    encoded = layers(network.tensor(batch), None).float().cpu().numpy()
                for start, frames in zip(some, encoded, strict=True):
                    margin = MARGIN_FRAMES if start else 0
                    out[start + margin : start + length] = frames[margin:]
            return out

        return encode

    def dropout_units(self, weights: Tensors) -> tuple[int, int]:
        return 1, self.width
