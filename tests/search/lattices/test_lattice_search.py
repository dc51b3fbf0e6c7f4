import json
import math
from dataclasses import replace

import numpy as np
import pytest
from lattice_cases import PHONES, chain, indexed, random_lattice, random_mapping

from phoneport.acoustic.decoding.lattice import posteriors
from phoneport.errors import InputError
from phoneport.formats.keywords.hits import Hit
from phoneport.formats.lattice import Lattice
from phoneport.search.lattices import spot as lattice_search
from phoneport.search.lattices.fusion import FULL, FUSIONS, REDUCED, Fusion, union
from phoneport.search.lattices.index import open_lattice_index
from phoneport.search.lattices.mapping import from_distances
from phoneport.search.lattices.packing import POSTERIORS
from phoneport.search.lattices.paths import best_paths, sum_paths
from phoneport.search.lattices.quality import measure
from phoneport.search.lattices.spot import make_query, search_lattices, stretches_of
from phoneport.search.lattices.writing import write_packed
from phoneport.search.normalisation import ZNorm


def every_match(lattices, mappings, rows, fusion):
    """(start, end, weight) of each run of arcs and each alignment of the keyword to it."""
    arcs = []
    for source, lattice in enumerate(lattices):
        steps = np.round(lattice.times / 0.02).astype(int)
        stored = POSTERIORS[np.round(-16 * np.log(posteriors(lattice))).astype(int)]
        arcs += [
            (source, steps[start], steps[end], label + 1, share)
            for (start, end, label, _, _), share in zip(lattice.rows(), stored, strict=True)
        ]
    factors = [mapping.factors() for mapping in mappings]

    def deleting(source, k):
        for j in range(k, len(rows) + 1):
            yield j, math.prod(factors[source][row, 0] for row in rows[k:j])

    def take(arc, k, weight):
        source, _, end, column, share = arc
        for used, row in [(k + 1, rows[k]), (k, 0)][: 2 if k else 1]:
            for j, deleted in deleting(source, used):
                so_far = weight * share * factors[source][row, column] * deleted
                if j == len(rows):
                    yield end, so_far
                    continue
                for other in arcs:
                    frames = 2 * abs(other[1] - end)
                    if other[0] == source and not frames:
                        node = sum(a[4] for a in arcs if (a[0], a[2]) == (source, end))
                        yield from take(other, j, so_far / node)
                    elif other[0] != source and frames <= fusion.frames and other[2] > end:
                        crossing = math.exp(-fusion.cost - fusion.per_frame * frames)
                        yield from take(other, j, so_far * crossing)

    for arc in arcs:
        for k, deleted in list(deleting(arc[0], 0))[:-1]:
            yield from ((arc[1], *match) for match in take(arc, k, deleted))


@pytest.mark.parametrize(("sources", "fusion"), [(1, REDUCED), (2, FULL), (3, Fusion(1, 0, 3))])
def test_both_scans_agree_with_enumeration(tmp_path, sources, fusion):
    lattices = [
        random_lattice(seed, nodes=8 - 2 * (sources > 1) - (sources > 1)) for seed in range(sources)
    ]
    indexes = [indexed(tmp_path / str(n), [lattice]) for n, lattice in enumerate(lattices)]
    mappings = [random_mapping(seed) for seed in range(sources)]
    block = next(stretches_of(indexes)).read()
    query = make_query(mappings, ("x", "z", "y"), fusion, "keyword")
    sums, best = np.zeros(11), np.zeros((11, 2))
    for start, end, weight in every_match(lattices, mappings, [1, 3, 2], fusion):
        sums[end] += weight
        best[end] = max(best[end].tolist(), [weight, start])
    assert sums[10] > 0
    assert sum_paths(block, query).sum(axis=0)[:11] == pytest.approx(sums)
    assert best_paths(block, query, 0, 11)[:, [0, 2]] == pytest.approx(best)


