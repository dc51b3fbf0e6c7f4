"""Reading an encoder from a Hugging Face checkpoint. Nothing in it is unpickled or run."""

import json
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from phoneport.acoustic.neural.model import Member
from phoneport.acoustic.neural.pretrained import hub
from phoneport.acoustic.neural.pretrained.encoder import Pretrained
from phoneport.acoustic.neural.pretrained.memory import layers_to_train
from phoneport.acoustic.neural.pretrained.model import FAMILIES, encoder_of
from phoneport.errors import InputError
from phoneport.extras import require
from phoneport.formats.text.lines import read_text

_PREFIXES = ("model.encoder.", "encoder.", "wav2vec2.", "hubert.", "")
_OLDER_NAMES = {
    "parametrizations.weight.original0": "weight_g",
    "parametrizations.weight.original1": "weight_v",
}
# These would choose code to run, or a precision, for us.
_IGNORED = ("auto_map", "attn_implementation", "_attn_implementation", "dtype", "torch_dtype")
_AGAIN = "Download or copy the checkpoint again"


@dataclass(frozen=True, eq=False)
class Checkpoint:
    name: str
    network: Member


def _read_config(path: Path) -> Pretrained:
    """Refuses an encoder that cannot be used, or cannot be trained in this computer's memory."""
    if not path.is_file():
        remedy = f"Give a folder with {hub.CONFIG} and model.safetensors"
        raise InputError(f"is not a checkpoint: it has no {path.name}", path.parent, remedy=remedy)
    try:
        config = {k: v for k, v in json.loads(read_text(path)).items() if k not in _IGNORED}
    except (ValueError, AttributeError):
        raise InputError("is truncated or damaged", path, remedy=_AGAIN) from None
    if (family := str(config.get("model_type"))) not in FAMILIES:
        remedy = "Choose one of Whisper, wav2vec 2.0, XLS-R, MMS or HuBERT"
        raise InputError(f"describes a model of the type {family!r}", path, remedy=remedy)
    try:
        encoder = encoder_of(config).lower_layers()
        encoder.check()
        layers_to_train(encoder)
    except InputError:
        raise
    # transformers checks a config with errors of many kinds.
    except Exception as error:
        cause = f"describes no usable encoder ({' '.join(str(error).split())[:200]})"
        raise InputError(cause, path, remedy="Choose another checkpoint") from None
    return encoder


def _read_weights(folder: Path, encoder: Pretrained) -> dict[str, np.ndarray]:
    safetensors = require("safetensors", "pretrained")
    if not (files := hub.weight_files(os.listdir(folder))):
        cause = "has no model.safetensors, or lacks one of its parts"
        remedy = "Other kinds of weights can run code, so convert them to safetensors first"
        raise InputError(cause, folder, remedy=remedy)
    shapes, weights = encoder.shapes, {}
    wanted: dict[str, str] = {}
    for name in shapes:
        spellings = {name, *(name.replace(new, old) for new, old in _OLDER_NAMES.items())}
        wanted |= {prefix + spelling: name for prefix in _PREFIXES for spelling in spellings}
    for path in (folder / file for file in files):
        try:
            with safetensors.safe_open(path, "pt") as stored:
                for key in wanted.keys() & stored.keys():
                    weights[wanted[key]] = stored.get_tensor(key).half().numpy().copy()
        except safetensors.SafetensorError:
            raise InputError("is truncated or damaged", path, remedy=_AGAIN) from None
    for name, shape in shapes.items():
        if name not in weights or weights[name].shape != shape:
            cause = f"has no weight {name} of the shape that its {hub.CONFIG} describes"
            raise InputError(cause, folder, remedy=_AGAIN)
        if not np.isfinite(weights[name]).all():
            raise InputError(f"has a weight {name} that is out of range", folder, remedy=_AGAIN)
    return {name: weights[name] for name in shapes}


def read_checkpoint(name: str | os.PathLike[str]) -> Checkpoint:
    """`name` is a short name, a Hugging Face id or a folder."""
    for package in ("transformers", "torch"):
        require(package, "pretrained")
    folder = hub.locate(name, _read_config)
    encoder = _read_config(folder / hub.CONFIG)
    label = Path(name).resolve().name if Path(name).exists() else str(name)
    network = Member(encoder, _read_weights(folder, encoder))
    return Checkpoint(hub.SHORT_NAMES.get(str(name), label), network)
