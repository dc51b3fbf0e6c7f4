"""Which translation serves best: Table 2 and Figures 4, 5 and 8 of Stahlberg et al."""

from collections.abc import Mapping, Sequence

import numpy as np

from phoneport.discovery.corpus import Text
from phoneport.discovery.ibm import align_ibm
from phoneport.scoring.pronunciations import DictionaryScore
from phoneport.scoring.results import Plot

Measures = Mapping[str, float]
CORRELATED = ("accuracy", "PER %", "hypo/ref ratio", "OOV % running")
MOST_EDITS = 6


def factors(target: Text, source: Text) -> dict[str, float]:
    """How far the translation's words are from the target's. IBM Model 2 stands in for Model 4."""

    def statistics(text: Text) -> np.ndarray:
        words, types = len(text.tokens), len(text.symbols)
        return np.array([types, words / len(text.lengths), words / types])

    names = ("Δ vocabulary size", "Δ words per line", "Δ word frequency")
    gaps = np.abs(statistics(source) - statistics(target)).tolist()
    perplexity = align_ibm(target, source).perplexity
    return {**dict(zip(names, gaps, strict=True)), "IBM 2 perplexity": perplexity}


def correlations(rows: Sequence[Measures], causes: Sequence[str]) -> dict[str, dict[str, float]]:
    """Pearson's |r| over translations: causes against measures, and measures against each other."""
    columns = {name: np.array([row[name] for row in rows]) for name in (*causes, *CORRELATED)}
    varying = [name for name, values in columns.items() if np.ptp(values) > 0]
    return {
        name: {
            other: abs(float(np.corrcoef(columns[name], columns[other])[0, 1]))
            for other in (varying[:place] if name in CORRELATED else varying)
            if other in CORRELATED
        }
        for place, name in enumerate(varying)
    }


def distance_histograms(title: str, scores: Mapping[str, DictionaryScore]) -> list[Plot]:
    """Entries by their distance from the nearest word: in edits, and divided by its length."""

    def bars(bins: np.ndarray, last: int, step: float) -> tuple[list[float], list[float]]:
        counts = np.bincount(np.minimum(bins, last), minlength=last + 1)
        return (np.arange(last + 1) * step).tolist(), counts.tolist()

    absolute = {name: bars(s.distances, MOST_EDITS, 1) for name, s in scores.items()}
    relative = {name: bars(10 * s.distances // s.lengths, 10, 0.1) for name, s in scores.items()}
    edits = f"edits to the nearest word ({MOST_EDITS}: or more)"
    share = "edits per phone of the nearest word, rounded down (1: or more)"
    return [
        Plot(f"Edit distances, {title}", edits, "entries", absolute, "bars"),
        Plot(f"Relative edit distances, {title}", share, "entries", relative, "bars"),
    ]


def combination_curves(title: str, methods: Mapping[str, Sequence[Measures]]) -> list[Plot]:
    """Each method has its measures for one translation, for two, and so on."""
    return [
        Plot(
            f"Combined translations, {title}: {measure}",
            "translations combined",
            measure,
            {
                name: (list(range(1, len(rows) + 1)), [row[measure] for row in rows])
                for name, rows in methods.items()
            },
        )
        for measure in ("OOV % running", "OOV % types", "hypo/ref ratio", "PER %")
    ]