def test_the_papers_score_is_equation_3_per_frame_and_per_phone(tmp_path, caplog):
    """The audio fits "a c" 4 nats worse than the best path, "a b". The n-gram plays no part."""
    nodes = np.array([[0, 1, 1], [1, 2, 2]], "i4")
    scores = np.array([[-500.0, -300, -304], [0, 0, -3]])
    lattice = Lattice(PHONES, np.array([0, 0.1, 0.2]), *nodes, np.array([1, 2, 3], "i4"), *scores)
    index, mapping = indexed(tmp_path / "index", [lattice]), hearing("xyz")
    (hit,) = search_lattices([(index, mapping)], {"k": [("x", "z")]}, scoring="paper")
    (x, z), table = mapping.rows("xz", "k"), mapping.probabilities
    matched = math.log(table[x, 2] * table[z, 4] * table[0, 0] ** 2)
    assert (hit.start, hit.end) == (100, 100.2)
    assert hit.score == pytest.approx(-4 / 20 + matched / 2)

    older = [(replace(index, shards=(replace(index.shards[0], acoustics=None),)), mapping)]
    found = [search_lattices(older, {"k": [("x", "z")]}, scoring=s) for s in ("paper", "posterior")]
    assert found[0] == found[1] != [hit]
    assert "has no acoustic scores" in caplog.text


def test_copied_arcs_keep_their_acoustic_scores_only_if_all_have_them(tmp_path):
    (shard,) = indexed(tmp_path / "index", [random_lattice(0), random_lattice(1)]).shards
    header, older = {"phones": PHONES, "ipa": PHONES}, replace(shard, acoustics=None)
    for second, expected in (shard, shard.acoustics), (older, None):
        pieces = enumerate([shard.packed(0), second.packed(1)])
        write_packed(path := tmp_path / str(second is shard), header, shard.entries, pieces)
        (copy,) = open_lattice_index(path).shards
        assert np.array_equal(copy.arcs, shard.arcs)
        assert np.array_equal(copy.acoustics, expected)


def hearing(heard):
    """A mapping under which the target phones in `heard` come out as a, b and c."""
    distances = np.full((6, 4), 20.0)
    distances[["uvwxyz".index(phone) for phone in heard], [1, 2, 3]] = 0
    return from_distances(tuple("uvwxyz"), PHONES, distances)


def planted(path, halves, seconds=0.08):
    pause = ["<sil>"] * 3
    said = [[*pause, *(halves[0] or pause), *(halves[1] or pause), *pause] for halves in halves]
    lattices = [chain(phones, seconds=seconds) for phones in said]
    return indexed(path, [replace(x, times=np.append(x.times[:-1], 1)) for x in lattices])


@pytest.mark.parametrize("scoring", ["ratio", "paper", "posterior"])
@pytest.mark.parametrize("fusion", [REDUCED, FULL])
def test_a_keyword_that_only_a_crossing_path_matches(tmp_path, fusion, scoring):
    """Each source hears one half in recording 2. Elsewhere: one half, or both reversed."""
    first = planted(tmp_path / "1", [("abc", ""), ("", "abc"), ("abc", ""), ("", "")])
    second = planted(tmp_path / "2", [("", ""), ("abc", ""), ("", "abc"), ("", "abc")], 0.083)
    sources, keyword = [(first, hearing("uvw")), (second, hearing("xyz"))], {"k": [tuple("uvwxyz")]}
    best, runner_up, *_ = search_lattices(sources, keyword, fusion, scoring)
    assert (best.recording, best.start, best.end) == ("r2", 100.24, 100.74)
    assert best.score > runner_up.score + 0.2
    for source in sources:
        alone = search_lattices([source], keyword, fusion, scoring)
        assert alone[0].score == pytest.approx(alone[1].score)


