"""Gathering words into sentences at their pauses."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from phoneport.acoustic.drafting.sentences import DraftWord, Sentence
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Utterance

# Seconds: speech that lasts longer than the first is cut at a pause of the second.
_CUTS = ((0.0, 0.6), (5.0, 0.3), (8.0, 0.1), (12.0, 0.0))
# A listener needs a little of the pause, and so does adaptation once the sentence is corrected.
MARGIN_SECONDS = 0.15


def at_pauses(words: Sequence[DraftWord]) -> Iterator[Sequence[DraftWord]]:
    waiting = [words] if words else []
    while waiting:
        run = waiting.pop()
        first, last = run[0].start, run[-1].end
        needed = min(pause for seconds, pause in _CUTS if last - first >= seconds)
        # The longest pause, but rather near the middle than at an end.
        cuts = [
            ((b.start - a.end + 0.05) * min(a.end - first, last - b.start) ** 0.3, place)
            for place, (a, b) in enumerate(pairwise(run), 1)
            if b.start - a.end >= needed
        ]
        if cuts:
            waiting += [run[max(cuts)[1] :], run[: max(cuts)[1]]]
        else:
            yield run


def as_sentences(utterance: Utterance, runs: Sequence[Sequence[DraftWord]]) -> list[Sentence]:
    """Each with a margin that stays inside the utterance and clear of its neighbours."""
    middles = ((before[-1].end + after[0].start) / 2 for before, after in pairwise(runs))
    limits = [utterance.start, *middles, utterance.start + duration(utterance)]
    return [
        Sentence(
            utterance.recording,
            utterance.speaker,
            max(round(run[0].start - MARGIN_SECONDS, 3), earliest),
            min(round(run[-1].end + MARGIN_SECONDS, 3), latest),
            tuple(run),
        )
        for run, (earliest, latest) in zip(runs, pairwise(limits), strict=False)
    ]
