from pathlib import Path

import numpy as np
import pytest
import soundfile
from spoken_words import synthetic_corpus

import phoneport
from phoneport.acoustic.drafting.consensus import agreement, consensus, places
from phoneport.acoustic.drafting.cutting import as_sentences, at_pauses
from phoneport.acoustic.drafting.sentences import DraftWord
from phoneport.acoustic.drafting.speech import spoken
from phoneport.formats.corpus import Utterance


def words_after(pauses):
    ends = np.cumsum(np.add(pauses, 0.5)).tolist()
    return [DraftWord(str(number), end - 0.5, end, 0.5) for number, end in enumerate(ends)]


def test_the_consensus_need_not_be_any_one_reading():
    readings = {"kam mana": 3, "kan nana": 3, "kanmana": 2, "kan manas": 2}
    assert consensus(readings, 9) == "kan mana"
    assert agreement("kan mana", readings) == pytest.approx([0.5, 0.3])
    assert places("kan mana", "xkanmana").tolist() == [1, 2, 3, 4, 4, 5, 6, 7]


def test_a_word_that_is_too_long_is_parted_where_most_readings_part_it():
    readings = {"kan manakuna": 4, "kanmana kuna": 3, "kanman akuna": 3}
    assert consensus(readings, 11) == "kanmanakuna"
    assert consensus(readings, 8) == "kan manakuna"


@pytest.mark.parametrize(
    ("pauses", "sizes"),
    [
        ([0, 0, 0.4, 0, 0.7, 0], [4, 2]),
        ([0] * 5 + [0.4] + [0] * 6, [5, 7]),
        ([0] * 40, [20, 20]),
        ([], []),
    ],
)
def test_the_longer_the_speech_the_shorter_the_pause_that_cuts_it(pauses, sizes):
    assert [len(run) for run in at_pauses(words_after(pauses))] == sizes


def test_margins_stay_inside_the_stretch_and_do_not_overlap():
    first, second = words_after([1.05, 0.1])
    stretch = Utterance("u", "r", Path("r.wav"), "s", start=1.0, end=9.0)
    found = [(s.start, s.end) for s in as_sentences(stretch, [[first], [second]])]
    assert np.allclose(found, [(1.0, 1.6), (1.6, 2.3)])


def test_a_faint_word_inside_speech_stays_and_a_clear_one_inside_music_goes():
    words = words_after([0, 0, 0, 1, 0, 0, 1])
    evidence = [0.3, -0.3, 0.3, -0.4, 0.2, -0.4, 0.3]
    assert [word.text for word in spoken(list(zip(words, evidence, strict=True)))] == [*"0126"]


def test_the_bundled_network_drafts_speech_but_no_tune_noise_or_silence(tmp_path):
    random, time = np.random.default_rng(0), np.arange(4000) / 16000
    notes = [
        sum(np.sin(2 * np.pi * k * pitch * time) / k for k in range(1, 9)) * np.exp(-8 * time) / 4
        for pitch in 220 * 2 ** (random.integers(0, 13, 24) / 12)
    ]
    sounds = {"tune": np.hstack(notes), "hiss": random.normal(0, 0.05, 64000), "none": [0.0] * 9000}
    for name, samples in sounds.items():
        soundfile.write(tmp_path / f"{name}.wav", samples, 16000)
    assert phoneport.draft("universal", tmp_path) == []
    (folder := tmp_path / "speech").mkdir()
    synthetic_corpus(folder, 3)
    assert len(phoneport.draft("universal", folder)) >= 3