def test_a_less_informative_source_counts_for_less(tmp_path):
    first = planted(tmp_path / "1", [("abc", ""), ("", "")])
    second = planted(tmp_path / "2", [("", ""), ("abc", "")])
    for information, expected in (0.3, "r0"), (0.7, "r1"):
        mappings = [replace(hearing("xyz"), information=value) for value in (0.5, information)]
        sources = list(zip([first, second], mappings, strict=True))
        assert search_lattices(sources, {"k": [tuple("xyz")]})[0].recording == expected
        equal = search_lattices(sources, {"k": [tuple("xyz")]}, FUSIONS["reduced_unweighted"])
        assert equal[0].score == pytest.approx(equal[1].score)


def test_shards_and_block_sizes_do_not_change_the_hits(tmp_path, monkeypatch):
    random = np.random.default_rng(0)
    lattices = [chain(random.choice(PHONES, 20)) for _ in range(6)]
    whole, keyword = indexed(tmp_path / "whole", lattices), {"k": [tuple("xyz"), tuple("zy")]}
    expected = search_lattices([(whole, random_mapping(0))], keyword, threshold=0)
    indexed(tmp_path / "1", lattices[:2])
    indexed(tmp_path / "2", lattices[2:], first=2)
    monkeypatch.setattr(lattice_search, "_BLOCK_STEPS", 100)
    joined = open_lattice_index(tmp_path / "1", tmp_path / "2")
    assert search_lattices([(joined, random_mapping(0))], keyword, threshold=0) == expected
    assert {hit.decision for hit in expected} == {True, False}
    passed = search_lattices([(joined, random_mapping(0))], keyword, threshold=0, keep_all=False)
    assert passed == [hit for hit in expected if hit.decision]


def test_wrong_pairings_and_damage_are_refused(tmp_path):
    one, two = (indexed(tmp_path / str(n), [chain("abc")] * n) for n in (1, 2))
    mapping = random_mapping(0)
    for sources, phones, message in [
        ([(one, mapping), (two, mapping)], "x", "same utterances"),
        ([(one, replace(mapping, sources=PHONES[::-1]))], "x", "other phones"),
        ([(one, mapping)], "q", "no target phone 'q'"),
        ([(one, mapping)], "x" * 65, "65 phones"),
    ]:
        with pytest.raises(InputError, match=message):
            search_lattices(sources, {"k": [tuple(phones)]})
    arcs = tmp_path / "1" / "arcs.npy"
    arcs.write_bytes(arcs.read_bytes()[:-1] + b"\xff")
    with pytest.raises(InputError, match=r"arcs\.npy: is truncated or damaged"):
        open_lattice_index(tmp_path / "1")
    header = tmp_path / "2" / "header.json"
    header.write_text(json.dumps(json.loads(header.read_text()) | {"version": 99}))
    with pytest.raises(InputError, match="format version 99"):
        open_lattice_index(tmp_path / "2")


def test_the_index_keeps_posteriors_and_reports_quality(tmp_path):
    lattice = random_lattice(3)
    (stored,) = indexed(tmp_path / "random", [lattice]).lattices()
    assert sorted(posteriors(stored)) == pytest.approx(sorted(posteriors(lattice)), abs=0.03)
    index = indexed(tmp_path / "chain", [chain(["<sil>", *"abca"])])
    for quality in measure(index, {"u0": "abcb"}), measure(index, {"u0": "xyzy"}, hearing("xyz")):
        assert (quality.phones, quality.best_errors, quality.oracle_errors) == (4, 1, 1)
        assert quality.arcs_per_second == pytest.approx(12.5)


def test_union_puts_systems_on_one_scale_and_keeps_the_better_of_overlapping_hits():
    first = [Hit("k", "r", 0, 1, 14), Hit("k", "r", 5, 6, 10)]
    second = [Hit("k", "r", 0.5, 1.5, 1), Hit("k", "r", 5.5, 6.5, 3)]
    pooled = union([(first, ZNorm.fit([8, 12])), (second, ZNorm.fit([1, 3]))], threshold=1.5)
    assert [(h.start, h.score, h.decision) for h in pooled] == [(0, 2, True), (5.5, 1, False)]
    with pytest.raises(InputError, match="two true hits"):
        ZNorm.fit([1.0])
