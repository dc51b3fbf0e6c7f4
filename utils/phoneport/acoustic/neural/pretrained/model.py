"""A model made with a pretrained encoder. It keeps all the weights that it needs."""

from dataclasses import dataclass
from typing import Any, ClassVar

from phoneport.acoustic.neural.encoder import Encoder
from phoneport.acoustic.neural.ensemble import TONE, Ensemble
from phoneport.acoustic.neural.model import BUNDLED
from phoneport.acoustic.neural.pretrained.encoder import Pretrained
from phoneport.acoustic.neural.pretrained.wav2vec2 import Wav2Vec2
from phoneport.acoustic.neural.pretrained.whisper import Whisper

PRETRAINED = "pretrained"
# By the `model_type` of a checkpoint's config.json.
FAMILIES: dict[str, type[Pretrained]] = {
    "whisper": Whisper,
    "wav2vec2": Wav2Vec2,
    "hubert": Wav2Vec2,
}


def encoder_of(config: dict[str, Any]) -> Pretrained:
    return FAMILIES[config["model_type"]](config)


@dataclass(frozen=True, eq=False, kw_only=True)
class PretrainedModel(Ensemble):
    """The pretrained network knows many voices, and the bundled one beside it many phones."""

    kind: ClassVar[str] = "pretrained"
    usual_shares: ClassVar[dict[str, float]] = {BUNDLED: 0.25, PRETRAINED: 0.8, TONE: 0.7}

    @classmethod
    def stored_encoder(cls, name: str, settings: dict[str, Any]) -> Encoder:
        if name == PRETRAINED:
            return encoder_of(settings["config"])
        return super().stored_encoder(name, settings)
