"""Muon for the blocks' matrices and AdamW for the rest, with state that is plain arrays."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from phoneport.acoustic.neural.network import Network, torch

_MOMENTUM, _SQUARE_MOMENTUM = 0.9, 0.98
# Jordan et al.'s quintic for the Newton-Schulz iteration.
_QUINTIC = (3.4445, -4.775, 2.0315)
_NEWTON_STEPS = 4


def _orthogonalise(matrices: "torch.Tensor") -> "torch.Tensor":
    """Bring the singular values of each [rows, columns] matrix, rows <= columns, near one."""
    x = matrices / (matrices.norm(dim=(1, 2), keepdim=True) + 1e-12)
    a, b, c = _QUINTIC
    for _ in range(_NEWTON_STEPS):
        gram = x @ x.mT
        x = torch.baddbmm(x, torch.baddbmm(gram, gram, gram, beta=b, alpha=c), x, beta=a)
    return x


class Optimiser:
    def __init__(self, network: Network, orthogonal: bool, decay: float) -> None:
        self.network, self.decay = network, decay
        self.groups: dict[tuple[int, ...], list[str]] = defaultdict(list)
        self.state = {}
        for name, weight in network.weights.items():
            self.state[f"mean.{name}"] = torch.zeros_like(weight)
            if orthogonal and weight.ndim == 2 and name.startswith(("context", "project")):
                self.groups[tuple(weight.shape)].append(name)
            else:
                self.state[f"square.{name}"] = torch.zeros_like(weight)

    def arrays(self) -> dict[str, np.ndarray]:
        return {name: value.cpu().numpy() for name, value in self.state.items()}

    def restore(self, arrays: Mapping[str, np.ndarray]) -> None:
        self.state = {name: self.network.tensor(arrays[name]) for name in self.state}

    def step(self, number: int, rate: float) -> None:
        """Step `number`, counted from 1. An entry moves by about rate / 5, as Adam's do."""
        weights = self.network.weights
        with torch.no_grad():
            for name, weight in weights.items():
                assert weight.grad is not None
                mean = self.state[f"mean.{name}"].lerp_(weight.grad, 1 - _MOMENTUM)
                if self.decay and weight.ndim == 2:
                    weight.mul_(1 - rate * self.decay)
                if (square := self.state.get(f"square.{name}")) is not None:
                    square.lerp_(weight.grad.square(), 1 - _SQUARE_MOMENTUM)
                    size = rate * (1 - _SQUARE_MOMENTUM**number) ** 0.5 / (1 - _MOMENTUM**number)
                    weight.addcdiv_(mean, square.sqrt().add_(1e-9), value=-size)
                weight.grad = None
            for shape, names in self.groups.items():
                means = torch.stack([self.state[f"mean.{n}"].to(self.network.dtype) for n in names])
                for name, direction in zip(names, _orthogonalise(means), strict=True):
                    weights[name].add_(direction, alpha=-0.2 * rate * shape[1] ** 0.5)
