import numpy as np
import pytest
from scipy.stats import pearsonr

from phoneport.scoring.pronunciations import ReferenceDictionary
from phoneport.scoring.segmentation import project_edges, score_segmentation
from phoneport.scoring.translations import CORRELATED, correlations, distance_histograms


def test_segmentation_measures_of_a_worked_example():
    score = score_segmentation([(["the", "old", "cat"], ["the", "ol", "dc", "at"]), (["a"], ["a"])])
    assert score.boundary_f == pytest.approx(100 * 2 * 1 / (2 + 3))
    assert score.accuracy == pytest.approx(100 * 5 / 8)
    assert score.token_f == pytest.approx(100 * 2 * 2 / (4 + 5))


@pytest.mark.parametrize(
    ("heard", "edges"),
    [
        ("abcdefg", [0, 3, 4, 7]),
        ("Xabcdefg", [0, 4, 5, 8]),
        ("abcXdeYg", [0, 4, 5, 8]),
        ("abcefg", [0, 3, 6]),
        ("abcd", [0, 3, 4]),
    ],
)
def test_boundaries_are_carried_over_to_recognised_phones(heard, edges):
    assert project_edges(["abc", "d", "efg"], heard) == edges


def test_dictionary_measures_of_a_worked_example():
    text = ["the"] * 6 + ["fists"] * 2 + ["fixed", "man"]
    reference = ReferenceDictionary(text, {word: tuple(word) for word in text})
    score = reference.score([tuple(entry) for entry in ("the", "the", "zfists", "thexy")])
    assert (score.oov_running, score.oov_types, score.oov_exact) == pytest.approx((20, 50, 40))
    assert (score.ratio, score.exactly_right, score.edits_per_entry) == (2, 50, 0.75)
    assert score.phone_error_rate == pytest.approx(100 * 3 / 14)
    absolute, relative = (plot.series["x"][1] for plot in distance_histograms("", {"x": score}))
    assert absolute == [2, 1, 1, 0, 0, 0, 0]
    assert relative == [2, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0]
    assert reference.score([]).oov_running == 100


def test_correlations_are_pearsons_and_skip_what_does_not_vary():
    values = np.random.default_rng(0).random((6, 5))
    rows = [dict(zip(("size", *CORRELATED), row, strict=True)) | {"flat": 1} for row in values]
    table = correlations(rows, ["size", "flat"])
    assert table["size"]["PER %"] == pytest.approx(abs(pearsonr(values[:, 0], values[:, 2])[0]))
    assert list(table["PER %"]) == ["accuracy"]
    assert "flat" not in table
