"""Feed the extracted pronunciations back: move a boundary by one phone where they fit better."""

from functools import cache

import numpy as np
from rapidfuzz.distance import Levenshtein

from phoneport.discovery.extraction import Clusters
from phoneport.discovery.segmentation import Segmentation
from phoneport.discovery.translation_model import NULL

FARTHEST = 3  # edits; a form further than this from all pronunciations is some other word
EDIT_WORTH = 0.3  # the posterior probability that a boundary may give up for one edit fewer


def mend_edges(segmentation: Segmentation, clusters: Clusters, posterior: np.ndarray) -> np.ndarray:
    """[phones] boundaries, each at most one phone from where it was."""

    @cache
    def misfit(source: int, form: str) -> int:
        centres = () if source == NULL else clusters.centres[source]
        return min([FARTHEST, *(Levenshtein.distance(form, centre) for centre in centres)])

    edges, forms, sources = segmentation.edges.copy(), list(clusters.forms), clusters.sources
    # Only a place that some sample chose is considered.
    beside = np.append(posterior, 0)[edges[1:-1] + 1] + posterior[edges[1:-1] - 1]
    for right in (np.flatnonzero((np.diff(segmentation.lines) == 0) & (beside > 0)) + 1).tolist():
        left, at = right - 1, int(edges[right])
        now = misfit(sources[left], forms[left]) + misfit(sources[right], forms[right])
        if not now:
            continue
        both, cut = forms[left] + forms[right], len(forms[left])
        best, most = 0, 0.0
        for shift in (-1, 1):
            if 0 < cut + shift < len(both) and posterior[at + shift] > 0:
                moved = misfit(sources[left], both[: cut + shift])
                moved += misfit(sources[right], both[cut + shift :])
                gain = EDIT_WORTH * (now - moved) + posterior[at + shift] - posterior[at]
                if moved < now and gain > most:
                    best, most = shift, gain
        edges[right] += best
        forms[left], forms[right] = both[: cut + best], both[cut + best :]
    boundaries = np.zeros(len(posterior), bool)
    boundaries[edges[:-1]] = True
    return boundaries
