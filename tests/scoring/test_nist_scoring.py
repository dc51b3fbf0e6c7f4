"""F4DE's rules, on cases that are small enough to work out by hand."""

import pytest
from handmade import write

from phoneport.errors import InputError
from phoneport.formats.kaldi.ctm import Token
from phoneport.formats.keywords import nist
from phoneport.formats.keywords.hits import Hit
from phoneport.formats.keywords.nist import Excerpt
from phoneport.scoring.detection import Reference, judge
from phoneport.scoring.occurrences import Evaluation

CALL = Evaluation([Excerpt("a", 0, 10, 1), Excerpt("a", 0, 10, 2)])


def word(text, start, **more):
    return Token("a", start, start + 0.4, text, **more)


def starts(text, words, ignore_case=True):
    spans = CALL.reference({"K": text}, words, ignore_case).spans
    return [start for own in spans.values() for start, _ in own]


def test_a_hit_that_fits_two_occurrences_leaves_one_for_a_hit_that_fits_no_other():
    hits = [Hit("x", "a", start, start + 0.4, 9 - n) for n, start in enumerate([1.6, 1.0, 1.1])]
    judged = judge(hits, Reference(["x"], {("x", "a"): [(1, 1.4), (2, 2.4)]}, 20))
    assert judged.correct.tolist() == [True, True, False]


def test_fragments_start_no_occurrence_and_break_a_phrase():
    words = [
        word("a", 1, subtype="frag"),
        word("a", 3),
        word("uh", 3.4, subtype="fp"),
        word("b", 3.8),
    ]
    assert (starts("a", words), starts("uh", words), starts("a b", words)) == ([3], [], [])


def test_a_phrase_has_one_speaker_and_one_channel():
    second = [word("b", 1.9), word("b", 3.4, channel=1), word("b", 5.4, speaker="Ben")]
    assert starts("a b", [word("a", 1), word("a", 3), word("a", 5), *second]) == [1]


def test_capitals_matter_only_if_the_kwlist_says_so(tmp_path):
    words = [word("Voda", 1), word("voda", 5)]
    assert (starts("voda", words), starts("voda", words, False)) == ([1, 5], [5])
    assert not nist.ignores_case(write(tmp_path / "k", '<kwlist compareNormalize=""/>'))
    assert nist.ignores_case(write(tmp_path / "k", '<kwlist compareNormalize="lowercase"/>'))


def test_only_what_lies_wholly_in_an_excerpt_of_its_channel_counts():
    assert starts("a", [word("a", 9.6), word("a", 9.7), word("a", 1, channel=2)]) == [9.6]
    hits = [Hit("K", "a", 1, 1.4, 3), Hit("K", "a", 1, 1.4, 2, channel=2), Hit("K", "a", 9, 11, 1)]
    judged = judge(CALL.hits(hits), CALL.reference({"K": "a"}, [word("a", 1, channel=1)]))
    assert judged.correct.tolist() == [False, True]


def test_a_call_lasts_the_same_whole_or_split():
    split = Evaluation([Excerpt(side, 0, 10.3, 1, "splitcts") for side in ("in", "out")])
    assert CALL.seconds == split.seconds == 10


def test_hits_are_written_so_that_they_count(caplog):
    hits = [Hit("x", "day 1/a", 0.9, 1.5, 1), Hit("x", "day 1/a", 0.1, 0.5, 1)]
    [hit] = nist.inside(hits, [Excerpt("a", 1.0004, 5, 2)])
    assert (hit.start, hit.end, hit.channel) == (1.001, 1.5, 2) and "--channel each" in caplog.text
    apart = [*hits, Hit("x", "a", 2, 3, 1, channel=2)]
    assert nist.inside(apart, [Excerpt("a", 1, 5, 2)]) == apart[2:]


def test_channels_and_subtypes_survive_the_files(tmp_path):
    hits, words = [Hit("x", "a", 1, 2, 3, channel=2)], [Token("a", 1, 2, "x", "", 1, subtype="fp")]
    nist.write_kwslist(tmp_path / "hits", hits, {"K": "x"})
    nist.write_rttm(tmp_path / "words", words)
    assert nist.read_kwslist(tmp_path / "hits", {"K": "x"}) == hits
    assert nist.read_rttm(tmp_path / "words") == words
    with pytest.raises(InputError, match="line 1: the channel is 'x'"):
        nist.read_rttm(write(tmp_path / "words", "LEXEME a x 0 1 b"))
