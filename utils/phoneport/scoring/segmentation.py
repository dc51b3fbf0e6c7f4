"""Word segmentation against a reference: accuracy, boundary F and token F."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from phoneport.discovery.examples import project_edges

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
