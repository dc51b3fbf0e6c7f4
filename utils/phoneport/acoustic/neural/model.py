"""Networks behind the acoustic interface. Each is an encoder under a phone head."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from phoneport.acoustic.features import side_by_side
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.neural.encoder import STRIDE, Encoder, under
from phoneport.acoustic.neural.forward import affine
from phoneport.acoustic.neural.hourglass import Hourglass
from phoneport.acoustic.neural.time_delay import INPUT_SCALE, TimeDelay  # noqa: F401
from phoneport.phones import ipa

FRONT_END = TimeDelay.front_end
STATES = 2
HEAD = ("output", "output.bias")
BUNDLED = "bundled"
_PREFIX = "weights."


@dataclass(frozen=True, eq=False)
class Member:
    """One network of a model.

    `weights` holds the encoder's and the head's: `output` [pdfs, width] and `output.bias`.
    `articulation` [STATES, articulatory features, width + 1], if present, says how an output row
    and its bias change with a phone's features.
    """

    encoder: Encoder
    weights: dict[str, np.ndarray]

    @cached_property
    def frames(self) -> Callable[[np.ndarray], np.ndarray]:
        return self.encoder.for_inference(self.weights)

    @cached_property
    def _head(self) -> tuple[np.ndarray, np.ndarray]:
        rows, bias = (np.ascontiguousarray(self.weights[name], np.float32) for name in HEAD)
        return rows, bias

    def scores(self, features: np.ndarray) -> np.ndarray:
        return affine(self.frames(features), *self._head, 0, False)

    def drawn_back(self, before: Mapping[str, np.ndarray], kept: float) -> "Member":
        """With only the share `kept` of its change from the weights `before`."""
        between = {
            name: (start + np.float16(kept) * (self.weights[name] - start)).astype(np.float16)
            for name, start in before.items()
        }
        return replace(self, weights=self.weights | between)


@dataclass(frozen=True, eq=False, kw_only=True)
class NetworkModel(AcousticModel):
    """Two states a phone and 20 ms frames, so that a phone can be as short as 40 ms."""

    states: ClassVar[int] = STATES
    frame_shift: ClassVar[float] = 0.01 * STRIDE
    score_scale: ClassVar[float] = 1.0
    # Medians on dev data, against a GMM trained on an hour and against the onset of energy.
    early_by: ClassVar[tuple[float, float]] = (0.02, 0.035)

    @property
    @abstractmethod
    def members(self) -> Mapping[str, Member]: ...

    @abstractmethod
    def with_members(self, members: Mapping[str, Member]) -> Self: ...

    @property
    def _is_hourglass(self) -> bool:
        """Those networks have flatter scores than the plain time-delay ones."""
        return isinstance(self.members[BUNDLED].encoder, Hourglass)

    @property
    def format_version(self) -> int:
        return 2 if self._is_hourglass else 1

    @property
    def guess_cost(self) -> float:
        return 80.0 if self._is_hourglass else super().guess_cost

    @property
    def least_margin(self) -> float:
        """In speech its best phone beats silence by more than this. Unless `made` says better."""
        return 4.4 if self._is_hourglass else 7.15

    @cached_property
    def columns(self) -> dict[str, slice]:
        """The columns of the features that each member reads."""
        widths = [member.encoder.front_end.dimension for member in self.members.values()]
        return dict(zip(self.members, side_by_side(widths), strict=True))

    def stretched(self, features: np.ndarray, tempo: float) -> np.ndarray:
        """The features of the same speech, said `tempo` times as fast."""
        rows = int(len(features) / tempo)
        parts = (
            member.encoder.stretch(features[:, self.columns[name]], tempo, rows)
            for name, member in self.members.items()
        )
        return np.hstack([*parts], dtype=np.float32)


def own_encoder(dilations: Sequence[int], coarse: Sequence[int] = ()) -> TimeDelay:
    return Hourglass(tuple(dilations), tuple(coarse)) if coarse else TimeDelay(tuple(dilations))


Model = TypeVar("Model", bound=NetworkModel)


@dataclass(frozen=True, eq=False, kw_only=True)
class NeuralModel(NetworkModel):
    """One network, with the bundled kind of encoder."""

    kind: ClassVar[str] = "neural"
    weights: dict[str, np.ndarray]
    dilations: tuple[int, ...]
    coarse: tuple[int, ...] = ()

    @property
    def encoder(self) -> TimeDelay:
        return own_encoder(self.dilations, self.coarse)

    @cached_property
    def members(self) -> dict[str, Member]:
        return {BUNDLED: Member(self.encoder, self.weights)}

    def with_members(self, members: Mapping[str, Member]) -> Self:
        return replace(self, weights=members[BUNDLED].weights)

    def scores(self, features: np.ndarray) -> np.ndarray:
        return self.members[BUNDLED].scores(features)

    def parameters(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        arrays = {_PREFIX + name: array for name, array in self.weights.items()}
        return {**asdict(self.encoder), "core": self.core}, arrays

    @classmethod
    def fields_from(cls, header: dict[str, Any], arrays: dict[str, np.ndarray]) -> dict[str, Any]:
        tuples = {key: tuple(header[key]) for key in ("dilations", "core")}
        coarse = tuple(header.get("coarse", ()))
        return {"weights": under(_PREFIX, arrays), "coarse": coarse, **tuples}


def articulation(phone: str) -> np.ndarray:
    """[STATES, features]: the first state has the first segment's, the last has the last's."""
    return ipa.features(phone) * 0.25
