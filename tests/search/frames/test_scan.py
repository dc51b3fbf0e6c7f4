"""The kernels against sums that are worked out the slow way."""

from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest

from phoneport.phones.ngram import PhoneNgram
from phoneport.search.frames import evidence
from phoneport.search.frames.background import Background
from phoneport.search.frames.chains import Chain, State, pack
from phoneport.search.frames.evidence import BYTE_VALUES, Evidence
from phoneport.search.frames.scan import scan
from phoneport.search.frames.shard import Piece, in_time_order, lay_out
from phoneport.search.overlap import best_apart

ROWS, ONE = 4, int(BYTE_VALUES.searchsorted(1))
STATES = [State((2,)), State((0, 3), (0.5, 0.25)), State((1, 3))]
CHAIN = Chain(STATES, -2.0, evidence.BEFORE_WORD, evidence.AFTER_PHONE, 60)


def random_evidence(random, frames):
    times, rows = np.nonzero(random.random((frames, ROWS)) < 0.4)
    masses = random.integers(ONE - 6, ONE, (6, frames)).astype(np.uint8)
    masses[evidence.FLOOR] -= 20
    return Evidence(times, rows, random.integers(0, 9, len(rows)).astype(np.uint8), masses)


def every_frame(tiles, chain):
    """With no reach, each frame is a peak."""
    (found,) = scan(tiles, pack([chain], [0], 0, 0))
    return found[found[:, 1].argsort()].T[::2]


@pytest.mark.parametrize("lengths", [(9, 7), (150, 2300, 40)], ids=["one tile", "two tiles"])
def test_the_scan_sums_every_path_across_lanes_and_tiles_but_not_across_a_break(lengths):
    random = np.random.default_rng(0)
    pieces = [Piece(0, 0.0, False, random_evidence(random, frames)) for frames in lengths]
    tiles, table = lay_out(pieces, ROWS)
    sums, frames = every_frame(tiles, CHAIN)
    for piece, first in zip(pieces, table["frame"], strict=True):
        dense, masses = piece.evidence.likelihoods(ROWS), BYTE_VALUES[piece.evidence.masses]
        fits = [dense[:, 2], dense[:, [0, 3]] @ [0.5, 0.25], dense[:, [1, 3]].max(axis=1)]
        fits = np.array(fits, float) * masses[evidence.SCALE]
        for end in {3, 7, 64 - first, 66 - first, 130 - first, len(dense)} & {
            *range(3, len(dense) + 1)
        }:
            paths = np.array(
                [
                    (
                        a,
                        masses[evidence.BEFORE_WORD, a]
                        * fits[0, a:b].prod()
                        * fits[1, b:c].prod()
                        * fits[2, c:end].prod(),
                    )
                    for a, b, c in combinations(range(max(end - 24, 0), end), 3)
                ]
            )
            total = paths[:, 1].sum() * masses[evidence.AFTER_PHONE, end - 1] * np.exp(-2)
            assert sums[first + end - 1] == pytest.approx(total, rel=1e-3)
            length = end - np.average(paths[:, 0], weights=paths[:, 1])
            assert frames[first + end - 1] == pytest.approx(length, rel=1e-3)


def test_a_shard_gives_its_evidence_back():
    pieces = [
        Piece(0, 0.0, False, random_evidence(np.random.default_rng(n), n)) for n in (50, 3000)
    ]
    tiles, table = lay_out(pieces, ROWS)
    for piece, row in zip(pieces, table, strict=True):
        own = in_time_order(tiles).cut(row["frame"], row["frame"] + row["frames"])
        assert np.array_equal(own.likelihoods(ROWS), piece.evidence.likelihoods(ROWS))


@pytest.mark.parametrize("order", [2, 4])
def test_the_background_knows_where_the_words_of_its_ngram_end(order):
    ngram = PhoneNgram.estimate([[1, 2, 0, 3, 1, 2, 0, 3]] * 20, 4, order)
    phones = ("<sil>", "a", "b", "c")
    model = SimpleNamespace(phones=phones, ngram=ngram, states=2)
    model.phone_ids = {phone: number for number, phone in enumerate(phones)}
    # Silence, ab, cab, silence: a frame for each state.
    rows = [2 * phone + k for phone in (0, 1, 2, 3, 1, 2, 0) for k in (0, 1)]
    masses = Background(model, phones).masses((np.eye(8)[rows] + 1e-5).astype(np.float32))
    between = masses[1, 1:] * masses[2, :-1]
    assert between[[1, 11]] == pytest.approx(1, abs=0.01)
    assert between[::2].max() < 0.01
    if order == 4:
        assert between[5] > 0.9 and between[[3, 9]].max() < 0.01


@pytest.mark.parametrize("frames", [2046, 4000])
def test_a_peak_takes_in_its_neighbours_and_hides_lower_ones(frames):
    tiles, _ = lay_out(
        [Piece(0, 0, False, random_evidence(np.random.default_rng(1), frames))], ROWS
    )
    sums, lengths = every_frame(tiles, CHAIN)
    near = np.lib.stride_tricks.sliding_window_view(np.pad(sums, 5), 11)
    tops = np.flatnonzero((near.argmax(axis=1) == 5) & (sums > 1e-5))
    (found,) = scan(tiles, pack([CHAIN], [1e-5], 0, 5))
    found = found[sums[found[:, 1].astype(int)] > 1e-5]
    (few,) = scan(tiles, pack([CHAIN], [1e9], 0, 5))
    assert few[:, 0].max() == found[:, 0].max()
    expected = np.c_[near.sum(axis=1), range(len(sums)), lengths][tops]
    assert len(tops) > 100 and found[found[:, 1].argsort()] == pytest.approx(expected, rel=1e-4)


def test_chains_that_share_a_scan_find_what_each_finds_alone():
    tiles, _ = lay_out([Piece(0, 0, False, random_evidence(np.random.default_rng(2), 5000))], ROWS)
    pausing = [State((2,), pauses=True), *STATES[::-1]]
    chains = [CHAIN, Chain(pausing, 0, evidence.BEFORE_PHONE, evidence.AFTER_WORD, 200), CHAIN]
    for chain, found in zip(chains, scan(tiles, pack(chains, [1e-6] * 3, 1, 5)), strict=True):
        assert len(found) and np.array_equal(found, scan(tiles, pack([chain], [1e-6], 1, 5))[0])


def test_only_a_span_that_stays_hides_others():
    starts, ends, scores = np.array([[0, 4, 3], [3, 7, 2], [6, 10, 1], [9.9, 14, 9]]).T
    assert best_apart(starts, ends, scores).tolist() == [3, 0]
    assert best_apart(starts, ends, scores, 0.1).tolist() == [3, 0, 2]
