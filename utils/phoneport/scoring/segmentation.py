"""Word segmentation against a reference: accuracy, boundary F and token F."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
from rapidfuzz.distance import Levenshtein

Words = Sequence[Sequence[str]]


@dataclass(frozen=True)
class SegmentationScore:
    """Percentages. The edges of a line are not counted as boundaries."""

    accuracy: float
    boundary_f: float
    token_f: float
    counts: dict[str, float]


def _edges(words: Words) -> list[int]:
    return [0, *accumulate(map(len, words))]


def project_edges(reference: Words, heard: Sequence[str]) -> list[int]:
    """The reference's word edges, carried over to other phones along their edit alignment.

    A phone inserted between two words goes to the first. Words with no phone left disappear.
    """
    said = [phone for word in reference for phone in word]
    if said == list(heard):
        return _edges(reference)
    place = np.full(len(said) + 1, len(heard))
    for block in Levenshtein.opcodes(said, heard):
        steps = np.arange(block.src_end - block.src_start) * (block.tag != "delete")
        place[block.src_start : block.src_end] = block.dest_start + steps
    return sorted({0, *place[_edges(reference)[1:]].tolist()})


def score_segmentation(pairs: Iterable[tuple[Words, Words]]) -> SegmentationScore:
    """Each pair is a line's reference words and its hypothesised words."""
    right = guessed = true = places = right_words = lines = 0
    for reference, hypothesis in pairs:
        found = _edges(hypothesis)
        wanted = project_edges(reference, [phone for word in hypothesis for phone in word])
        right += len(set(found[1:-1]) & set(wanted[1:-1]))
        guessed, true = guessed + len(found) - 2, true + len(wanted) - 2
        right_words += len(set(pairwise(found)) & set(pairwise(wanted)))
        places, lines = places + found[-1] - 1, lines + 1
    return SegmentationScore(
        100 - 100 * (guessed + true - 2 * right) / max(places, 1),
        200 * right / max(guessed + true, 1),
        200 * right_words / max(guessed + true + 2 * lines, 1),
        {"right": right, "guessed": guessed, "true": true, "places": places},
    )
