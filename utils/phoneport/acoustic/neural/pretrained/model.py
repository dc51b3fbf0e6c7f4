"""A model made with a pretrained encoder. It keeps all the weights that it needs."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self

import numpy as np

from phoneport.acoustic.features import JoinedFrontEnd
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.neural.encoder import Encoder, under
from phoneport.acoustic.neural.model import BUNDLED, Member, NetworkModel
from phoneport.acoustic.neural.pretrained.encoder import Pretrained
from phoneport.acoustic.neural.pretrained.wav2vec2 import Wav2Vec2
from phoneport.acoustic.neural.pretrained.whisper import Whisper
from phoneport.acoustic.neural.time_delay import TimeDelay
from phoneport.acoustic.neural.tone import PitchNetwork

PRETRAINED, TONE = "pretrained", "tone"
SHARES = {BUNDLED: 0.25, PRETRAINED: 0.8, TONE: 0.7}
# By the `model_type` of a checkpoint's config.json.
FAMILIES: dict[str, type[Pretrained]] = {
    "whisper": Whisper,
    "wav2vec2": Wav2Vec2,
    "hubert": Wav2Vec2,
}


def encoder_of(config: dict[str, Any]) -> Pretrained:
    return FAMILIES[config["model_type"]](config)


def _stored_encoder(name: str, settings: dict[str, Any]) -> Encoder:
    if name == PRETRAINED:
        return encoder_of(settings["config"])
    return (PitchNetwork if name == TONE else TimeDelay)(tuple(settings["dilations"]))


def _made_of(networks: Mapping[str, Member]) -> dict[str, Any]:
    parts = tuple(network.encoder.front_end for network in networks.values())
    return {
        "networks": dict(networks),
        "front_end": JoinedFrontEnd(rate=parts[0].rate, parts=parts),
    }


@dataclass(frozen=True, eq=False, kw_only=True)
class PretrainedModel(NetworkModel):
    """The sum of its networks' scores, each times its share.

    They are trained apart, so their errors differ: the pretrained one knows many voices, the
    bundled one knows many phones, and a third, for languages with tone, hears only pitch.
    """

    kind: ClassVar[str] = "pretrained"
    networks: dict[str, Member]
    shares: dict[str, float]

    @classmethod
    def like(cls, model: AcousticModel, networks: Mapping[str, Member]) -> Self:
        common = {field.name: getattr(model, field.name) for field in fields(AcousticModel)}
        return cls(**common | _made_of(networks), shares={name: SHARES[name] for name in networks})

    @property
    def members(self) -> dict[str, Member]:
        return self.networks

    def with_members(self, members: Mapping[str, Member]) -> Self:
        return replace(self, networks=dict(members))

    def scores(self, features: np.ndarray) -> np.ndarray:
        each = (
            np.float32(self.shares[name]) * network.scores(features[:, self.columns[name]])
            for name, network in self.networks.items()
        )
        return np.asarray(sum(each))

    def parameters(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        described = {}
        arrays: dict[str, np.ndarray] = {}
        for name, network in self.networks.items():
            settings = {f.name: getattr(network.encoder, f.name) for f in fields(network.encoder)}
            described[name] = {"share": self.shares[name], **settings}
            arrays |= {f"{name}.{key}": array for key, array in network.weights.items()}
        return {"networks": described}, arrays

    @classmethod
    def fields_from(cls, header: dict[str, Any], arrays: dict[str, np.ndarray]) -> dict[str, Any]:
        networks = {
            name: Member(_stored_encoder(name, settings), under(f"{name}.", arrays))
            for name, settings in header["networks"].items()
        }
        shares = {name: settings["share"] for name, settings in header["networks"].items()}
        return _made_of(networks) | {"shares": shares}
