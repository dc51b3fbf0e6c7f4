"""Finding transcripts that do not say what their audio says.

A misfit is 0 for a transcript that has the best state in every frame, and 1 for one that fits no
better than a decoy. Right transcripts lie about 0.2.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from phoneport.acoustic.decoding.decoys import Listener, Piece
from phoneport.acoustic.decoding.rescoring import rescore
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.training_set import Example
from phoneport.parallel import one_blas_thread, progress, thread_map
from phoneport.phones.lexicon import UNKNOWN

# Shares of the way from the corpus's median misfit to 1, chosen on the benchmarks' dev data.
_DOUBTFUL, _WRONG = 0.25, 0.68
# A wrong word or two may well resemble the right ones, so a short transcript must fit better.
_FEW_PHONES, _WRONG_IF_FEW = 12, 0.55
# In a corpus of a few utterances, or of mostly wrong ones, the median tells little.
_HIGHEST_MEDIAN, _HIGHEST_LIMIT = 0.55, 0.82
# A shorter transcript is found by chance somewhere in other speech.
_FEWEST_PHONES_TO_PLACE = 16
# A corpus is judged in parts of this many 10 ms frames at most, whose scores are held in memory.
_FRAMES_AT_ONCE = 30 * 6000


def _is_silent(example: Example) -> bool:
    raw = example.store.raw(example.row)
    return len(raw) > 1 and bool(np.ptp(raw, axis=0).max() < 1e-6)


def _misfits(listener: Listener, heard: Sequence[list[Piece]], rows: Iterable[int]) -> np.ndarray:
    """Those of `rows`, with scores that are fitted to all. NaN where the audio is too short."""
    pieces = [piece for own in heard for piece in own]
    with one_blas_thread():
        fitted = rescore([p.scores for p in pieces], [p.states for p in pieces], listener.alike)
    scores = dict(zip(pieces, fitted, strict=True))

    def one(row: int) -> float:
        losses = (listener.losses(piece, scores[piece]) for piece in heard[row])
        own, decoys = np.sum([(0, 0), *losses], axis=0)
        return float(own / decoys) if decoys else np.nan

    return np.array(list(thread_map(one, rows)))


def _amid_speech(example: Example) -> Example:
    words = (UNKNOWN, *(example.utterance.words or ()), UNKNOWN)
    utterance = replace(example.utterance, words=words)
    return replace(example, utterance=utterance, transcript=[[()], *example.transcript, [()]])


def _judge(model: AcousticModel, examples: Sequence[Example]) -> list[Example | None]:
    listener, silent = Listener(model, examples), np.array([*map(_is_silent, examples)])
    rows = range(len(examples))
    hearing = thread_map(lambda row: [] if silent[row] else listener.pieces(examples[row]), rows)
    heard = list(progress(hearing, "checking transcripts", len(examples)))
    found = _misfits(listener, heard, rows)
    usual = min(np.nanmedian([*found, 0] if np.isnan(found).all() else found), _HIGHEST_MEDIAN)
    phones = np.array([len(example.phones) for example in examples])
    shares = np.where(phones < _FEW_PHONES, _WRONG_IF_FEW, _WRONG)
    wrong = silent | (found > np.minimum(usual + shares * (1 - usual), _HIGHEST_LIMIT))
    verdicts = [None if wrong[row] else examples[row] for row in rows]

    # A second take, or the next speaker's first words, leave the transcript itself right.
    doubtful = usual + _DOUBTFUL * (1 - usual)
    again = np.flatnonzero((found > doubtful) & (phones >= _FEWEST_PHONES_TO_PLACE)).tolist()
    padded = [_amid_speech(examples[row]) for row in again]
    for row, pieces in zip(again, thread_map(listener.pieces, padded), strict=True):
        heard[row] = pieces
    retried = _misfits(listener, heard, again) if again else ()
    for row, example, anew in zip(again, padded, retried, strict=True):
        if anew <= min(doubtful, 0.7 * found[row]):
            verdicts[row] = example
    return verdicts


def _parts(examples: Sequence[Example]) -> Iterator[Sequence[Example]]:
    ends = np.cumsum([0, *(example.frames for example in examples)])
    count = int(ends[-1] // _FRAMES_AT_ONCE) + 1
    cuts = ends.searchsorted(ends[-1] * np.arange(count) / count)
    return (examples[a:b] for a, b in pairwise([*cuts, len(examples)]) if a < b)


def judge(model: AcousticModel, examples: Sequence[Example]) -> list[Example | None]:
    """Each example as it can be learnt from, or None if its audio does not say its transcript.

    One whose audio says more before or after gets an unknown word at each end. One that is too
    short for its transcript is not judged.
    """
    return [verdict for part in _parts(examples) for verdict in _judge(model, part)]


def mismatched(model: AcousticModel, examples: Sequence[Example]) -> list[str]:
    """The ids of the utterances that `judge` rejects."""
    verdicts = zip(examples, judge(model, examples), strict=True)
    return [example.utterance.id for example, verdict in verdicts if verdict is None]


def misfit(model: AcousticModel, example: Example) -> float:
    """That of one example alone. Infinite where its audio is silent or too short."""
    listener = Listener(model, [example])
    found = _misfits(listener, [listener.pieces(example)], [0])[0]
    return np.inf if np.isnan(found) or _is_silent(example) else float(found)
