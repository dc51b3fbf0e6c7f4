"""The operations of our own encoders, so that one description of the layers serves two uses.

Inference runs on numba, one utterance at a time. Training runs on PyTorch, with chunks first.
"""

from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from phoneport.acoustic.neural import forward
from phoneport.acoustic.neural.encoder import Tensors, Weights

if TYPE_CHECKING:
    from torch import Tensor


class Operations(Protocol):
    def affine(self, name: str, x: Any, dilation: int = 0, rectified: bool = False) -> Any:
        """Of frames t - dilation, t and t + dilation, or of frame t alone."""

    def patches(self, name: str, x: Any) -> Any:
        """A rectified convolution of [frames, bands, channels], at every other band."""

    def norm(self, x: Any) -> Any: ...

    def paired(self, x: Any) -> Any:
        """Each two frames as one."""


class CompiledOperations:
    def __init__(self, weights: Weights) -> None:
        self.weights = {name: np.ascontiguousarray(w, np.float32) for name, w in weights.items()}

    def affine(
        self, name: str, x: np.ndarray, dilation: int = 0, rectified: bool = False
    ) -> np.ndarray:
        weights, bias = self.weights[name], self.weights[f"{name}.bias"]
        return forward.affine(x, weights, bias, dilation, rectified)

    def patches(self, name: str, x: np.ndarray) -> np.ndarray:
        weights, bias = self.weights[name], self.weights[f"{name}.bias"]
        return forward.patches(np.ascontiguousarray(x), weights, bias)

    def norm(self, x: np.ndarray) -> np.ndarray:
        return forward.layer_norm(x)

    def paired(self, x: np.ndarray) -> np.ndarray:
        even = np.vstack([x, x[-1:]]) if len(x) % 2 else x
        return even.reshape(len(even) // 2, 2 * x.shape[1])


class TorchOperations:
    """Channels-last 2-d convolutions are the fastest form on CPUs, and copy nothing."""

    def __init__(self, weights: Tensors) -> None:
        from torch.nn import functional

        self.weights, self.functional = weights, functional

    def _convolve(self, name: str, x: "Tensor", size: tuple[int, int], *how: Any) -> "Tensor":
        weight, bias = self.weights[name], self.weights[f"{name}.bias"]
        kernel = weight.view(len(weight), *size, -1).permute(0, 3, 1, 2)
        image = x.to(weight.dtype).contiguous().permute(0, 3, 1, 2)
        return self.functional.conv2d(image, kernel, bias, *how).permute(0, 2, 3, 1)

    def affine(
        self, name: str, x: "Tensor", dilation: int = 0, rectified: bool = False
    ) -> "Tensor":
        if dilation:
            out = self._convolve(name, x.unsqueeze(1), (1, 3), 1, (0, dilation), (1, dilation))
            out = out.squeeze(1)
        else:
            weight, bias = self.weights[name], self.weights[f"{name}.bias"]
            out = self.functional.linear(x.to(weight.dtype), weight, bias)
        return out.relu() if rectified else out

    def patches(self, name: str, x: "Tensor") -> "Tensor":
        margins = tuple(size // 2 for size in forward.PATCH)
        return self._convolve(name, x, forward.PATCH, (1, 2), margins).relu()

    def norm(self, x: "Tensor") -> "Tensor":
        return self.functional.layer_norm(x, x.shape[-1:], eps=forward.NORM_EPSILON)

    def paired(self, x: "Tensor") -> "Tensor":
        return x.reshape(len(x), x.shape[1] // 2, 2 * x.shape[2])
