"""One reading from many: the letters that most of them agree on, and then the spaces."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import accumulate
from typing import cast

import numpy as np
from rapidfuzz.distance import Levenshtein

_ROUNDS = 4


def _edits(text: str, other: str) -> list[tuple[str, int, int]]:
    """The kind of each edit and its place in both, as tuples, which are the quickest to read."""
    return cast(list[tuple[str, int, int]], Levenshtein.editops(text, other).as_list())


def _voted(pivot: str, readings: Mapping[str, int]) -> str:
    total = sum(readings.values())
    changes: dict[int, Counter[str]] = defaultdict(Counter)
    for reading, count in readings.items():
        # Odd places are the pivot's letters, and even places the gaps between them.
        before = -1
        for kind, at, source in _edits(pivot, reading):
            place = 2 * at + (kind != "insert")
            if place != before:
                changes[place]["" if kind == "delete" else reading[source]] += count
            before = place
    slots = ["", *(x for letter in pivot for x in (letter, ""))]
    for place, votes in changes.items():
        ((rival, count),) = votes.most_common(1)
        if count > total - votes.total():
            slots[place] = rival
    return "".join(slots)


def _median(readings: Mapping[str, int]) -> str:
    """A text with few errors against these readings."""

    def errors(text: str) -> int:
        return sum(n * Levenshtein.distance(text, reading) for reading, n in readings.items())

    best = min(sorted(readings, key=lambda text: -readings[text])[:10], key=errors)
    for _ in range(_ROUNDS):
        if errors(voted := _voted(best, readings)) >= errors(best):
            break
        best = voted
    return best


def _parted(letters: str, spaces: np.ndarray, long_word: float) -> list[str]:
    """`spaces` is the share of readings with a space before each letter.

    A majority puts one there. Where a break is sure but its place is not, no place has that, so
    the longer a word is beyond `long_word`, the fewer votes part it.
    """
    if len(letters) < 2:
        return [letters]
    at = 1 + int(spaces[1 : len(letters)].argmax())
    if spaces[at] <= min(1, long_word / len(letters)) ** 2 / 2:
        return [letters]
    return _parted(letters[:at], spaces, long_word) + _parted(letters[at:], spaces[at:], long_word)


def consensus(readings: Mapping[str, int], long_word: float) -> str:
    """`readings` have counts. Few of the language's words have more letters than `long_word`."""
    unspaced = Counter[str]()
    for reading, count in readings.items():
        unspaced[reading.replace(" ", "")] += count
    if not (letters := _median(unspaced)):
        return ""
    spaces = np.zeros(len(letters))
    for reading, count in readings.items():
        if starts := list(accumulate(map(len, reading.split()[:-1]))):
            spaces[places(reading.replace(" ", ""), letters)[starts]] += count
    return " ".join(_parted(letters, spaces / unspaced.total(), long_word))


def agreement(text: str, readings: Mapping[str, int]) -> list[float]:
    """For each word of `text`, the share of the readings that have it there."""
    words = text.split()
    counts = np.zeros(len(words))
    for reading, count in readings.items():
        for first, _, size in Levenshtein.editops(words, reading.split()).as_matching_blocks():
            counts[first : first + size] += count
    return list((counts / sum(readings.values())).tolist())


def places(text: str, reading: str) -> np.ndarray:
    """For each letter of `text`, the place in `reading` that answers to it."""
    shifts = np.zeros(len(text) + 1, int)
    for kind, at, _ in _edits(text, reading):
        if kind != "replace":
            shifts[at + (kind == "delete")] += 1 if kind == "insert" else -1
    return np.minimum(np.arange(len(text)) + shifts[:-1].cumsum(), len(reading) - 1)
