import numpy as np
import pytest
from scipy.special import logsumexp, softmax

from phoneport.acoustic.gmm.mixtures import Mixtures, Statistics

OFFSETS = np.array([0, 1, 4, 21, 23])


def expand(x):
    return np.hstack([x, x * x, np.ones((len(x), 1), np.float32)])


def random_case(frames):
    rng = np.random.default_rng(frames)
    means, variances = rng.normal(size=(23, 5)), rng.uniform(0.3, 2, (23, 5))
    mixtures = Mixtures(OFFSETS, rng.uniform(0.1, 1, 23), means, variances)
    x = rng.normal(0, 2, (frames, 5)).astype(np.float32)
    exact = expand(x).astype(float) @ mixtures.coefficients.astype(float).T
    return mixtures, x, exact, rng.integers(0, 3, frames)


@pytest.mark.parametrize("frames", [0, 1, 128, 700])
def test_scores_of_chosen_pdfs_match_double_precision(frames):
    mixtures, x, exact, _ = random_case(frames)
    pdfs = np.array([2, 0, 3, 2])
    expected = [logsumexp(exact[:, OFFSETS[p] : OFFSETS[p + 1]], axis=1) for p in pdfs]
    np.testing.assert_allclose(
        mixtures.scores(x, pdfs), np.transpose(expected), rtol=1e-5, atol=1e-5
    )


@pytest.mark.parametrize("hard", [False, True])
def test_statistics_match_a_frame_by_frame_sum(hard):
    mixtures, x, exact, pdfs = random_case(900)
    own = np.where(mixtures.owners == pdfs[:, None], exact, -np.inf)
    if hard:
        own[own < own.max(axis=1, keepdims=True)] = -np.inf
    statistics = Statistics.empty(mixtures)
    statistics.accumulate(mixtures, x, pdfs, hard)
    np.testing.assert_allclose(statistics.sums, softmax(own, axis=1).T @ expand(x), atol=0.05)
    assert statistics.log_likelihood == pytest.approx(logsumexp(own, axis=1).sum(), rel=1e-4)
    entered = [pdf for t, pdf in enumerate(pdfs) if t == 0 or pdf != pdfs[t - 1]]
    assert statistics.visits.tolist() == [entered.count(pdf) for pdf in range(4)]
