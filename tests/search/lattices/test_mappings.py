import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import planted
import pytest
from lattice_cases import PHONES, chain, every_path, indexed, random_lattice, random_mapping
from scipy.integrate import quad
from scipy.stats import norm

from phoneport.acoustic.gmm.mixtures import Mixtures
from phoneport.phones.lexicon import Lexicon
from phoneport.search.lattices.index import LatticeIndex
from phoneport.search.lattices.mapping import (
    from_distances,
    linguistic_mapping,
    load_mapping,
    save_mapping,
)
from phoneport.search.lattices.mapping_kl import kl_mapping, symmetric_kl
from phoneport.search.lattices.mapping_training import expected_counts, reestimate


def likeliest(mapping):
    return [mapping.sources[r] for r in mapping.probabilities[1:, 1:].argmax(axis=1)]


def test_linguistic_mapping_prefers_similar_phones_and_is_stored(tmp_path):
    index = LatticeIndex(("<sil>", "AA", "SH", "M"), ("<sil>", "ɑ", "ʃ", "m"), ())
    save_mapping(linguistic_mapping(index, Lexicon({"w": (("a", "n", "ʒ"),)})), tmp_path / "m")
    mapping = load_mapping(tmp_path / "m")
    assert likeliest(mapping) == ["AA", "M", "SH"]
    assert mapping.probabilities.sum(axis=1) == pytest.approx(1)


def test_symmetric_kl_is_the_integral():
    p, q = norm(0, 1), norm(1, 2)
    expected, _ = quad(lambda x: (p.pdf(x) - q.pdf(x)) * (p.logpdf(x) - q.logpdf(x)), -30, 30)
    both = Mixtures.single(np.array([[0.0], [1]]), np.array([[1.0], [4]]))
    assert symmetric_kl(both, both) == pytest.approx(np.array([[0, expected], [expected, 0]]))


def alignments(rows, columns):
    """Each way to edit one into the other, as the (row, column) entries that it uses."""
    if not rows and not columns:
        yield []
    for w, r in (1, 1), (1, 0), (0, 1):
        if len(rows) >= w and len(columns) >= r:
            for rest in alignments(rows[w:], columns[r:]):
                yield [(rows[0] if w else 0, columns[0] if r else 0), *rest]


@pytest.mark.parametrize("seed", range(3))
def test_expected_counts_agree_with_enumeration(seed):
    lattice, factors, rows = random_lattice(seed, 5), random_mapping(seed).factors(), [2, 1, 2]
    expected, total = np.zeros_like(factors), 0
    for arcs, weight in every_path(lattice):
        for used in alignments(rows, (lattice.labels[list(arcs)] + 1).tolist()):
            used = [entry for entry in used if entry != (0, 1)]  # silence is skipped freely
            share = weight * math.prod(factors[entry] for entry in used)
            total += share
            for entry in [*used, *[(0, 0)] * len(rows)]:
                expected[entry] += share
    counts, objective = expected_counts(lattice, np.array(rows), factors)
    assert objective == pytest.approx(math.log(total))
    assert counts == pytest.approx(expected / total)


@pytest.mark.parametrize("best_path", [False, True])
def test_reestimation_finds_a_planted_channel_and_its_objective_rises(tmp_path, best_path):
    """x is heard as b, y as c, and z as a or not at all."""
    random = np.random.default_rng(0)
    said = {f"u{n}": random.choice(list("xyz"), 8).tolist() for n in range(60)}
    heard = [
        ["<sil>", *("bca"["xyz".index(p)] for p in phones if p != "z" or random.random() < 0.6)]
        for phones in said.values()
    ]
    index = indexed(tmp_path / "index", [chain(phones) for phones in heard])
    flat, data = from_distances("xyz", PHONES, np.zeros((3, 4))), list(index.lattices())
    steps = [
        reestimate(flat, index, said, best_path=best_path, iterations=n) for n in (0, 2, 4, 12)
    ]
    objectives = [
        sum(
            expected_counts(x, m.rows(said[u], u), m.factors())[1]
            for u, x in zip(said, data, strict=True)
        )
        for m in steps
    ]
    assert all(a < b for a, b in pairwise(objectives))
    assert likeliest(steps[-1]) == ["b", "c", "a"]
    assert steps[-1].probabilities[1:, 0] == pytest.approx([0, 0, 0.4], abs=0.12)


def test_kl_mapping_pairs_the_phones_that_sound_alike():
    sounds = planted.sounds("abc")
    source = planted.true_model(sounds)
    renamed = {"<sil>": sounds["<sil>"], "x": sounds["c"], "y": sounds["a"], "z": sounds["b"]}
    data = planted.speech(renamed, seed=1)
    assert likeliest(kl_mapping(source, data)) == ["c", "a", "b"]
    other_space = replace(source, transform=np.eye(planted.DIMENSION))
    assert likeliest(kl_mapping(other_space, data)) == ["c", "a", "b"]
