import math

import numpy as np
import pytest
from handmade import SHARED

from phoneport.formats.keywords.hits import Hit
from phoneport.formats.keywords.nist import read_ecf, read_kwlist, read_kwslist, read_rttm
from phoneport.scoring.detection import Reference, find_occurrences, judge, timed_reference

NIST = SHARED / "nist"


def hit(keyword, time, score, decision=True):
    return Hit(keyword, "r", time - 0.1, time + 0.1, score, decision=decision)


@pytest.mark.skipif(not NIST.exists(), reason="needs NIST's test case")
def test_nist_case():
    keywords = read_kwlist(NIST / "test5.kwlist.xml")
    excerpts = read_ecf(NIST / "test5.short.ecf.xml")
    reference = timed_reference(list(keywords.values()), read_rttm(NIST / "test5.rttm"), excerpts)
    hits = [
        h
        for h in read_kwslist(NIST / "test5.kwslist.xml", keywords)
        if h.recording == "FILE01" and h.end <= 50
    ]
    rows = {
        row.measure: row
        for row in judge(hits, reference).results(table="", language="", system="", condition="")
    }
    assert round(rows["ATWV"].value, 4) == round(rows["MTWV"].value, 4) == 0.6333
    assert [rows["ATWV"].counts[name] for name in ("total", "found", "false_alarms")] == [25, 17, 0]


def test_worked_example():
    """Two keywords over half an hour, so each false alarm is one per keyword-hour."""
    reference = Reference(
        ["x", "y"], {("x", "r"): [(10, 11), (20, 21)], ("y", "r"): [(30, 31)]}, 1800
    )
    hits = [
        hit("x", 11.4, 9),
        hit("x", 10.5, 8),  # the occurrence is taken
        hit("y", 31.6, 7),  # too far
        hit("y", 30.5, 6, decision=False),
        hit("other", 30.5, 99),
    ]
    judged = judge(hits, reference)
    assert judged.correct.tolist() == [True, False, False, True]
    alarms = 999.9 / 1798 + 999.9 / 1799
    assert judged.measures() == pytest.approx(
        {
            "DR@1": 1 / 3,
            "DR@10": 2 / 3,
            "FOM": (2 * 1 / 3 + 8 * 2 / 3) / 10,
            "ATWV": (0.5 - alarms) / 2,
            "MTWV": 0.25,
        }
    )
    assert judged.best_threshold() == 9
    assert judged.curve(12) == ([0, 0, 2, 12], pytest.approx([0, 1 / 3, 2 / 3, 2 / 3]))


def test_measures_match_a_sweep_of_every_threshold():
    random = np.random.default_rng(0)
    keywords, seconds = list("abcd"), 3000
    spans = {(k, "r"): [(10 * n, 10 * n + 1) for n in range(3 + i)] for i, k in enumerate(keywords)}
    true = [
        hit(k, start, random.integers(3, 14))
        for (k, _), found in spans.items()
        for start, _ in found
    ]
    false = [
        hit(random.choice(keywords), 1000 + n, int(random.exponential(2.5))) for n in range(90)
    ]
    values, rates = [0.0], [0.0]
    for threshold in range(30):
        found, alarms = (
            [h.keyword for h in hits if h.score >= threshold] for hits in (true, false)
        )
        terms = [
            found.count(k) / len(s) - 999.9 * alarms.count(k) / (seconds - len(s))
            for (k, _), s in spans.items()
        ]
        values.append(np.mean(terms))
        if len(alarms) <= 10 * 4 * seconds / 3600:
            rates.append(len(found) / len(true))
    measures = judge(true + false, Reference(keywords, spans, seconds)).measures()
    assert 0 < max(rates) < 1
    assert (measures["MTWV"], measures["DR@10"]) == pytest.approx((max(values), max(rates)))


def test_no_hits_score_zero():
    judged = judge([], Reference(["x"], {("x", "r"): [(0, 1)]}, 100))
    assert set(judged.measures().values()) == {0}
    assert judged.best_threshold() == math.inf


def test_phrases_need_their_words_in_order_and_close():
    words = [("a", 0, 1), ("b", 1.2, 2), ("a", 3, 4), ("b", 5, 6), ("a", 6, 7)]
    assert find_occurrences(["a b"], [("r", words)]) == {("a b", "r"): [(0, 2)]}
