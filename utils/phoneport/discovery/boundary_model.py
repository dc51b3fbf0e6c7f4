"""A logistic model of word boundaries, fitted to a few lines whose words are known.

The aligner finds pieces that recur, which in one language are suffixes and in another whole
phrases. The examples show which of its cuts, and which others, part words.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import expit, logit

from phoneport.discovery.cues import STRENGTH, Cues, contexts, share_elsewhere
from phoneport.discovery.examples import Examples
from phoneport.discovery.substrings import UNIQUE

# Of a constant, the aligner's vote and a pause. With few examples the model stays near these.
USUAL_WEIGHTS = (-2.0, 2.0, 1.0)
ROUNDS, CONTEXT, OWN_WEIGHT_CONTEXT = 2, 6, 4
LENIENCE = 0.5  # the F measure peaks where a boundary needs somewhat less than even odds


def _indicators(keys: list[np.ndarray], known: np.ndarray) -> sparse.csr_array:
    """[phones, features] with a column for each key that the examples hold."""
    blocks = []
    for key in keys:
        seen = np.setdiff1d(key[known], [UNIQUE])
        rows = np.flatnonzero(np.isin(key, seen))
        cells = (np.ones(len(rows)), (rows, np.searchsorted(seen, key[rows])))
        blocks.append(sparse.csr_array(cells, (len(key), len(seen))))
    return sparse.hstack(blocks, "csr")


def _log_odds(
    measures: list[np.ndarray], indicators: sparse.csr_array, known: np.ndarray, right: np.ndarray
) -> np.ndarray:
    """Fit at the `known` places, with a unit Gaussian prior, and apply everywhere."""
    columns = np.transpose([measure[known] for measure in measures])
    inputs = sparse.hstack([sparse.csr_array(columns), indicators[known]], "csr")
    usual = np.pad(USUAL_WEIGHTS, (0, inputs.shape[1] - len(USUAL_WEIGHTS)))

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        scores, away = inputs @ weights, weights - usual
        cost = np.sum(np.logaddexp(0, scores) - right * scores) + away @ away / 2
        return cost, (expit(scores) - right) @ inputs + away

    weights = minimize(loss, usual, jac=True, method="L-BFGS-B").x
    measured = sum(weight * measure for weight, measure in zip(weights, measures, strict=False))
    return np.asarray(measured + indicators @ weights[len(measures) :])


def learn_boundaries(cues: Cues, examples: Examples) -> np.ndarray:
    """[phones] how sure it is that a word starts here; over a half where one should."""
    first, vote, pauses = cues.line_starts, cues.vote, cues.timing.pauses
    before, after = sides = contexts(cues.ids, CONTEXT)
    measures = [
        *(np.ones(len(vote)), 2 * vote, 3.0 * pauses, np.roll(vote, 1), np.roll(vote, -1)),
        *(np.roll(cues.timing.stretch, shift) for shift in (-1, 0, 1, 2)),
        *cues.phones_like_edge,
        *cues.pieces_like_edge,
        *cues.piece_lengths,
        *cues.piece_content,
    ]
    across = [np.roll(after[size - 1], left) for size, left in ((2, 1), (3, 1), (3, 2), (4, 2))]
    known = np.flatnonzero(examples.known & ~first)
    keys = [*before[:OWN_WEIGHT_CONTEXT], *after[:OWN_WEIGHT_CONTEXT], *across]
    fitted = (_indicators(keys, known), known, examples.boundaries[known])
    scores = _log_odds(measures, *fitted)
    # What it now believes of the same phones in all other lines, and of the places nearby.
    for _ in range(ROUNDS):
        belief = np.where(first | pauses, 1, expit(scores))
        elsewhere = [
            logit(share_elsewhere(belief, side, STRENGTH).clip(1e-3, 0.999)) for side in sides
        ]
        nearby = [2 * np.roll(belief, shift) for shift in (-3, -2, -1, 1, 2, 3)]
        scores = _log_odds([*measures, *np.divide(elsewhere, 2), *nearby], *fitted)
    return np.where(
        examples.known, examples.boundaries, np.maximum(first, expit(scores + LENIENCE))
    )
