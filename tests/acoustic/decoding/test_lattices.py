import math
from itertools import combinations, pairwise, product
from types import SimpleNamespace

import numpy as np
import pytest
from lattice_cases import every_path, random_lattice, spoken
from rapidfuzz.distance import Levenshtein

from phoneport.acoustic.decoding import lattice_decoder
from phoneport.acoustic.decoding.lattice import (
    best_arcs,
    best_phones,
    merge_times,
    oracle_errors,
    posteriors,
)
from phoneport.acoustic.decoding.lattice_decoder import LatticeDecoder
from phoneport.acoustic.decoding.lattice_links import skip_links
from phoneport.acoustic.decoding.phone_loop import PhoneDecoder
from phoneport.phones.ngram import PhoneNgram


@pytest.mark.parametrize("seed", range(8))
def test_posteriors_best_and_oracle_paths_agree_with_enumeration(seed):
    lattice = random_lattice(seed, nulls=True)
    paths = dict(every_path(lattice))
    expected = [sum(w for p, w in paths.items() if arc in p) for arc in range(len(lattice.starts))]
    assert posteriors(lattice) == pytest.approx(np.array(expected) / sum(paths.values()))
    assert tuple(best_arcs(lattice)) == max(paths, key=paths.get)
    for reference in ("", "a", "abc", "cbbacabca"):
        fewest = min(Levenshtein.distance(spoken(lattice, p), list(reference)) for p in paths)
        assert oracle_errors(lattice, list(reference)) == fewest


def two_state_model(seed, triphones=False, order=2):
    random = np.random.default_rng(seed)

    def pdfs(left, phone, right):
        if triphones == "tied":
            left, right = left > 0, right > 0
        if triphones:
            return np.column_stack([6 * phone + left, 6 * phone + 3 + right])
        return 2 * phone[:, None] + [0, 1]

    return SimpleNamespace(
        phones=("<sil>", "a", "b"),
        context_dependent=bool(triphones),
        pdfs=pdfs,
        frame_shift=0.02,
        transitions=np.log(random.dirichlet([4, 4], 18)),
        ngram=PhoneNgram.estimate(random.integers(1, 3, (5, 4)).tolist(), 3, order),
        core=(),
        lm_weight=2.0,
        phone_penalty=0.3,
    )


def test_a_cap_on_active_phones_thins_the_lattice_and_keeps_a_whole_path(monkeypatch):
    decoder = LatticeDecoder(two_state_model(0, triphones=True))
    scores = np.random.default_rng(0).normal(0, 2, (60, 18)).astype(np.float32)
    whole = decoder(scores)
    monkeypatch.setattr("phoneport.acoustic.decoding.lattice_decoder.MOST_ACTIVE", 6)
    thin = decoder(scores)
    assert 0 < len(thin.labels) < len(whole.labels) / 2
    assert thin.times[thin.ends[best_arcs(thin)[-1]]] == whole.times[-1]


def test_junctions_change_no_posterior(monkeypatch):
    model = two_state_model(0, triphones="tied")
    scores = np.random.default_rng(0).normal(0, 2, (40, 18)).astype(np.float32)
    joined = LatticeDecoder(model, lattice_beam=12)(scores)
    monkeypatch.setattr(lattice_decoder, "skip_links", lambda graph, _: skip_links(graph))
    direct = LatticeDecoder(model, lattice_beam=12)(scores)
    assert (joined.labels >= 0).sum() < (direct.labels >= 0).sum()
    (ours, shares, _), (theirs, expected, _) = (merge_times(x, 0.02) for x in (joined, direct))
    assert ours[shares > 0.01].tolist() == theirs[expected > 0.01].tolist()
    assert shares[shares > 0.01] == pytest.approx(expected[expected > 0.01], abs=0.002)


def acoustic_score(model, scores, context, first, last):
    a, b = model.pdfs(*np.array(context)[:, None])[0]
    (stay_a, leave_a), (stay_b, leave_b) = model.transitions[[a, b]]
    return max(
        (scores[first:cut, a] + stay_a).sum() + (scores[cut:last, b] + stay_b).sum()
        for cut in range(first + 1, last)
    ) + (leave_a - stay_a + leave_b - stay_b)


def path_score(model, scores, phones, bounds):
    around = [0, *phones, 0]
    total = sum(
        acoustic_score(model, scores, around[i : i + 3], *span) / model.lm_weight
        for i, span in enumerate(pairwise(bounds))
    )
    for a, b in pairwise(around):
        if a or b:
            total += math.log(model.ngram.probability((a,), b)) - model.phone_penalty * (b > 0)
    return total - phones.count(0)


@pytest.mark.parametrize("triphones", [False, True, "tied"])
@pytest.mark.parametrize("seed", range(3))
def test_decoded_paths_have_their_true_scores_and_include_the_best(seed, triphones):
    model = two_state_model(seed, triphones)
    scores = np.random.default_rng(seed).normal(0, 2, (7, 18)).astype(np.float32)
    truth = {
        (phones, (0, *cuts, 7)): path_score(model, scores, phones, (0, *cuts, 7))
        for count in (1, 2, 3)
        for cuts in combinations(range(2, 6), count - 1)
        if all(b - a > 1 for a, b in pairwise(cuts))
        for phones in product(range(3), repeat=count)
    }
    lattice, found = LatticeDecoder(model, lattice_beam=5)(scores), {}
    for path, weight in every_path(lattice):
        arcs = [arc for arc in path if lattice.labels[arc] >= 0]
        bounds = np.round(lattice.times[[0, *lattice.ends[arcs]]] / 0.02).astype(int)
        found[tuple(lattice.labels[arcs].tolist()), tuple(bounds.tolist())] = math.log(weight)
    assert len(found) == len(list(every_path(lattice))) > 3
    assert found == pytest.approx({path: truth[path] for path in found}, abs=1e-4)
    assert max(found, key=found.get) == max(truth, key=truth.get)
    assert len(LatticeDecoder(model, lattice_beam=0.01)(scores).starts) <= 4 + 3 * (
        triphones == "tied"
    )


def test_a_trigram_lattice_holds_the_decoders_path():
    model = two_state_model(0, order=3)
    scores = np.random.default_rng(1).normal(0, 3, (80, 18)).astype(np.float32)
    expected = [model.phones[phone] for phone in PhoneDecoder(model)(scores).phones if phone]
    assert len(expected) > 5
    assert best_phones(LatticeDecoder(model)(scores)) == expected


@pytest.mark.parametrize("frames", [0, 1])
def test_audio_shorter_than_a_phone_has_no_phones(frames):
    lattice = LatticeDecoder(two_state_model(0))(np.zeros((frames, 18), np.float32))
    assert best_phones(lattice) == []
    assert posteriors(lattice).tolist() == [1]
