"""Keyword hits."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Hit:
    """Times are seconds in the recording, and a higher score is better.

    `confidence` estimates the probability that the hit is right, where the search is calibrated.
    `decision` says whether the score passes the decision threshold.
    """

    keyword: str
    recording: str
    start: float
    end: float
    score: float
    confidence: float | None = None
    decision: bool = True
