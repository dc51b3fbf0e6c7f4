"""Muon for the blocks' matrices and AdamW for the rest, with state that is plain arrays."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from functools import reduce

import numpy as np

from phoneport.acoustic.neural.network import Network, torch

_MOMENTUM, _SQUARE_MOMENTUM = 0.9, 0.98
# Jordan et al.'s quintic for the Newton-Schulz iteration.
_QUINTIC = (3.4445, -4.775, 2.0315)
_NEWTON_STEPS = 4
_MATRICES_A_THREAD = 4
Gradients = Mapping[str, "torch.Tensor"]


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
        self.network, self.decay, self._working = network, decay, network.working
        by_shape: dict[tuple[int, ...], list[str]] = defaultdict(list)
        self.state, self._adam = {}, []
        for name, weight in network.weights.items():
            self.state[f"mean.{name}"] = torch.zeros_like(weight)
            if orthogonal and weight.ndim == 2 and name.startswith(("context", "project")):
                by_shape[tuple(weight.shape)].append(name)
            else:
                self.state[f"square.{name}"] = torch.zeros_like(weight)
                self._adam.append(name)
        self._muon = [
            names[first : first + _MATRICES_A_THREAD]
            for names in by_shape.values()
            for first in range(0, len(names), _MATRICES_A_THREAD)
        ]

    def arrays(self) -> dict[str, np.ndarray]:
        return {name: value.cpu().numpy() for name, value in self.state.items()}

    def restore(self, arrays: Mapping[str, np.ndarray]) -> None:
        self.state = {name: self.network.tensor(arrays[name]) for name in self.state}

    def step(self, parts: Sequence[Gradients], number: int, rate: float, pool: Executor) -> None:
        """Step `number`, counted from 1, down the sum of `parts`.

        An entry moves by about rate / 5, as Adam's do.
        """
        weights, state = self.network.weights, self.state

        def remember(name: str) -> "torch.Tensor":
            gradient = reduce(torch.add, (part[name].float() for part in parts))
            state[f"mean.{name}"].lerp_(gradient, 1 - _MOMENTUM)
            if self.decay and weights[name].ndim == 2:
                weights[name].mul_(1 - rate * self.decay)
            return gradient

        @torch.no_grad()
        def muon(names: Sequence[str]) -> None:
            for name in names:
                remember(name)
            means = torch.stack([state[f"mean.{name}"].to(self.network.dtype) for name in names])
            for name, direction in zip(names, _orthogonalise(means), strict=True):
                weights[name].add_(direction, alpha=-0.2 * rate * means.shape[2] ** 0.5)

        @torch.no_grad()
        def adam() -> None:
            size = rate * (1 - _SQUARE_MOMENTUM**number) ** 0.5 / (1 - _MOMENTUM**number)
            for name in self._adam:
                square = state[f"square.{name}"].lerp_(
                    remember(name).square(), 1 - _SQUARE_MOMENTUM
                )
                weights[name].addcdiv_(state[f"mean.{name}"], square.sqrt().add_(1e-9), value=-size)

        for job in [*(pool.submit(muon, names) for names in self._muon), pool.submit(adam)]:
            job.result()
        with torch.no_grad():
            for name, weight in weights.items():
                self._working[name].copy_(weight)
