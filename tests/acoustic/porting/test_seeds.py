"""The Earth Mover's Distance, the seeds that it chooses, and MLLR."""

from dataclasses import replace

import numpy as np
import pytest
from planted import DIMENSION, random_mixtures, sounds, speech, true_model
from scipy.optimize import linprog
from scipy.stats import norm

from phoneport.acoustic.gmm.mixtures import Statistics
from phoneport.acoustic.porting.emd import state_distances, transport
from phoneport.acoustic.porting.mllr import mllr_adapt, mllr_update, regression_classes
from phoneport.acoustic.porting.seeds import Seeds, retrain
from phoneport.phones.lexicon import Lexicon


def by_linprog(supply, demand, costs):
    rows, columns = costs.shape
    sums = np.vstack([np.kron(np.eye(rows), np.ones(columns)), np.tile(np.eye(columns), rows)])
    return linprog(costs.ravel(), A_eq=sums, b_eq=[*supply, *demand]).fun


@pytest.mark.parametrize("degenerate", [False, True])
def test_transport_equals_linear_programming(degenerate):
    random = np.random.default_rng(0)
    for shape in [(1, 1), (1, 5), (5, 1), (16, 16), *random.integers(2, 17, (40, 2))]:
        supply, demand = (random.dirichlet(np.ones(size)) for size in shape)
        costs = random.exponential(5, shape)
        if degenerate:
            supply, demand, costs = *(np.full(n, 1 / n) for n in shape), np.round(costs / 4)
        assert transport(supply, demand, costs) == pytest.approx(
            by_linprog(supply, demand, costs), abs=1e-7
        )


def test_a_state_distance_sums_one_problem_per_feature_over_integrated_divergences():
    random = np.random.default_rng(1)
    one, other = random_mixtures(random, 1, 3, 2), random_mixtures(random, 1, 4, 2)
    x, expected = np.linspace(-30, 30, 6001)[:, None, None], 0
    for d in range(2):
        p = norm(one.means[:, d, None], np.sqrt(one.variances[:, d, None]))
        q = norm(other.means[:, d], np.sqrt(other.variances[:, d]))
        costs = ((p.pdf(x) - q.pdf(x)) * (p.logpdf(x) - q.logpdf(x))).sum(axis=0) / 100
        expected += by_linprog(one.weights, other.weights, costs)
    assert state_distances(one, other, 1)[0, 0, 0] == pytest.approx(expected, rel=1e-6)


def test_emd_recovers_a_planted_permutation():
    random = np.random.default_rng(2)
    source, order = random_mixtures(random, 8 * 3, 4, 6), random.permutation(8)
    target = source.select((3 * order[:, None] + np.arange(3)).ravel())
    assert state_distances(target, source, 3)[np.arange(8), order] == pytest.approx(0, abs=1e-9)
    target = replace(target, means=random.normal(target.means, 0.3))
    assert state_distances(target, source, 3).sum(axis=2).argmin(axis=1).tolist() == order.tolist()


def test_seeds_follow_the_sound_or_the_symbol():
    source = sounds("aiuptk")
    hybrid = np.stack([source["p"][0], source["t"][1], source["t"][2]])
    target = {"<sil>": source["<sil>"], "a": source["i"], "i": source["a"], "k": hybrid}
    target |= {"u": source["u"], "p": source["p"]}
    data = speech(target)
    data = replace(data, lexicon=Lexicon({**data.lexicon.entries, "never": (("uː",),)}))
    seeds = Seeds(true_model(source), data)
    sparse = true_model(target | {"uː": source["k"]})
    means, variances = 3 * sparse.mixtures.means + 7, 9 * sparse.mixtures.variances
    another_channel = replace(sparse.mixtures, means=means, variances=variances)
    seeds.sparse = replace(sparse, mixtures=another_channel)
    same = {"<sil>": "<sil>", "p": "p", "u": "u", "uː": "u"}
    assert seeds.knowledge.made["seeds"] == same | {"a": "a", "i": "i", "k": "k"}
    assert seeds.emd_phone.made["seeds"] == same | {"a": "i", "i": "a", "k": "t"}
    assert seeds.emd_state.made["seeds"]["k"] == "p t t"
    assert np.array_equal(seeds.emd_state.mixtures.means[9:12], hybrid)
    assert seeds.plain_distances[1:].min() > 5 * seeds.distances[1:].min()
    seeds = Seeds(true_model(source), data)
    seeds.sparse = sparse
    assert seeds.emd_state_plain.made["seeds"]["k"] == "p t t"


def statistics_at(means, counts):
    sums = counts[:, None] * np.column_stack([means, means**2 + 1, np.ones(len(means))])
    return Statistics(sums, np.zeros(0))


@pytest.fixture
def two_groups():
    """Mixtures in two far groups, and their means after a different transform for each."""
    random = np.random.default_rng(3)
    mixtures = random_mixtures(random, 40, 2, 3)
    mixtures.means[40:] += 30
    transforms = np.eye(3, 4) + random.normal(0, 0.3, (2, 3, 4))
    inputs = np.column_stack([mixtures.means, np.ones(80)])
    return mixtures, [inputs @ transform.T for transform in transforms]


def test_mllr_recovers_a_transform_for_each_class_and_moves_unseen_gaussians(two_groups):
    mixtures, (first, second) = two_groups
    planted, counts = np.vstack([first[:40], second[40:]]), np.tile([5000.0, 0], 40)
    classes = regression_classes(mixtures, 0, depth=1)
    adapted, transforms = mllr_update(mixtures, statistics_at(planted, counts), classes)
    assert transforms == 2
    assert adapted.means == pytest.approx(planted, abs=0.01)


def test_mllr_backs_off_to_the_parent_class_and_then_to_an_offset(two_groups):
    mixtures, (planted, _) = two_groups
    classes = regression_classes(mixtures, 0)
    adapted, transforms = mllr_update(mixtures, statistics_at(planted, np.full(80, 2.0)), classes)
    assert transforms == 1
    assert np.abs(adapted.means - planted).mean() < 0.05 * np.abs(mixtures.means - planted).mean()

    few = statistics_at(mixtures.means + 2, np.tile([1.0, 0], 40))
    adapted, transforms = mllr_update(mixtures, few, classes)
    assert transforms == 0
    assert adapted.means == pytest.approx(mixtures.means + 2, abs=0.1)


@pytest.mark.parametrize("adapt", [mllr_adapt, retrain])
def test_adaptation_finds_a_planted_transform_in_speech_and_its_likelihood_rises(adapt):
    source = sounds("aiueptkmns")
    matrix = np.eye(DIMENSION) + np.random.default_rng(4).normal(0, 0.1, (DIMENSION, DIMENSION))
    target = {phone: means @ matrix + 0.5 for phone, means in source.items()}
    seed, truth = true_model(source), true_model(target).mixtures.means
    model = adapt(seed, speech(target, 30))
    assert np.abs(seed.mixtures.means - truth).mean() > 0.5
    assert np.abs(model.mixtures.means[model.mixtures.offsets[:-1]] - truth).mean() < 0.2
    likelihoods = model.made["log_likelihoods"]
    assert likelihoods[-1] > likelihoods[0] + 1
    assert (np.diff(likelihoods) > -1e-3).all()
