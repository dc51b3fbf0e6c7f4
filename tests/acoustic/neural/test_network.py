import logging
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from scipy.stats import zscore
from spoken_words import synthetic_corpus

from phoneport.acoustic import methods
from phoneport.acoustic.decoding.phone_loop import PhoneDecoder, spoken_phones
from phoneport.acoustic.neural import adapt, augment, criterion, pretrain, tone_training
from phoneport.acoustic.neural.chunks import Source, cut_chunk
from phoneport.acoustic.neural.hourglass import Hourglass
from phoneport.acoustic.neural.inventory import with_inventory
from phoneport.acoustic.neural.model import Member
from phoneport.acoustic.neural.network import Network, random_weights, torch
from phoneport.acoustic.neural.shard import TrainingShard
from phoneport.acoustic.neural.time_delay import TimeDelay
from phoneport.acoustic.storage import BUNDLED, load_model, save_model
from phoneport.errors import InputError
from phoneport.formats.corpus import Corpus
from phoneport.phones.lexicon import Lexicon

HELD_OUT = {"cs", "sk", "kichwa", "yoruba", "tusom"}
QUICK = replace(pretrain.SCHEDULE, steps=6, chunks=2)


@pytest.fixture(scope="module")
def universal():
    return load_model("universal")


def toy_shard(seed, inventory=("<sil>", "a", "s")):
    rng = np.random.default_rng(seed)
    phones = np.arange(300) % 3
    bands = np.repeat(np.eye(3).repeat(14, axis=1)[phones, :40] * 4 - 2, 8, axis=0)
    return TrainingShard(
        inventory, rng.normal(bands, 0.3).astype(np.float16), phones, np.arange(301) * 8
    )


def test_the_bundled_model_is_small_and_has_heard_no_benchmark(universal):
    assert sum(file.stat().st_size for file in BUNDLED.iterdir()) < 15e6
    assert not {name.rpartition("-")[2] for name in universal.made["languages"]} & HELD_OUT


