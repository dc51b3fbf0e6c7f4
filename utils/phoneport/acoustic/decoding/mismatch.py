"""Finding transcripts that do not say what their audio says."""

from collections.abc import Sequence

import numpy as np

from phoneport.acoustic.decoding.align import forced_path
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.training_set import Example
from phoneport.parallel import progress, thread_map

# In nats a frame. On Czech and Dutch dev data, right transcripts lie about 0.6 to 1.5 and swapped
# ones about 2.4 to 3.8; a hard corpus raises both, so the limit follows the corpus's median.
_LOWEST_LIMIT, _HIGHEST_LIMIT, _ABOVE_MEDIAN = 2.1, 3.0, 0.75
# A fine-tuned network is surer of itself: right transcripts reach 2 and swapped ones start at 3.4.
_FINE_TUNED_LIMIT = 3.25


def misfit(model: AcousticModel, example: Example) -> float:
    """How much better the best state of each frame fits than the transcript, per spoken frame.

    Infinite where the audio is too short for the transcript.
    """
    scores = model.scores(example.features)
    scores -= scores.max(axis=1, keepdims=True)
    path = forced_path(model, example.transcript, scores)
    if path is None:
        return np.inf
    spoken = (path.frame_phones > 0) | (scores.argmax(axis=1) >= model.states)
    costs = -model.score_scale * scores[np.arange(len(scores)), path.pdfs]
    return float(costs.clip(0, 10).sum() / spoken.sum())


def mismatched(model: AcousticModel, examples: Sequence[Example]) -> list[str]:
    """The ids of the utterances that fit their transcripts far worse than the others do."""
    found = thread_map(lambda example: misfit(model, example), examples)
    misfits = np.array(list(progress(found, "checking transcripts", len(examples))))
    if not (aligned := np.isfinite(misfits)).any():
        return []
    limit = np.clip(np.median(misfits[aligned]) + _ABOVE_MEDIAN, _LOWEST_LIMIT, _HIGHEST_LIMIT)
    if model.made.get("method") == "finetune":
        limit = _FINE_TUNED_LIMIT
    return [examples[i].utterance.id for i in np.flatnonzero(aligned & (misfits > limit)).tolist()]
