"""The bundled encoder. Most of its blocks work on 40 ms frames, at half the cost."""

from dataclasses import dataclass
from typing import Any

from phoneport.acoustic.neural.encoder import STRIDE
from phoneport.acoustic.neural.forward import PATCH
from phoneport.acoustic.neural.operations import Operations
from phoneport.acoustic.neural.time_delay import INPUT_SCALE, Shapes, TimeDelay, block, block_shapes

_CHANNELS = (STRIDE, 32, 48)


@dataclass(frozen=True)
class Hourglass(TimeDelay):
    """Two convolutions over time and frequency, which treat higher and lower voices alike; the
    first of the `dilations` blocks; the `coarse` blocks; and the other `dilations` blocks.
    """

    dilations: tuple[int, ...] = (1, 1, 2, 1)
    coarse: tuple[int, ...] = (1, 1, 2, 1, 1)

    def shapes(self, width: int) -> Shapes:
        wide, area = width * 5 // 4, PATCH[0] * PATCH[1]
        shapes = super().shapes(width) | {
            "patches.0": (_CHANNELS[1], area * _CHANNELS[0], 1.4),
            "patches.1": (_CHANNELS[2], area * _CHANNELS[1], 1.4),
            "front": (width, self.front_end.dimension // 4 * _CHANNELS[2], 1.4),
            "down": (wide, 2 * width, 1.0),
            "up": (2 * width, wide, 1.0),
        }
        for number in range(len(self.coarse)):
            shapes |= block_shapes(len(self.dilations) + number, wide)
        return shapes

    def _layers(self, ops: Operations, bands: Any, keep: Any = None) -> Any:
        *chunks, rows, width = bands.shape
        frames = rows // STRIDE
        x = (bands * INPUT_SCALE).reshape(*chunks, frames, STRIDE, width).swapaxes(-1, -2)
        x = ops.patches("patches.1", ops.patches("patches.0", x))
        x = ops.affine("front", x.reshape(*chunks, frames, x.shape[-2] * x.shape[-1]))
        x = block(ops, 0, self.dilations[0], x, keep)
        slow = ops.affine("down", ops.paired(x))
        for number, dilation in enumerate(self.coarse, len(self.dilations)):
            slow = block(ops, number, dilation, slow, keep)
        heard = ops.affine("up", ops.norm(slow))
        x = x + heard.reshape(*chunks, 2 * heard.shape[-2], x.shape[-1])[..., :frames, :]
        for number, dilation in enumerate(self.dilations[1:], 1):
            x = block(ops, number, dilation, x, keep)
        return ops.norm(x)
