"""Of candidates that lie in the same place, only the best one is a hit."""

from collections.abc import Iterable

import numpy as np
from numba import njit

from phoneport.formats.keywords.hits import Hit


@njit(cache=True, nogil=True)
def _suppress(
    starts: np.ndarray, ends: np.ndarray, order: np.ndarray, share: float, kept: np.ndarray
) -> None:
    longest = 0.0
    for i in range(len(starts)):
        longest = max(longest, ends[i] - starts[i])
    for best in order:
        if kept[best]:
            i = best
            while i > 0 and starts[i - 1] > starts[best] - longest:
                i -= 1
            while i < len(starts) and starts[i] < ends[best]:
                shared = min(ends[i], ends[best]) - max(starts[i], starts[best])
                shorter = min(ends[i] - starts[i], ends[best] - starts[best])
                kept[i] &= i == best or shared <= share * shorter
                i += 1


def best_apart(
    starts: np.ndarray, ends: np.ndarray, scores: np.ndarray, share: float = 0.0
) -> np.ndarray:
    """The places of the spans that stay, best first.

    Two spans may have `share` of the shorter one in common.
    """
    by_start = np.argsort(starts, kind="stable")
    best_first = np.argsort(-scores, kind="stable")
    places, kept = np.empty_like(by_start), np.ones(len(starts), bool)
    places[by_start] = np.arange(len(starts))
    starts, ends = (np.asarray(times[by_start], np.float64) for times in (starts, ends))
    _suppress(starts, ends, order := places[best_first], float(share), kept)
    return np.asarray(best_first[kept[order]])


def without_overlaps(hits: Iterable[Hit]) -> list[Hit]:
    """Best first. Where hits of one keyword overlap in time, only the best stays."""
    hits = list(hits)
    numbers: dict[tuple[str, str, int], int] = {}
    groups = [numbers.setdefault((h.keyword, h.recording, h.channel), len(numbers)) for h in hits]
    starts, ends, scores = np.array([(h.start, h.end, h.score) for h in hits]).reshape(-1, 3).T
    # In whole microseconds, each keyword and recording gets a stretch of one axis to itself.
    shifts = np.array(groups) * np.round(1e6 * (ends.max(initial=0) + 1))
    starts, ends = (np.round(1e6 * times) + shifts for times in (starts, ends))
    return [hits[i] for i in best_apart(starts, ends, scores)]
