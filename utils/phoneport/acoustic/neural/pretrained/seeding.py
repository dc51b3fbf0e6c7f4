"""Putting a pretrained encoder under the phone head of a network that knows the language."""

from collections.abc import Iterable
from dataclasses import fields

import numpy as np

from phoneport.acoustic import pitch
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.neural.encoder import Weights
from phoneport.acoustic.neural.model import HEAD, NetworkModel
from phoneport.acoustic.neural.network import random_weights
from phoneport.acoustic.neural.pretrained.encoder import TONE, TONE_NETWORK, TONE_WIDTH, Pretrained
from phoneport.acoustic.neural.pretrained.model import PretrainedModel
from phoneport.parallel import thread_map

_RIDGE = 0.03


def tone_weights() -> dict[str, np.ndarray]:
    tone = random_weights(0, 0, TONE_WIDTH, TONE_NETWORK.dilations, pitch.COLUMNS)
    return {TONE + name: tone[name].astype(np.float16) for name in tone if name not in HEAD}


def seeded(
    teacher: NetworkModel,
    encoder: Pretrained,
    weights: Weights,
    speech: Iterable[tuple[np.ndarray, np.ndarray]],
) -> PretrainedModel:
    """The head is the ridge regression of the teacher's scores on the encoder's frames.

    `speech` holds the teacher's features and the encoder's, for each of some utterances.
    """
    weights = {**weights, **tone_weights()}
    encode = encoder.for_inference(weights)

    def products(pair: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        scores, frames = teacher.scores(pair[0]), encode(pair[1])
        scores -= scores.mean(axis=1, keepdims=True)
        both = np.hstack([np.ones((len(frames), 1)), frames, scores])
        return np.asarray(both[:, : 1 + frames.shape[1]].T @ both)

    moments = sum(thread_map(products, speech), np.zeros(()))
    moments /= moments[0, 0]
    size = len(moments)
    spread = np.median(moments.diagonal()[1:] - moments[0, 1:size] ** 2)
    ridge = np.diag(np.append(0, np.full(size - 1, _RIDGE * spread)))
    solved = np.linalg.solve(moments[:, :size] + ridge, moments[:, size:]).astype(np.float32)
    common = {field.name: getattr(teacher, field.name) for field in fields(AcousticModel)}
    return PretrainedModel(
        **common | {"front_end": encoder.front_end},
        weights=weights | {"output": solved[1:].T.copy(), "output.bias": solved[0]},
        config=encoder.config,
    )
