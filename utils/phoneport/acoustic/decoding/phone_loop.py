"""Phone recognition with the model's n-gram, and the tuning of its two weights."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import TypeVar

import numpy as np
from rapidfuzz.distance import Levenshtein

from phoneport.acoustic.decoding.graph import compile_graph, ngram_graph
from phoneport.acoustic.decoding.viterbi import Alignment, best_path
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.training_set import Example
from phoneport.parallel import thread_map

Model = TypeVar("Model", bound=AcousticModel)
# In units of the n-gram's log probability.
BEAM = 12.0


class PhoneDecoder:
    def __init__(self, model: AcousticModel) -> None:
        self.model = model
        loop = ngram_graph(model.ngram, model.lm_weight, model.phone_penalty)
        if model.core:
            allowed = {0, *(model.phone_ids[phone] for phone in model.core)}
            loop.units = [unit for unit in loop.units if unit[2] in allowed]
        self.graph = compile_graph(loop, model)

    def __call__(self, scores: np.ndarray) -> Alignment | None:
        """None only for audio shorter than one phone."""
        transitions, beam = self.model.transitions, BEAM * self.model.lm_weight
        return best_path(self.graph, scores, transitions, beam) or best_path(
            self.graph, scores, transitions
        )


def decode(model: AcousticModel, features: Iterable[np.ndarray]) -> Iterator[Alignment | None]:
    decoder = PhoneDecoder(model)
    return thread_map(lambda matrix: decoder(model.scores(matrix)), features)


def spoken_phones(model: AcousticModel, path: Alignment | None) -> list[str]:
    return [model.phones[phone] for phone in path.phones if phone] if path else []


def count_errors(
    model: AcousticModel,
    examples: Sequence[Example],
    scores: Sequence[np.ndarray],
    same: Mapping[str, str] | None = None,
) -> np.ndarray:
    """[examples, 2]: phone errors, and phones in the transcript.

    Phones that have one value in `same` count as one phone.
    """

    def errors(*both: Sequence[str]) -> int:
        said, heard = ([same[phone] for phone in own] if same else own for own in both)
        return Levenshtein.distance(said, heard)

    paths = thread_map(PhoneDecoder(model), scores)
    return np.array(
        [
            (errors(example.phones, spoken_phones(model, path)), len(example.phones))
            for path, example in zip(paths, examples, strict=True)
        ]
    )


def tune_weights(model: Model, dev: Sequence[Example]) -> Model:
    """Walk the n-gram weight and the phone penalty downhill on the dev data's phone errors."""
    scores = list(thread_map(lambda example: model.scores(example.features), dev))

    def moved(point: tuple[int, int]) -> Model:
        weight = round(model.lm_weight * 1.3 ** point[0], 3)
        return replace(model, lm_weight=weight, phone_penalty=model.phone_penalty + point[1] / 2)

    @cache
    def errors(point: tuple[int, int]) -> int:
        return int(count_errors(moved(point), dev, scores)[:, 0].sum())

    best = (0, 0)
    for _ in range(8):
        steps = [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)]
        previous, best = best, min(((best[0] + a, best[1] + b) for a, b in steps), key=errors)
        if best == previous:
            break
    return moved(best)
