"""How much of an encoder can be trained in this computer's memory."""

import math
from pathlib import Path

from phoneport.acoustic.neural.network import choose_device, torch
from phoneport.acoustic.neural.pretrained.encoder import Pretrained, layer_number
from phoneport.errors import InputError
from phoneport.extras import require

# Of all the memory, not of what is free: a resumed run must train the same layers.
_USABLE_SHARE = 0.7
_LIBRARIES_AND_SPEECH = 1.3e9
# Every weight is stored and has a working copy. One that is trained also has its exact value, two
# moments, two threads' gradients, and copies for the checkpoint and the result.
_BYTES_A_WEIGHT, _MORE_IF_TRAINED = 8, 28
_ACTIVATION_BYTES_A_UNIT = 70_000
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def installed_bytes() -> int:
    """The least of the computer's memory, its container's and its GPU's."""
    limits = [require("psutil", "pretrained").virtual_memory().total]
    for path in map(Path, _CONTAINER_LIMITS):
        if path.is_file() and (text := path.read_text().strip()).isdecimal():
            limits.append(int(text))
    if (device := choose_device(large=True)).type == "cuda":
        limits.append(torch.cuda.get_device_properties(device).total_memory)
    return int(min(limits))


def bytes_to_train(encoder: Pretrained, layers: int) -> float:
    """An estimate, for training the top `layers`."""
    sizes = [(layer_number(name), math.prod(shape)) for name, shape in encoder.shapes.items()]
    lowest = encoder.depth - layers
    trained = sum(size for layer, size in sizes if layer is not None and layer >= lowest)
    weights = _BYTES_A_WEIGHT * sum(size for _, size in sizes) + _MORE_IF_TRAINED * trained
    return _LIBRARIES_AND_SPEECH + weights + _ACTIVATION_BYTES_A_UNIT * encoder.width * layers


def layers_to_train(encoder: Pretrained) -> int:
    """How many of the top layers fit. The lowest is never trained: that gains nothing."""
    installed = installed_bytes()
    for layers in range(max(1, encoder.depth - 1), 0, -1):
        if bytes_to_train(encoder, layers) <= _USABLE_SHARE * installed:
            return layers
    weights = sum(map(math.prod, encoder.shapes.values()))
    raise InputError(
        f"training even one layer of this encoder of {weights / 1e6:.0f} M weights takes a "
        f"computer with {bytes_to_train(encoder, 1) / _USABLE_SHARE / 2**30:.1f} GB of memory, "
        f"and this one has {installed / 2**30:.1f} GB",
        remedy="Choose a smaller encoder, such as whisper-base",
    )
