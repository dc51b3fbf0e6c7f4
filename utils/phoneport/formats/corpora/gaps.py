"""The stretches of recordings that nobody has transcribed."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Utterance

# Less than this between two annotations is a breath, or the slack of their edges.
SHORTEST_GAP_SECONDS = 0.5


def untranscribed(recordings: Iterable[Utterance], done: Iterable[Utterance]) -> list[Utterance]:
    """What is left of `recordings` without the utterances of `done` that have words.

    The two are one folder, read without and with its transcripts. A recording that nothing
    touches is returned as it is.
    """
    taken = defaultdict(list)
    for utterance in done:
        if utterance.words:
            taken[utterance.recording].append(utterance)
    return [gap for whole in recordings for gap in _gaps(whole, taken[whole.recording])]


def _gaps(whole: Utterance, done: list[Utterance]) -> list[Utterance]:
    at, last = whole.start, whole.start + duration(whole)
    heard = (u for u in done if whole.channel is None or u.channel in (None, whole.channel))
    spans = sorted((u.start, u.start + duration(u)) for u in heard)
    if not (taken := [(start, end) for start, end in spans if start < last and end > at]):
        return [whole]
    free = []
    for start, end in [*taken, (last, last)]:
        if start - at >= SHORTEST_GAP_SECONDS:
            free.append((at, start))
        at = max(at, end)
    return [
        replace(whole, id=f"{whole.id}-gap{number:04d}", words=None, start=start, end=end)
        for number, (start, end) in enumerate(free, 1)
    ]
