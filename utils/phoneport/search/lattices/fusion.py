"""Combining source recognisers: crossing between their lattices, or pooling their hits."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from phoneport.errors import InputError
from phoneport.formats.keywords.hits import Hit
from phoneport.search.lattices.index import GAP_STEPS
from phoneport.search.lattices.mapping import Mapping
from phoneport.search.lattices.packing import STEP
from phoneport.search.normalisation import ZNorm
from phoneport.search.overlap import without_overlaps

Scoring = Literal["ratio", "paper", "posterior"]
_FRAME = 0.01
_DISTRUST = 4.0


@dataclass(frozen=True)
class Fusion:
    """A path may cross between nodes of two lattices that lie dt <= `frames` frames apart.

    The crossing's log score is -(cost + per_frame * |dt|), with frames of 10 ms. If `weighted`,
    the score `ratio` applies `source_weights`, which the paper and the union do not have.
    """

    cost: float
    per_frame: float
    frames: int
    weighted: bool = True

    def __post_init__(self) -> None:
        limit = round(GAP_STEPS * STEP / _FRAME)
        if not (self.cost > 0 and self.per_frame >= 0 and 0 <= self.frames <= limit):
            raise InputError(f"fusion needs cost > 0, per_frame >= 0 and 0 to {limit} frames")

    def weights(self) -> np.ndarray:
        """The factor of a crossing to a node 0, 1, ... steps away."""
        frames = np.arange(0, self.frames + 1, round(STEP / _FRAME))
        return np.asarray(np.exp(-self.cost - self.per_frame * frames))


FULL = Fusion(cost=0.5, per_frame=0.4, frames=10)
REDUCED = Fusion(cost=1.0, per_frame=0.0, frames=3)
FUSIONS = {"reduced": REDUCED, "full": FULL}
FUSIONS |= {f"{name}_unweighted": replace(form, weighted=False) for name, form in FUSIONS.items()}


def source_weights(mappings: Sequence[Mapping]) -> np.ndarray:
    """A factor on each source's arcs: 1 for the one that tells most about the target's phones.

    Without it, a weak source's chance matches bury a strong source's true ones.
    """
    information = np.array([mapping.information for mapping in mappings])
    return np.asarray(np.exp(_DISTRUST * (information - information.max())))


def union(systems: Sequence[tuple[Iterable[Hit], ZNorm]], threshold: float = math.nan) -> list[Hit]:
    """All systems' hits on one scale. Each keeps its decision unless `threshold` is given."""

    def rescaled(hit: Hit, norm: ZNorm) -> Hit:
        score = (hit.score - norm.mean) / norm.deviation
        decision = hit.decision if math.isnan(threshold) else score >= threshold
        return replace(hit, score=score, decision=decision)

    return without_overlaps(rescaled(hit, norm) for hits, norm in systems for hit in hits)
