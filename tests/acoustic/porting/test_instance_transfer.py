"""Distances between languages, phone clustering, and ML and ML-MMI transfer."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from planted import DIMENSION, random_mixtures, sounds, speech, true_model
from scipy.special import logsumexp
from scipy.stats import norm

from phoneport.acoustic.gmm.mixtures import Mixtures, Statistics
from phoneport.acoustic.gmm.monophones import align_pdfs, viterbi_train
from phoneport.acoustic.porting.boot_map import boot
from phoneport.acoustic.porting.dissimilarity import (
    dissimilarity,
    furthest_neighbour,
    phone_distances,
    rank_sources,
    similar_phones,
)
from phoneport.acoustic.porting.instance_transfer import Transfer
from phoneport.acoustic.porting.mmi import extended_baum_welch, least_damping, mmi_statistics
from phoneport.acoustic.porting.tokens import collect_tokens, draw_tokens, token_scores
from phoneport.errors import InputError
from phoneport.phones.lexicon import Lexicon


def shifted(means, by):
    return {phone: value + by * (phone != "<sil>") for phone, value in means.items()}


def test_a_token_scores_as_its_best_division_into_states():
    means = sounds("ai")
    model = true_model(means)
    tokens = collect_tokens(model, speech(means, 2).examples, most=1)
    frames = tokens.frames[: tokens.bounds[1]]
    for phone, name in enumerate(model.phones):
        cuts = combinations(range(1, len(frames)), 2)
        centres = (np.repeat(means[name], np.diff([0, *cut, len(frames)]), axis=0) for cut in cuts)
        best = max(norm.logpdf(frames, centre).sum() for centre in centres)
        expected = best + len(frames) * np.log(0.5)
        assert token_scores(model, tokens)[0, phone] == pytest.approx(expected, rel=1e-4)


def test_dissimilarity_is_the_divergence_of_a_planted_shift():
    means = sounds("aiuptk", spread=6)
    own, other = true_model(means), true_model(shifted(means, 0.5))
    tokens = collect_tokens(own, speech(means, 60).examples)
    per_frame = DIMENSION * 0.5**2 / 2
    assert dissimilarity(own, tokens, own) == 0
    assert dissimilarity(own, tokens, other) == pytest.approx(9 * per_frame, rel=0.1)
    distances = phone_distances(own, tokens, other, per_frame=True)
    assert np.diag(distances)[1:].mean() == pytest.approx(per_frame, rel=0.1)


def test_sources_are_ranked_by_their_planted_distance():
    means = sounds("aiuptk")
    sources = {by: true_model(shifted(means, by)) for by in (1.0, 0.1, 2.0, 0.5)}
    assert list(rank_sources(sources, speech(means))) == [0.1, 0.5, 1.0, 2.0]
    sources[2.0] = replace(sources[2.0], transform=2 * np.eye(DIMENSION))
    with pytest.raises(InputError, match="different features"):
        rank_sources(sources, speech(means))


def test_clusters_are_as_far_apart_as_their_furthest_members():
    # Nearest-neighbour merging would chain the first four and leave the last alone.
    places = np.array([0, 1, 2.1, 3.3, 4.6])
    labels = furthest_neighbour(np.abs(places[:, None] - places), 2)
    assert (labels == labels[0]).tolist() == [True, True, False, False, False]


def test_similar_phones_go_by_sound_even_across_a_channel():
    target = sounds("aiu")
    source = {"<sil>": target["<sil>"], "k": target["u"], "p": target["a"], "t": target["a"] + 0.1}
    source = shifted(source | {"s": target["i"]}, 1.5)
    ours, theirs = true_model(target), true_model(source)
    similar = similar_phones(ours, draw_tokens(ours, each=30), theirs, draw_tokens(theirs, each=30))
    assert ["".join(np.array(theirs.phones)[row]) for row in similar] == ["<sil>", "pt", "s", "k"]
    far = true_model(shifted(source, 20))
    sides = (ours, draw_tokens(ours, each=30), far, draw_tokens(far, each=30))
    assert not similar_phones(*sides, centred=False)[1:].any()


def test_drawn_tokens_have_the_moments_of_their_mixtures():
    mixtures = random_mixtures(np.random.default_rng(0), 6, 3, DIMENSION)
    tokens = draw_tokens(replace(true_model(sounds("a")), mixtures=mixtures), each=1500)
    frames = tokens.frames[(tokens.frame_phones == 1) & (tokens.states == 1)]
    assert len(frames) == pytest.approx(3000, rel=0.1)
    assert frames.mean(0) == pytest.approx(
        mixtures.weights[12:15] @ mixtures.means[12:15], abs=0.15
    )


@pytest.fixture(scope="module")
def transfer():
    means = sounds("aiuptk", spread=1.0)
    source = true_model(shifted(means, 0.3))
    prepared = Transfer.prepare(source, draw_tokens(source, each=60), speech(means, 40))
    return replace(prepared, similar=np.eye(7, dtype=bool))


@pytest.mark.parametrize("criterion", ["ml", "mmi"])
def test_alpha_zero_is_training_on_the_target_alone(transfer, criterion):
    alignments = align_pdfs(transfer.base, transfer.data.examples)
    alone = viterbi_train(transfer.base, transfer.data, alignments, [(False, 0)] * 8).mixtures
    mixtures = transfer.train(criterion, 0).mixtures
    for part in ("weights", "means", "variances"):
        assert np.array_equal(getattr(mixtures, part), getattr(alone, part))
    near = transfer.train(criterion, 1e-6).mixtures
    assert near.means == pytest.approx(alone.means, abs=0.02)


@pytest.mark.parametrize("criterion", ["ml", "mmi"])
@pytest.mark.parametrize("alpha", [0.3, 5])
def test_each_objective_rises(transfer, criterion, alpha):
    model = transfer.train(criterion, alpha)
    objectives = model.made["objectives"]
    assert len(objectives) >= 8
    assert objectives[-1] > objectives[0] + 0.01
    assert (np.diff(objectives) > -1e-4).all()
    assert (model.mixtures.variances > 0).all()


def test_ml_transfer_weighs_each_class_by_alpha_whatever_its_frame_count(transfer):
    def centres(model):
        mixtures = model.mixtures
        return np.add.reduceat(mixtures.weights[:, None] * mixtures.means, mixtures.offsets[:-1])

    tokens = transfer.tokens
    classes = 3 * tokens.frame_phones + tokens.states
    source = np.array([tokens.frames[classes == pdf].mean(axis=0) for pdf in range(21)])
    expected = (centres(transfer.ml(0)) + 0.5 * source) / 1.5
    assert centres(transfer.ml(0.5)) == pytest.approx(expected, abs=0.01)


def test_mixture_sizes_follow_the_target_or_the_borrowed_frames_or_a_number(transfer):
    assert np.array_equal(transfer.ml(3, 1).mixtures.sizes, transfer.base.mixtures.sizes)
    pooled = replace(transfer, gaussians="pooled")
    assert np.array_equal(pooled.ml(0, 1).mixtures.sizes, transfer.base.mixtures.sizes)
    assert pooled.mmi(3, 1).mixtures.sizes.sum() > 2 * transfer.base.mixtures.sizes.sum()
    assert set(replace(transfer, gaussians=3).ml(0.1, 1).mixtures.sizes) == {3}


def test_a_phone_that_the_target_never_says_is_learnt_from_source_speech():
    means = sounds("aiuk")
    source, data = true_model(means), speech({p: m for p, m in means.items() if p != "k"})
    data = replace(data, lexicon=Lexicon({**data.lexicon.entries, "never": (("k",),)}))
    tokens = draw_tokens(true_model(means | {"k": means["k"] + 1}))
    model = Transfer.prepare(source, tokens, data).ml(0.1, 2)
    first = 3 * model.phone_ids["k"]
    learnt = model.mixtures.select(range(first, first + 3)).means
    assert learnt == pytest.approx(means["k"] + 1, abs=0.25)


def test_boot_runs_as_many_iterations_as_it_is_given(transfer):
    assert len(transfer.base.made["log_likelihoods"]) == 15
    assert len(boot(transfer.base, transfer.data, 2).made["log_likelihoods"]) == 2


def test_mmi_statistics_are_the_gradient_of_the_log_posterior():
    random = np.random.default_rng(0)
    mixtures, labels = random_mixtures(random, 3, 2, 2), random.integers(2, size=50)
    frames = random.normal(size=(50, 2)).astype(np.float32)
    right = np.array([[True, False, False], [False, True, True]])

    def log_posterior(means):
        densities = norm.logpdf(frames[:, None], means, np.sqrt(mixtures.variances)).sum(axis=2)
        classes = logsumexp((densities + np.log(mixtures.weights)).reshape(50, 3, 2), axis=2)
        return (logsumexp(classes, axis=1, b=right[labels]) - logsumexp(classes, axis=1)).sum()

    sums, _, total = mmi_statistics(mixtures, frames, labels, right)
    assert total == pytest.approx(log_posterior(mixtures.means), rel=1e-4)
    gradient = (sums[:, :2] - sums[:, -1:] * mixtures.means) / mixtures.variances
    step = random.normal(0, 1e-6, mixtures.means.shape)
    gain = log_posterior(mixtures.means + step) - log_posterior(mixtures.means)
    assert gain == pytest.approx((gradient * step).sum(), rel=1e-3)


def test_the_least_damping_is_where_a_variance_reaches_zero():
    mixtures = Mixtures.single(np.array([[1.0, -1]]), np.array([[2.0, 0.5]]))
    statistics = Statistics(np.array([[300.0, -100, -900, 50, -40]]), np.zeros(1))
    (least,) = least_damping(mixtures, statistics)

    def moments(damping):
        mean = (statistics.first + damping * mixtures.means) / (damping - 40)
        old = mixtures.variances + mixtures.means**2
        return mean, (statistics.second + damping * old) / (damping - 40) - mean**2

    assert moments(0.99 * least)[1].min() < 0 < moments(1.01 * least)[1].min()
    updated = extended_baum_welch(mixtures, statistics, np.array([2 * least]))
    assert updated.means == pytest.approx(moments(2 * least)[0])
    assert updated.variances == pytest.approx(moments(2 * least)[1])
