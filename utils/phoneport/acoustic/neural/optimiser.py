"""AdamW, and Muon for the bundled encoder's blocks, with state that is plain arrays."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from functools import reduce

import numpy as np

from phoneport.acoustic.neural.network import Network, torch

_MOMENTUM, _SQUARE_MOMENTUM = 0.9, 0.98
# For each Newton-Schulz step, the a, b and c of ax + bx^3 + cx^5. Together they take singular
# values from 0.012 up to 1 into the range from 0.75 to 1.25.
_QUINTICS = ((7.866, -21.997, 15.602), (3.495, -2.521, 0.483), (2.532, -1.812, 0.409))
_HIDDEN = ("context", "project", "down", "up", "front")
_FUSED = torch.__version__ >= "2.4"
Gradients = Mapping[str, "torch.Tensor"]


def _orthogonalise(matrix: "torch.Tensor") -> "torch.Tensor":
    """Bring singular values near one. PyTorch has Muon only from 2.9 on."""
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonalise(matrix.T.contiguous()).T
    x = matrix / (matrix.norm() + 1e-12)
    gram = x @ x.T
    # A far tighter bound on the largest singular value than the matrix's own norm.
    square = gram.float().norm() + 1e-12
    x, gram = x / square.sqrt(), gram / square
    for number, (a, b, c) in enumerate(_QUINTICS):
        gram = x @ x.T if number else gram
        x = torch.addmm(x, torch.addmm(gram, gram, gram, beta=b, alpha=c), x, beta=a)
    return x


class Optimiser:
    def __init__(self, network: Network, orthogonal: bool, decay: float) -> None:
        self.network, self.decay, self.state = network, decay, {}
        for name, weight in network.weights.items():
            self.state[f"mean.{name}"] = torch.zeros_like(weight)
            if not (orthogonal and weight.ndim == 2 and name.startswith(_HIDDEN)):
                self.state[f"square.{name}"] = torch.zeros_like(weight)

    def arrays(self) -> dict[str, np.ndarray]:
        return {name: value.cpu().numpy() for name, value in self.state.items()}

    def restore(self, arrays: Mapping[str, np.ndarray]) -> None:
        self.state = {name: self.network.tensor(arrays[name]) for name in self.state}

    def step(self, parts: Sequence[Gradients], number: int, rate: float, pool: Executor) -> None:
        """Step `number`, from 1, down the sum of `parts`. An entry moves by about rate / 5."""
        # The function, unlike the class, lets each thread take some of the weights.
        from torch.optim.adamw import adamw

        @torch.no_grad()
        def update(name: str) -> None:
            weight, mean = self.network.weights[name], self.state[f"mean.{name}"]
            gradient = reduce(torch.add, (part[name] for part in parts)).float().contiguous()
            decay, size = self.decay * (weight.ndim == 2), rate * self.network.rates[name]
            if (square := self.state.get(f"square.{name}")) is None:
                direction = _orthogonalise(
                    mean.lerp_(gradient, 1 - _MOMENTUM).to(self.network.dtype)
                )
                weight.mul_(1 - size * decay).add_(
                    direction, alpha=-size * max(mean.shape) ** 0.5 / 5
                )
            else:
                done = weight.new_tensor(number - 1)
                adamw(
                    [weight], [gradient], [mean], [square], [], [done], fused=_FUSED, lr=size,
                    beta1=_MOMENTUM, beta2=_SQUARE_MOMENTUM, weight_decay=decay, eps=1e-8,
                    amsgrad=False, maximize=False,
                )  # fmt: skip
            self.network.working[name].copy_(weight)

        list(pool.map(update, self.network.weights))
