"""Models of several networks, which are trained apart so that their errors differ."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self

import numpy as np

from phoneport.acoustic.features import JoinedFrontEnd
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.neural.encoder import Encoder, under
from phoneport.acoustic.neural.model import BUNDLED, Member, NetworkModel, own_encoder
from phoneport.acoustic.neural.tone import PitchNetwork

TONE = "tone"


def _made_of(networks: Mapping[str, Member]) -> dict[str, Any]:
    parts = tuple(network.encoder.front_end for network in networks.values())
    return {
        "networks": dict(networks),
        "front_end": JoinedFrontEnd(rate=parts[0].rate, parts=parts),
    }


@dataclass(frozen=True, eq=False, kw_only=True)
class Ensemble(NetworkModel):
    """The sum of its networks' scores, each times its share.

    As it stands, it is for languages with tone: the bundled network, and one that hears only pitch.
    """

    kind: ClassVar[str] = "tonal"
    usual_shares: ClassVar[dict[str, float]] = {BUNDLED: 1.0, TONE: 0.7}
    networks: dict[str, Member]
    shares: dict[str, float]

    @classmethod
    def like(cls, model: AcousticModel, networks: Mapping[str, Member]) -> Self:
        common = {field.name: getattr(model, field.name) for field in fields(AcousticModel)}
        shares = {name: cls.usual_shares[name] for name in networks}
        return cls(**common | _made_of(networks), shares=shares)

    @classmethod
    def stored_encoder(cls, name: str, settings: dict[str, Any]) -> Encoder:
        if name == TONE:
            return PitchNetwork(tuple(settings["dilations"]))
        return own_encoder(settings["dilations"], settings.get("coarse", ()))

    @property
    def members(self) -> dict[str, Member]:
        return self.networks

    @property
    def format_version(self) -> int:
        return 2 if self.kind == Ensemble.kind else super().format_version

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
            name: Member(cls.stored_encoder(name, settings), under(f"{name}.", arrays))
            for name, settings in header["networks"].items()
        }
        shares = {name: settings["share"] for name, settings in header["networks"].items()}
        return _made_of(networks) | {"shares": shares}
