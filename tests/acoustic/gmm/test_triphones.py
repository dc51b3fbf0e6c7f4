"""LDA, the questions, trees and their growth for a new language."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from planted import DIMENSION, say, sounds, speech, true_model

from phoneport.acoustic.decoding.align import align
from phoneport.acoustic.decoding.lattice import best_phones
from phoneport.acoustic.decoding.lattice_decoder import decode_lattices
from phoneport.acoustic.decoding.phone_loop import PhoneDecoder, count_errors
from phoneport.acoustic.gmm import lda
from phoneport.acoustic.gmm.monophones import align_pdfs
from phoneport.acoustic.gmm.questions import LEFT, RIGHT, answers, questions_for
from phoneport.acoustic.gmm.tree import LEAF
from phoneport.acoustic.gmm.triphones import TriphoneModel, train_tri
from phoneport.acoustic.porting.tree_transfer import grow_tree, transfer_tree
from phoneport.acoustic.storage import load_model, save_model

SOURCE = sounds("aimnpt", spread=2)
SHIFT = np.array([0, 4, -4, 4, 0])


def after_nasals(left, phone, right):
    return SHIFT * (phone == "a" and left in "mnŋ")


def pdfs_of(model, left, phone, right):
    return tuple(model.pdfs(*(np.array([model.phone_ids[p]]) for p in (left, phone, right)))[0])


def errors(model, data):
    examples = lda.with_front_end(data, model.front_end).examples
    counts = count_errors(model, examples, [model.scores(e.features) for e in examples]).sum(axis=0)
    return counts[0] / counts[1]


@pytest.fixture(scope="module")
def source():
    """A tree without LDA, so that its pdfs compare with the planted means."""
    return grow_tree(true_model(SOURCE), speech(SOURCE, 120, colour=after_nasals))


def test_lda_finds_fishers_direction():
    random = np.random.default_rng(0)
    mixing, gap = random.normal(size=(4, 4)) + 2 * np.eye(4), np.array([1.0, -2, 0, 3])
    classes = [random.normal(size=(20000, 4)) @ mixing + 5 + side * gap for side in (0, 1)]
    sums, frames = np.array([c.sum(axis=0) for c in classes]), np.concatenate(classes)
    (found,) = lda.discriminants(np.full(2, 20000), sums, frames.T @ frames, 1)
    expected = np.linalg.solve(mixing.T @ mixing, gap)
    assert abs(found @ expected) / np.linalg.norm(found) / np.linalg.norm(expected) > 0.999
    assert (classes[0] @ found).var() == pytest.approx(1, abs=0.03)


def test_mllt_undoes_a_planted_rotation():
    random = np.random.default_rng(1)
    rotation = np.linalg.qr(random.normal(size=(4, 4)))[0]
    covariances = np.array([rotation * random.uniform(0.2, 5, 4) @ rotation.T for _ in range(9)])
    found = lda.diagonalise(np.ones(9), covariances)
    assert np.sort(np.abs(found @ rotation), axis=1)[:, :-1].max() < 0.01


def test_the_lda_does_not_depend_on_the_order_in_which_frames_are_summed(monkeypatch):
    data = speech(SOURCE)
    frames = (lda.spliced(data, 1), align_pdfs(model := true_model(SOURCE), data.examples))
    usual = lda.estimate_lda(*frames, len(model.transitions), 6)
    monkeypatch.setattr(lda, "_EXAMPLES_PER_CHUNK", 7)
    assert np.array_equal(lda.estimate_lda(*frames, len(model.transitions), 6), usual)


def test_languages_share_one_lda():
    data = speech(SOURCE)
    pooled = lda.with_lda(true_model(SOURCE), data, context=1, dimension=6)
    other = lda.with_transform_of(pooled, true_model(SOURCE), data)
    assert pooled.transform.shape == (6, 3 * DIMENSION)
    assert other.transform is pooled.transform
    assert errors(replace(other, lm_weight=5), speech(SOURCE, 10, seed=9)) < 0.1


def test_questions_cover_natural_classes_and_the_near_end_of_a_diphthong():
    phones = ["<sil>", "a", "i", "aɪ", "m", "ɲ", "p", "t", "d", "s", "ǃ", "Q7"]
    table = answers(questions_for(phones), phones)
    classes = [{" ".join(np.array(phones)[row]) for row in side} for side in table]
    assert {"<sil>", "m ɲ", "a i aɪ", "m p", "Q7"} <= classes[LEFT]
    assert "i aɪ" in classes[LEFT] - classes[RIGHT]
    assert "a aɪ" in classes[RIGHT] - classes[LEFT]


def test_a_tree_finds_the_planted_context_and_no_other(source):
    tree = source.tree
    assert tree.leaves == 3 * 7 + 3
    for side, question, _, _ in tree.nodes[tree.nodes[:, 0] != LEAF]:
        assert (side, tree.questions[question]) == (LEFT, "+nas")
    found = source.mixtures.means[list(pdfs_of(source, "m", "a", "t"))]
    assert found == pytest.approx(SOURCE["a"] + SHIFT, abs=0.5)


def test_questions_carry_over_to_new_phones_and_the_tree_grows_on(source):
    def target_colour(left, phone, right):
        return after_nasals(left, phone, right) - SHIFT * (phone == "i" and right == "p")

    target = {p: SOURCE[p] for p in ("<sil>", "a", "i", "p")} | {"ŋ": SOURCE["n"]}
    data = speech(target, 60, colour=target_colour)
    seed, grown = transfer_tree(source, data), grow_tree(source, data)
    ours, theirs = pdfs_of(seed, "ŋ", "a", "p"), pdfs_of(source, "m", "a", "p")
    assert np.array_equal(seed.mixtures.means[list(ours)], source.mixtures.means[list(theirs)])
    assert pdfs_of(seed, "a", "i", "p") == pdfs_of(seed, "a", "i", "a")
    assert not set(pdfs_of(grown, "a", "i", "p")) & set(pdfs_of(grown, "a", "i", "a"))
    assert not set(pdfs_of(grown, "ŋ", "a", "p")) & set(pdfs_of(grown, "i", "a", "p"))

    no_nasals = speech({p: SOURCE[p] for p in ("<sil>", "a", "p")}, 2)
    assert transfer_tree(source, no_nasals).tree.leaves == 9


def test_the_expanded_graph_gives_each_phone_the_pdfs_of_its_neighbours(source):
    random = np.random.default_rng(2)
    decoder = PhoneDecoder(source)
    for phones in product("amp", repeat=3):
        path = decoder(source.scores(say(phones, SOURCE, random, after_nasals)))
        assert tuple(source.phones[p] for p in path.phones if p) == phones
        padded = np.pad(path.phones, 1)
        expected = source.pdfs(padded[:-2], path.phones, padded[2:])
        places = np.repeat(np.arange(len(path.phones)), np.diff(path.bounds))
        assert np.array_equal(path.pdfs, expected[places, path.states])


def test_a_tree_without_questions_aligns_like_the_monophones():
    model, examples = true_model(SOURCE), speech(SOURCE, 3).examples
    paths = zip(
        align(model, examples), align(TriphoneModel.from_monophones(model), examples), strict=True
    )
    for plain, expanded in paths:
        assert expanded.score == pytest.approx(plain.score)
        assert np.array_equal(expanded.pdfs, plain.pdfs)


def test_training_beats_context_free_models_and_survives_storage(tmp_path):
    def a_sounds_like_i_after_nasals(left, phone, right):
        return (SOURCE["i"] - SOURCE["a"] + 1.5) * (phone == "a" and left in "mn")

    train, test = (speech(SOURCE, n, n, a_sounds_like_i_after_nasals) for n in (100, 30))
    model = train_tri(train, true_model(SOURCE), leaves=40)
    save_model(model, tmp_path / "tri")
    loaded = load_model(tmp_path / "tri")
    assert (loaded.kind, loaded.tree.questions) == ("tri", model.tree.questions)
    assert errors(loaded, test) == errors(model, test) < errors(true_model(SOURCE), test) / 2


def test_a_triphone_lattice_holds_the_spoken_phones(source):
    example = speech(SOURCE, 1, seed=7, colour=after_nasals).examples[0]
    (lattice,) = decode_lattices(source, [example.features])
    assert best_phones(lattice) == example.phones
