"""Cutting long recordings into pieces at their quietest moments."""

from dataclasses import replace

import numpy as np

from phoneport.formats.audio.samples import audio_info, duration, read_samples
from phoneport.formats.corpus import Utterance

STEPS_PER_SECOND = 50
PAUSE_STEPS = 15
MAX_SEARCH_STEPS = 8 * STEPS_PER_SECOND


def _quietest_step(utterance: Utterance, first: int, last: int) -> int:
    """The step in `first` to `last` that is the middle of the 300 ms with the least energy."""
    rate = audio_info(utterance.audio).rate
    start, end = (utterance.start + step / STEPS_PER_SECOND for step in (first, last))
    samples = read_samples(replace(utterance, start=start, end=end), rate)
    edges = np.arange(last - first) * rate // STEPS_PER_SECOND
    if len(edges) < PAUSE_STEPS or len(samples) <= edges[-1] + 1:
        return last
    # Differencing discounts hum and wind, which would hide the pauses.
    energy = np.add.reduceat(np.diff(samples) ** 2, edges)
    smoothed = np.convolve(energy, np.hanning(PAUSE_STEPS + 2)[1:-1], "valid")
    return first + int(smoothed.argmin()) + PAUSE_STEPS // 2


def split_at_pauses(utterance: Utterance, max_seconds: float) -> list[Utterance]:
    """Contiguous pieces of at most `max_seconds`, cut at multiples of 20 ms from its start.

    An utterance that fits is returned as it is; pieces have no transcript. Only the last seconds
    before each limit are read, so memory does not grow with the recording.
    """
    steps = duration(utterance) * STEPS_PER_SECOND
    longest = max(2, int(max_seconds * STEPS_PER_SECOND))
    cuts = [0]
    while steps - cuts[-1] > longest:
        # Leave enough for the last piece to be more than a sliver.
        last = min(cuts[-1] + longest, int(steps) - longest // 8)
        cuts.append(_quietest_step(utterance, last - min(longest // 2, MAX_SEARCH_STEPS), last))
    if len(cuts) == 1:
        return [utterance]
    starts = [round(utterance.start + cut / STEPS_PER_SECOND, 9) for cut in cuts]
    ends = [*starts[1:], utterance.end]
    return [
        replace(utterance, id=f"{utterance.id}-{number:05d}", words=None, start=start, end=end)
        for number, (start, end) in enumerate(zip(starts, ends, strict=True))
    ]
