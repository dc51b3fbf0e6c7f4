"""Alignment with what else is known of the boundaries: the times of the phones, and examples."""

from dataclasses import dataclass, replace

import numpy as np

from phoneport.discovery.aligner import AlignerOptions, Samples, align
from phoneport.discovery.boundary_model import learn_boundaries
from phoneport.discovery.corpus import Text
from phoneport.discovery.cues import Cues, Timing
from phoneport.discovery.examples import Examples
from phoneport.discovery.granularity import PLAUSIBLE_LENGTH, suggested_length

PAUSE_ODDS, CERTAIN = 30.0, 1e4
RELINKING_SWEEPS = 12
LEVELS = 11
# Phones. Where words are shorter, a piece that never follows a pause is often a word, as `of` is.
LONG_WORDS = 5.0


@dataclass(frozen=True)
class Guides:
    timing: Timing | None = None
    examples: Examples | None = None


def align_guided(
    phones: Text, source: Text, options: AlignerOptions, stream: int, guides: Guides
) -> Samples:
    """Where the guides overrule the aligner's boundaries, it links the new words again.

    Examples have the last word. Times alone favour pauses, and join pieces into longer words if
    the translation suggests long words and the aligner has found shorter ones.
    """
    size = len(phones.tokens)
    odds = np.where(guides.timing.pauses, PAUSE_ODDS, 1.0) if guides.timing else None
    samples = align(phones, source, options, stream, odds)
    length = min(suggested_length(phones, source, options.word_ratio), PLAUSIBLE_LENGTH[1])
    if not guides.examples and (not guides.timing or length < LONG_WORDS):
        return samples
    cues = Cues(
        phones, source, samples, guides.timing or Timing(np.zeros(size, bool), np.zeros(size))
    )
    if guides.examples:
        # One segmentation for each level of certainty, so that their vote gives the certainty.
        levels = (np.arange(LEVELS)[:, None] + 0.5) / LEVELS
        boundaries = learn_boundaries(cues, guides.examples) > levels
    else:
        boundaries = samples.boundaries & ~cues.surplus(size / length)
    odds = np.where(boundaries.mean(axis=0) >= 0.5, CERTAIN, 1 / CERTAIN)
    brief = replace(options, chains=1, sweeps=RELINKING_SWEEPS, converge=False)
    return replace(align(phones, source, brief, stream, odds), boundaries=boundaries)