class PlainOperations:
    def __init__(self, weights):
        self.weights = weights

    def affine(self, name, x, d=0, rectified=False):
        if d:
            x = np.hstack([np.pad(x, ((d, d), (0, 0)))[k * d :][: len(x)] for k in range(3)])
        out = x @ self.weights[name].T.astype(float) + self.weights[f"{name}.bias"]
        return out.clip(0) if rectified else out

    def patches(self, name, x):
        padded = np.pad(x, ((1, 1), (2, 2), (0, 0)))
        places = product(range(len(x)), range(0, x.shape[1], 2))
        taken = np.array([padded[t : t + 3, band : band + 5].ravel() for t, band in places])
        return self.affine(name, taken, 0, True).reshape(len(x), x.shape[1] // 2, -1)

    def norm(self, x):
        return zscore(x, axis=1)

    def paired(self, x):
        return np.hstack([x[::2], np.vstack([x, x[-1:]])[1::2]])


@pytest.mark.parametrize("encoder", [TimeDelay((3, 1)), Hourglass((1, 2), (2, 1))])
def test_numba_and_pytorch_both_compute_the_described_layers(encoder):
    random = np.random.default_rng(0)
    shapes = random_weights(6, 0, 24, encoder)
    weights = {name: random.normal(0, 0.2, array.shape) for name, array in shapes.items()}
    member, plain = Member(encoder, weights), PlainOperations(weights)

    def expected(bands):
        return plain.affine("output", encoder._layers(plain, bands))

    bands = random.normal(0, 2, (2, 80, 40)).astype(np.float32)
    network = Network(weights, encoder)
    network.dtype = torch.float32
    np.testing.assert_allclose(network(bands).detach().cpu(), [*map(expected, bands)], atol=2e-3)
    for rows in (80, 78, 2):
        x = bands[0, :rows]
        np.testing.assert_allclose(member.scores(x), expected(x), atol=2e-3)
    assert member.scores(bands[0, :1]).shape == (0, 6)


def test_the_bundled_model_recognises_only_its_common_phones(universal):
    scores = np.zeros((40, len(universal.transitions)), np.float32)
    for phone, score in (("kʼ", 20), ("a", 10)):
        scores[:, 2 * universal.phone_ids[phone] + np.arange(2)] = score
    assert set(spoken_phones(universal, PhoneDecoder(universal)(scores))) == {"a"}


def test_the_denominator_sums_over_all_paths():
    rng = np.random.default_rng(0)
    likelihoods, bigram = rng.uniform(0.1, 1, (5, 4)), rng.dirichlet([1, 1], 2)
    expected = np.zeros((5, 4))

    def move(a, b):
        return a == b or (bigram[a // 2, b // 2] * (b % 2 == 0) if a % 2 else b == a + 1)

    for path in product(range(4), repeat=5):
        weight = np.prod([move(a, b) for a, b in pairwise(path)])
        expected[range(5), path] += weight * likelihoods[range(5), path].prod()
    found = criterion.denominator(likelihoods.astype(np.float32), bigram.astype(np.float32))
    np.testing.assert_allclose(found, expected / expected.sum(axis=1, keepdims=True), atol=1e-5)


def test_the_numerator_lets_clear_evidence_move_a_boundary():
    pdfs, edges, likelihoods = np.array([0, 1]), np.array([0.0, 5, 10]), np.ones((10, 2), "f4")
    assert criterion.numerator(likelihoods, pdfs, edges).argmax(axis=1).sum() == 5
    likelihoods[:7, 1] = likelihoods[7:, 0] = 1e-3
    assert criterion.numerator(likelihoods, pdfs, edges).argmax(axis=1).sum() == 3


def test_a_state_that_the_network_has_given_up_is_still_taught():
    scores = np.tile(np.float32([0, -60, 0]), (21, 1))
    given = criterion.relative_likelihoods(scores), np.arange(3), np.array([0.0, 10, 11, 21])
    assert criterion.numerator(*given)[:, 1].sum() < 0.01
    assert criterion.numerator(*given, criterion.SKIP_ONLY_IF_FORCED)[:, 1].sum() > 0.8


def test_an_unseen_phone_starts_beside_its_nearest(universal):
    assert "tʷ" not in universal.phones
    model = with_inventory(universal, ["<sil>", "t", "tʷ", "a"], Lexicon({}), universal.ngram)
    _, t, new, a = model.weights["output"].reshape(4, -1)
    known = universal.weights["output"].reshape(len(universal.phones), -1)
    np.testing.assert_array_equal(t, known[universal.phone_ids["t"]])
    assert 0 < np.linalg.norm(new - t) < np.linalg.norm(new - a)


def test_pretraining_learns_and_pools_phones_by_ipa():
    languages = [
        pretrain.Language("one", toy_shard(0)),
        pretrain.Language("two", toy_shard(1, ("<sil>", "A", "s")), respell={"A": "a"}),
    ]
    model = pretrain.pretrain(languages, replace(QUICK, steps=25, strength=0.2))
    assert model.phones == ("<sil>", "a", "s")
    heard = model.scores(toy_shard(2).bands.astype(np.float32)).argmax(axis=1) // 2
    assert (heard == np.repeat(toy_shard(2).phones, 4)).mean() > 0.85


def test_a_chunk_keeps_its_teachers_targets_in_step_with_its_bands():
    ramp = np.arange(2400, dtype=np.float32)[:, None]
    source = Source(replace(toy_shard(0), bands=ramp), np.arange(6), targets=ramp[::2] + 0.5)
    for seed, tempo in enumerate((1.0, 1.37, 2.0, 1.6)):
        chunk = cut_chunk(source, np.random.default_rng(seed), tempo, Hourglass())
        middles = chunk.bands.reshape(-1, 2).mean(axis=1)
        np.testing.assert_allclose(chunk.targets[1:-1, 0], middles[1:-1], atol=0.01)


def test_a_teacher_changes_what_is_learnt_and_leaves_no_outputs():
    shard = toy_shard(0)
    taught, untaught = (
        pretrain.pretrain([pretrain.Language("one", shard, targets=targets)], QUICK)
        for targets in (shard.bands[::2, :8], None)
    )
    assert taught.weights["output"].shape == untaught.weights["output"].shape
    assert np.abs(taught.weights["front"] - untaught.weights["front"]).max() > 1e-3


def test_resumed_pretraining_ends_where_unbroken_training_does(tmp_path, monkeypatch):
    languages, steps = [pretrain.Language("one", toy_shard(0))], pretrain.training_steps
    whole, taken = pretrain.pretrain(languages, QUICK), []

    def interrupted_once(*given):
        for step in steps(*given):
            taken.append(step)
            if len(taken) == 4:
                raise KeyboardInterrupt
            yield step

    monkeypatch.setattr(pretrain, "_CHECKPOINT_EVERY", 3)
    monkeypatch.setattr(pretrain, "training_steps", interrupted_once)
    with pytest.raises(KeyboardInterrupt):
        pretrain.pretrain(languages, QUICK, tmp_path / "checkpoint")
    resumed = pretrain.pretrain(languages, QUICK, tmp_path / "checkpoint")
    assert taken == [1, 2, 3, 4, 4, 5, 6]
    for name, weight in whole.weights.items():
        np.testing.assert_array_equal(resumed.weights[name], weight)


def test_training_gives_the_same_weights_on_any_number_of_threads(monkeypatch):
    languages, made = [pretrain.Language("one", toy_shard(0))], []
    for threads in "123":
        monkeypatch.setenv("PHONEPORT_THREADS", threads)
        made.append(pretrain.pretrain(languages, replace(QUICK, steps=2, chunks=16)).weights)
    np.testing.assert_equal(made[1:], made[:2])


def test_adapting_sets_bad_lines_aside_forecasts_and_self_trains(
    universal, tmp_path, monkeypatch, caplog
):
    monkeypatch.setattr(adapt, "SCHEDULE", replace(adapt.SCHEDULE, chunks=2))
    utterances, lexicon = synthetic_corpus(tmp_path, 20)
    utterances[0] = replace(utterances[0], words=("nube",) * 5)
    utterances[1] = replace(utterances[1], words=("salina",) * 30)
    options = methods.Options(
        untranscribed=Corpus(tmp_path, tuple(utterances[16:])), text=[["sopa", "sopa"]] * 50
    )
    with caplog.at_level(logging.INFO, "phoneport"):
        corpus = Corpus(tmp_path, tuple(utterances[:16]))
        model = methods.adapt(universal, corpus, lexicon, options=options)
    assert (model.made["mismatched"], model.made["too_short"]) == (["u0"], ["u1"])
    assert model.made["held_out"]["errors"] < 0.2 * model.made["held_out"]["phones"]
    assert "Expect a phone error rate" in caplog.text
    assert model.made["self_training_minutes"] > 0
    s, o, p, a = map(model.phone_ids.get, "sopa")
    assert model.ngram.probability((p, a, 0), s) > 0.8
    assert model.ngram.probability((0, s, o), p) > 0.8


def test_a_tonal_language_gets_a_network_on_pitch_and_another_loses_it(
    universal, tmp_path, monkeypatch, caplog
):
    for module in (adapt, tone_training):
        monkeypatch.setattr(module, "SCHEDULE", replace(module.SCHEDULE, steps=20, chunks=2))
    monkeypatch.setattr(augment, "_change_pitch", None)
    utterances, plain = synthetic_corpus(tmp_path, 8)
    toned = {
        word: tuple(tuple("a˥" if p == "a" else p for p in way) for way in plain.pronounce(word))
        for utterance in utterances
        for word in utterance.words
    }
    corpus = Corpus(tmp_path, tuple(utterances))
    with caplog.at_level(logging.INFO, "phoneport"):
        save_model(methods.adapt(universal, corpus, Lexicon(toned)), tmp_path / "model")
    model = load_model(tmp_path / "model")
    assert model.networks["tone"].weights["output"].any()
    assert "with tones ignored" in caplog.text
    monkeypatch.setattr(augment, "_change_pitch", lambda *_: None)
    assert list(methods.adapt(model, corpus, plain).members) == ["bundled"]


def test_recordings_that_a_method_cannot_use_are_refused(universal, tmp_path):
    nothing = Corpus(tmp_path, ())
    with pytest.raises(InputError, match="--untranscribed serves only"):
        methods.adapt(universal, nothing, Lexicon({}), "transfer", None, methods.Options(nothing))
