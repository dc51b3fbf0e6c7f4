from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from phoneport.acoustic.decoding.graph import compile_graph, ngram_graph, transcript_graph
from phoneport.acoustic.decoding.viterbi import best_path
from phoneport.errors import InputError
from phoneport.phones.ngram import PhoneNgram

MODEL = SimpleNamespace(context_dependent=False, pdfs=lambda _, p, __: 2 * p[:, None] + [0, 1])
IDS = {"a": 1, "b": 2}
FRAMES = 10


def random_case(seed):
    rng = np.random.default_rng(seed)
    return rng.normal(0, 3, (FRAMES, 6)).astype(np.float32), np.log(rng.dirichlet([2, 2], 6))


def every_path(scores, transitions):
    """(acoustic score, phones, pdf of each frame) for each way through a free phone loop."""
    for moves in product([0, 1], repeat=FRAMES - 1):
        place = np.concatenate([[0], np.cumsum(moves)])
        if place[-1] % 2:
            for phones in product(range(3), repeat=place[-1] // 2 + 1):
                pdfs = 2 * np.array(phones)[place // 2] + place % 2
                score = scores[range(FRAMES), pdfs].sum() + transitions[pdfs, [*moves, 1]].sum()
                yield score, phones, pdfs.tolist()


@pytest.mark.parametrize("seed", range(3))
def test_forced_alignment_is_the_best_of_all_paths(seed):
    scores, transitions = random_case(seed)
    allowed = {
        (*[0] * before, *first, *[0] * between, 1, *[0] * after): between * np.log(0.2)
        for first in [(1, 2), (2,)]
        for before, between, after in product(range(4), repeat=3)
    }
    paths = every_path(scores, transitions)
    score, phones, pdfs = max((s + allowed[p], p, f) for s, p, f in paths if p in allowed)
    graph = compile_graph(transcript_graph([[("a", "b"), ("b",)], [("a",)]], IDS), MODEL)
    found = best_path(graph, scores, transitions)
    assert (tuple(found.phones), found.pdfs.tolist()) == (phones, pdfs)
    assert found.score == pytest.approx(score, abs=1e-4)
    assert found.labels[found.phones > 0][-1] == 1


@pytest.mark.parametrize("seed", range(3))
def test_bigram_decoding_is_the_best_of_all_paths(seed):
    scores, transitions = random_case(seed)
    ngram, weight, penalty = PhoneNgram.estimate([[1, 2, 1], [2, 2, 1, 1]], 3, 2), 1.5, 0.3
    bigram = ngram.log_bigram()

    def language(phones):
        total, before = 0.0, 0
        for phone in (*phones, 0):
            direct = bigram[before, phone] if before or phone else 0
            by_boundary = bigram[before, 0] + bigram[0, phone] if before and phone else -np.inf
            total, before = total + max(direct, by_boundary), phone
        return weight * (total - sum(penalty if phone else 1 for phone in phones))

    score, phones = max((s + language(p), p) for s, p, _ in every_path(scores, transitions))
    found = best_path(
        compile_graph(ngram_graph(ngram, weight, penalty), MODEL), scores, transitions
    )
    assert tuple(found.phones) == phones
    assert found.score == pytest.approx(score, abs=1e-4)


def test_a_trigram_settles_what_the_sound_leaves_open():
    scores = np.full((6, 6), -50, np.float32)
    scores[range(4), [2, 3, 4, 5]] = 0
    scores[4:, 2:] = 0
    for ending in (1, 2):
        ngram = PhoneNgram.estimate([[1, 2, ending], [2, 2, 3 - ending, 1]] * 20, 3, 3)
        graph = compile_graph(ngram_graph(ngram, 1, -3), MODEL)
        assert best_path(graph, scores, np.zeros((6, 2))).phones.tolist() == [1, 2, ending]


@pytest.mark.parametrize("order", [1, 2, 3, 5])
def test_ngram_probabilities_sum_to_one(order):
    rng = np.random.default_rng(order)
    ngram = PhoneNgram.estimate(rng.integers(0, 5, (30, 8)).tolist(), 6, order)
    for history in rng.integers(0, 6, (40, 4)).tolist():
        assert sum(ngram.probability((*history,), s) for s in range(6)) == pytest.approx(1)


def test_audio_too_short_for_its_transcript_has_no_path():
    graph = compile_graph(transcript_graph([[("a", "b") * 3]], IDS), MODEL)
    assert best_path(graph, *random_case(0)) is None


def test_an_unknown_phone_is_named():
    with pytest.raises(InputError, match="no phone 'q'"):
        transcript_graph([[("a", "q")]], IDS)
