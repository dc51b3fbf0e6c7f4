"""Telling speech from the words that a network hears in music and noise.

In speech the best phone beats silence by a wide margin, even over loud music. In other sound the
network is unsure of everything, and the margin is about a third of that.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from phoneport.acoustic.drafting.sentences import DraftWord
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.neural.model import NetworkModel

MARGIN_KEY, RATE_KEY = "speech_margin", "phones_per_second"
# Speech has more than this share of the margin that the model has on its own transcripts.
_SHARE = 0.47
# Noise is heard as many very short words, so each needs this much evidence to break even.
_WORD_COST = 0.03
# The evidence that it takes to change between speech and other sound: with no pause,
# and after a long one.
_CHANGE, _CHANGE_AT_PAUSE = 0.4, 0.04


def _margins(model: AcousticModel, scores: np.ndarray) -> np.ndarray:
    """[frames]: the best phone's score less that of silence."""
    return np.asarray(scores[:, model.states :].max(axis=1) - scores[:, : model.states].max(axis=1))


def measure(model: AcousticModel, speech: Iterable[np.ndarray], phones: int) -> dict[str, float]:
    """Entries of `made`, from the features of so many transcribed phones, less their silence."""
    found = np.concatenate([_margins(model, model.scores(features)) for features in speech])
    if not len(found := found[found > 0]):
        return {MARGIN_KEY: 0.0}
    rate = phones / (len(found) * model.frame_shift)
    return {MARGIN_KEY: round(float(found.mean()), 2), RATE_KEY: round(rate, 1)}


def evidence(model: AcousticModel, scores: np.ndarray, seconds: float) -> float:
    """For speech in the scores of one word, or against it. A GMM has no way to tell."""
    if not isinstance(model, NetworkModel):
        return seconds
    least = _SHARE * model.made[MARGIN_KEY] if MARGIN_KEY in model.made else model.least_margin
    if not (least and len(scores)):
        return seconds
    return float(seconds * np.log(max(_margins(model, scores).mean() / least, 0.01))) - _WORD_COST


def spoken(words: Sequence[tuple[DraftWord, float]]) -> list[DraftWord]:
    """Of words with their evidence, those on the best path through speech and other sound."""
    # A path starts and ends in speech, so a short clip has the benefit of the doubt.
    best, changed, before = [-np.inf, 0.0], [], -np.inf
    for word, found in words:
        cost = _CHANGE_AT_PAUSE + _CHANGE * np.exp(-max(word.start - before, 0) / 0.2)
        changed.append([best[1] - cost > best[0], best[0] - cost > best[1]])
        best = [max(best[0], best[1] - cost), max(best[1], best[0] - cost) + found]
        before = word.end
    kept, is_speech = [], bool(best[1] > best[0] - _CHANGE_AT_PAUSE)
    for (word, _), changes in zip(reversed(words), reversed(changed), strict=True):
        if is_speech:
            kept.append(word)
        is_speech ^= bool(changes[is_speech])
    return kept[::-1]
