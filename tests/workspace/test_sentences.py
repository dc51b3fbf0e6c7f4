from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from phoneport.acoustic.drafting.sentences import DraftWord
from phoneport.formats.corpus import Utterance
from phoneport.workspace.corrections import Correction
from phoneport.workspace.learning import hold_out, span
from phoneport.workspace.recordings import natural
from phoneport.workspace.suggestions import suggest
from phoneport.workspace.timeline import Line, merge


def drafted(text, start=0, voice=(0.0,)):
    words = (DraftWord(word, start + n, start + n + 1, 0.9) for n, word in enumerate(text.split()))
    return Line("r", start, start + len(text.split()), text, "draft", words=(*words,), voice=voice)


def test_a_correction_takes_only_its_own_stretch_from_the_draft():
    own = [Line("r", 10, 12, "mine", "transcribed")]
    made = [Correction("1", 1.2, 3.1, "B C"), Correction("2", 10.1, 12, "mine")]
    lines = merge("r", own, made, [drafted("a b c d e"), drafted("f g", 6)])
    assert [(line.start, line.end, line.text, line.kind) for line in lines] == [
        (0, 1.2, "a", "draft"),
        (1.2, 3.1, "B C", "corrected"),
        (3.1, 5, "d e", "draft"),
        (6, 8, "f g", "draft"),
        (10, 12, "mine", "transcribed"),
    ]


def test_common_new_words_come_first_and_only_once():
    known = [replace(drafted("a b c"), kind="corrected")]
    drafts = [drafted(text) for text in ("a b", "a rare", "b common", "c common")]
    found = [(s.line.text, s.new_words) for s in suggest(drafts, known)]
    assert found[:2] == [("b common", ("common",)), ("a rare", ("rare",))]
    assert found[2:] == [("a b", ()), ("c common", ())]


def test_a_new_voice_comes_before_the_known_one_and_before_a_stray_noise():
    random = np.random.default_rng(0)

    def voices(centre, count, start):
        return [drafted("a b", start, (*random.normal(centre, 1, 12),)) for _ in range(count)]

    known = [replace(line, kind="transcribed") for line in voices(0, 30, 0)]
    first = list(islice(suggest(voices(0, 100, 0) + voices(-9, 1, 5) + voices(3, 30, 9), known), 5))
    assert [found.line.start for found in first] == [9] * 5
    assert first[0].new_voice


def test_nothing_that_the_last_model_knows_is_held_out():
    said = [Utterance(f"{n}", "r", Path("r.wav"), "r", ("a",), n, n + 1) for n in range(20)]
    # Moving an edge does not make a sentence new.
    earlier = [span(replace(u, end=u.end - 0.3)) for u in said[:10]]
    assert hold_out(said, earlier) == [said[12], said[17]]
    assert hold_out(said[:14], earlier) == []


def test_names_sort_as_people_count():
    assert sorted(["Day 10", "day 9b", "2", "day 9"], key=natural) == [
        "2",
        "day 9",
        "day 9b",
        "Day 10",
    ]
