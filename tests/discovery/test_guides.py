"""Pauses and examples, on a language whose suffixes have words of their own in the translation."""

import numpy as np
import pytest
from toy_translation import toy_corpus, unsegmented, write_lines

import phoneport
from phoneport.discovery.aligner import Samples
from phoneport.discovery.cues import Cues, Timing
from phoneport.discovery.reading import read_parallel, read_segments
from phoneport.discovery.times import read_times
from phoneport.discovery.writing import write_segments
from phoneport.formats.kaldi.ctm import Token, write_ctm
from phoneport.scoring.segmentation import score_segmentation

SUFFIXES = {"de": ("w", "o", "l"), "en": ("j", "e", "r"), "y": ("x", "o", "z")}


@pytest.fixture
def words(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stems, glosses, _ = toy_corpus(150, 30)
    random, words, tokens, time = np.random.default_rng(0), {}, [], 0.0
    for key, line in stems.items():
        endings = random.choice(list(SUFFIXES), len(line)).tolist()
        words[key] = [stem + SUFFIXES[ending] for stem, ending in zip(line, endings, strict=True)]
        glosses[key] += endings
        for word in words[key]:
            time += 0.2 * (random.random() < 0.2)
            tokens += [Token(key, time, time := time + 0.1, phone) for phone in word]
    write_lines(tmp_path / "phones.txt", unsegmented(words))
    write_lines(tmp_path / "toy.txt", glosses)
    write_ctm(tmp_path / "phones.ctm", tokens)
    return words


def extract(**options):
    return phoneport.extract_dictionary(
        "phones.txt", "toy.txt", "out", chains=1, sweeps=12, **options
    )


def boundary_f(words, folder):
    found = read_segments(folder / "out/segments.txt")
    return score_segmentation((words[key], found[key]) for key in list(words)[10:]).boundary_f


def test_examples_show_that_suffixes_are_not_words(words, tmp_path):
    extract()
    assert boundary_f(words, tmp_path) < 75
    shown = dict(list(words.items())[:10])
    misheard = {"u0": [(*word[:-1], "q") for word in words["u0"]]}
    unusable = {"absent": words["u1"], "u20": [("q", "q"), ("q",)]}
    write_segments(tmp_path / "examples.txt", shown | misheard | unusable)
    found = extract(examples="examples.txt")
    assert boundary_f(words, tmp_path) > 95
    assert shown.items() <= read_segments(tmp_path / "out/segments.txt").items()
    assert [problem.detail.split()[2] for problem in found.problems] == list(unusable)
    assert found.entries["w1"].glosses["toy"]


def test_pauses_join_suffixes_to_their_stems(words, tmp_path):
    extract(times="phones.ctm", word_ratio=0.5, pauses=False)
    without = boundary_f(words, tmp_path)
    extract(times="phones.ctm", word_ratio=0.5)
    assert boundary_f(words, tmp_path) > max(99, without)


def test_the_surplus_cuts_are_those_before_suffixes(words, tmp_path):
    corpus, _ = read_parallel(tmp_path / "phones.txt", [tmp_path / "toy.txt"])
    timing = Timing.of(corpus, read_times(tmp_path / "phones.ctm", corpus)[0])
    left = np.concatenate([np.arange(len(w), 0, -1) for line in words.values() for w in line])
    starts, suffixes = np.roll(left, 1) == 1, left == 3
    assert timing.pauses.any() and not timing.pauses[~starts].any()
    samples = Samples((starts | suffixes)[None], np.zeros((1, len(left)), int), left > 0)
    cues = Cues(corpus.phones, corpus.translations["toy"], samples, timing)
    assert cues.surplus(starts.sum()).tolist() == suffixes.tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [("u0 p a|t a", r"line 1: 'a\|t' is neither"), ("v0 p a | t a", "no usable line.*v0 is not")],
)
def test_bad_examples_are_named(words, tmp_path, text, message):
    (tmp_path / "examples.txt").write_text(text)
    with pytest.raises(phoneport.InputError, match=message):
        extract(examples="examples.txt")
    assert not (tmp_path / "out").exists()
