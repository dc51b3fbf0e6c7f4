"""A network whose encoder is a pretrained one. It keeps all the weights that it needs."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from phoneport.acoustic.neural.model import NetworkModel
from phoneport.acoustic.neural.pretrained.encoder import Pretrained
from phoneport.acoustic.neural.pretrained.wav2vec2 import Wav2Vec2
from phoneport.acoustic.neural.pretrained.whisper import Whisper

# By the `model_type` of a checkpoint's config.json.
FAMILIES: dict[str, type[Pretrained]] = {
    "whisper": Whisper,
    "wav2vec2": Wav2Vec2,
    "hubert": Wav2Vec2,
}


def encoder_of(config: dict[str, Any]) -> Pretrained:
    return FAMILIES[config["model_type"]](config)


@dataclass(frozen=True, eq=False, kw_only=True)
class PretrainedModel(NetworkModel):
    kind: ClassVar[str] = "pretrained"
    config: dict[str, Any]

    @property
    def encoder(self) -> Pretrained:
        return encoder_of(self.config)

    def parameters(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        header, arrays = super().parameters()
        return {"encoder": self.config, **header}, arrays

    @classmethod
    def fields_from(cls, header: dict[str, Any], arrays: dict[str, np.ndarray]) -> dict[str, Any]:
        own = {"config": header["encoder"], "front_end": encoder_of(header["encoder"]).front_end}
        return super().fields_from(header, arrays) | own
