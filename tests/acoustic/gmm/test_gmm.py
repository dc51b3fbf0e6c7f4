import json
import logging
from dataclasses import replace

import numpy as np
import pytest
from point_language import language
from scipy.special import logsumexp
from scipy.stats import norm

from phoneport.acoustic.decoding.align import align
from phoneport.acoustic.decoding.mismatch import mismatched
from phoneport.acoustic.decoding.phone_loop import count_errors
from phoneport.acoustic.gmm.mixtures import Mixtures, Statistics, split
from phoneport.acoustic.gmm.monophones import train_mono
from phoneport.acoustic.porting import boot_map
from phoneport.acoustic.storage import load_model, save_model
from phoneport.acoustic.training_set import pool
from phoneport.errors import InputError
from phoneport.phones import ipa


def error_rate(model, data):
    scores = [model.scores(example.features) for example in data.examples]
    errors, phones = count_errors(model, data.examples, scores).sum(axis=0)
    return errors / phones


@pytest.fixture(scope="module")
def trained():
    data, starts = language(["sa", "mi", "simasa"], 0)
    return train_mono(data, 30), data, starts


def test_scores_are_the_mixtures_log_densities():
    rng = np.random.default_rng(0)
    weights, means, variances = np.array([1, 0.2, 0.5, 0.3]), *rng.uniform(0.5, 2, (2, 4, 5))
    mixtures = Mixtures(np.array([0, 1, 4]), weights, means, variances)
    frames = rng.normal(size=(300, 5)).astype(np.float32)
    each = norm.logpdf(frames[:, None], means, variances**0.5).sum(axis=2) + np.log(weights)
    expected = np.column_stack([each[:, 0], logsumexp(each[:, 1:], axis=1)])
    np.testing.assert_allclose(mixtures.scores(frames), expected, atol=1e-3)
    np.testing.assert_allclose(mixtures.scores(frames, np.array([1])), expected[:, 1:], atol=1e-3)


def test_training_raises_the_likelihood_and_finds_the_planted_phones(trained):
    model, data, starts = trained
    likelihoods = model.made["log_likelihoods"]
    assert likelihoods[-1] > likelihoods[0]
    assert np.diff(likelihoods).min() > -0.01
    assert len(model.mixtures.weights) > len(model.transitions)
    found = [path.bounds[:-1][path.phones > 0] for path in align(model, data.examples)]
    assert (abs(np.concatenate(found) - np.concatenate(starts)) <= 1).mean() > 0.95
    assert error_rate(model, language(["sa", "mi", "simasa"], 1)[0]) < 0.03


def test_one_core_and_two_give_the_same_model(monkeypatch):
    data, models = language(["sa", "mi"], 0, count=150)[0], []
    for threads in "12":
        monkeypatch.setenv("PHONEPORT_THREADS", threads)
        models.append(train_mono(data, 20))
    np.testing.assert_array_equal(models[0].mixtures.means, models[1].mixtures.means)


def test_a_pool_shares_phones_by_symbol():
    pooled = pool([language(["sa"], 0, count=2)[0], language(["ma"], 1, count=2)[0]])
    assert pooled.phones[1:] == ("a", "m", "s")


def test_a_new_phone_is_seeded_from_the_nearest_and_logged(trained, caplog):
    with caplog.at_level(logging.INFO, "phoneport"):
        seed = boot_map.transfer(trained[0], language(["za", "mi"], 2)[0])
    assert seed.made["seeds"]["z"] == "s"
    assert "phone z is in no source language: seeded from s" in caplog.text


@pytest.mark.parametrize(
    ("phone", "nearest"),
    [("aː", "a"), ("g", "ɡ"), ("t͡ʃ", "tʃ"), ("kʼ", "k"), ("ɲ", "n"), ("ɚ", "ə"), ("í", "i")],
)
def test_nearest_phones(phone, nearest):
    assert ipa.nearest(phone, ["a", "i", "ə", "k", "ɡ", "t", "tʃ", "n", "l", "s"]) == nearest


@pytest.mark.parametrize(
    "method",
    [boot_map.boot, boot_map.map_adapt, lambda *given: boot_map.map_adapt(*given, full=True)],
)
def test_adaptation_follows_a_shifted_language(trained, method):
    data = language(["za", "mi", "zimaza"], 3, shift=1.5)[0]
    seed = boot_map.transfer(trained[0], data)

    def fit(model):
        return sum(path.score for path in align(model, data.examples)) / (data.minutes * 6000)

    assert fit(method(seed, data)) > fit(seed) + 1


def test_map_of_means_is_the_papers_equation():
    prior = Mixtures.single(np.array([[1.0]]), np.array([[2.0]]))
    statistics = Statistics.empty(prior)
    statistics.accumulate(prior, np.float32([[3], [4], [8]]), np.zeros(3, np.int32), hard=True)
    adapted = boot_map.map_update(prior, statistics, tau=5, full=False)
    assert (adapted.means.item(), adapted.variances.item()) == (pytest.approx(20 / 8), 2)


def test_a_swapped_transcript_is_found(trained):
    model, data, _ = trained
    wrong = replace(data.examples[0], transcript=[[("i", "a")]])
    assert mismatched(model, [wrong, *data.examples[1:]]) == ["u0"]


def test_a_stored_model_scores_alike_and_damage_is_named(trained, tmp_path):
    model, data, _ = trained
    save_model(model, path := tmp_path / "model")
    frames = data.examples[0].features
    np.testing.assert_array_equal(load_model(path).scores(frames), model.scores(frames))
    (path / "means.npy").write_bytes((path / "means.npy").read_bytes()[:-8])
    with pytest.raises(InputError, match=r"means\.npy: is truncated"):
        load_model(path)
    header = json.loads((path / "header.json").read_text())
    (path / "header.json").write_text(json.dumps(header | {"version": 99}))
    with pytest.raises(InputError, match="format version 99"):
        load_model(path)


def test_saving_never_replaces_a_users_files(trained, tmp_path):
    save_model(trained[0], tmp_path / "model")
    (tmp_path / "model/notes.txt").write_text("mine")
    for path in (tmp_path, tmp_path / "model"):
        with pytest.raises(InputError):
            save_model(trained[0], path)
    assert (tmp_path / "model/notes.txt").read_text() == "mine"


def test_a_rounding_error_in_a_count_does_not_decide_a_mixtures_size():
    mixtures = Mixtures.single(np.zeros((3, 2)), np.ones((3, 2)))
    grown = split(mixtures, np.array([60 - 1e-5, 60 + 1e-5, 59]), 100)
    assert grown.sizes.tolist() == [3, 3, 2]
