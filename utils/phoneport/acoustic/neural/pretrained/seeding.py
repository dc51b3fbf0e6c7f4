"""A first phone head for a pretrained encoder, from a network that knows the language."""

from collections.abc import Iterable

import numpy as np

from phoneport.acoustic.neural.model import Member
from phoneport.parallel import thread_map

_RIDGE = 0.03


def seeded(
    headless: Member, teacher: Member, speech: Iterable[tuple[np.ndarray, np.ndarray]]
) -> Member:
    """The head is the ridge regression of the teacher's scores on the encoder's frames.

    `speech` holds the teacher's features and the encoder's, for each of some utterances.
    """
    encode = headless.encoder.for_inference(headless.weights)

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
    head = {"output": solved[1:].T.copy(), "output.bias": solved[0]}
    return Member(headless.encoder, headless.weights | head)
