import csv
import lzma

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from toy_translation import toy_corpus, unsegmented, write_lines

import phoneport
from phoneport.cli.main import main
from phoneport.discovery.corpus import ParallelCorpus
from phoneport.discovery.reading import read_segments, read_tokens, translation_words
from phoneport.discovery.times import read_times
from phoneport.discovery.writing import write_segments
from phoneport.formats.kaldi.ctm import Token, write_ctm

SEGMENTS, TRANSLATION, DICTIONARY = toy_corpus(120, 20)
PHONES = unsegmented(SEGMENTS)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_lines(tmp_path / "phones.txt", PHONES)
    write_lines(tmp_path / "toy.txt", TRANSLATION)
    return tmp_path


def lexicon(*more, out="out"):
    return main(["lexicon", "phones.txt", "toy.txt", *more, "--out", out, "--chains=2"])


def table(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines(), delimiter="\t"))


def test_the_function_returns_what_it_writes(folder):
    found = phoneport.extract_dictionary("phones.txt", "toy.txt", "out", chains=1, sweeps=6)
    written = read_tokens(folder / "out/lexicon.txt")
    assert {word: list(entry.phones) for word, entry in found.entries.items()} == written
    assert len(table(folder / "out/dictionary.tsv")) == len(written) + len(found.doubtful)
    with pytest.raises(phoneport.InputError, match="--sweeps must be from 3"):
        phoneport.extract_dictionary("phones.txt", "toy.txt", "out", sweeps=0)
    with pytest.raises(phoneport.InputError, match="--aligner must be phoneport or model3p"):
        phoneport.extract_dictionary("phones.txt", "toy.txt", "out", aligner="giza")


def test_the_outputs_agree_with_each_other_and_with_the_language(folder):
    assert lexicon() == 0
    segments, said = (
        read_segments(folder / "out/segments.txt"),
        read_tokens(folder / "out/lexicon.txt"),
    )
    assert unsegmented(segments) == PHONES
    words, entries = read_tokens(folder / "out/corpus.txt"), table(folder / "out/dictionary.tsv")
    running = [word for line in words.values() for word in line]
    assert {e["word"]: int(e["count"]) for e in entries} == {w: running.count(w) for w in running}
    assert {e["word"]: e["phones"].split() for e in entries if e["in_lexicon"] == "yes"} == said
    assert all(
        DICTIONARY[e["gloss_toy"].split()[0]] == tuple(said[e["word"]]) for e in entries[:10]
    )
    right = [
        DICTIONARY[row["text"].split()[int(i)]] == segments[row["id"]][int(j)]
        for row in table(folder / "out/alignments.tsv")
        for i, j in (link.split("-") for link in row["links"].split())
    ]
    assert sum(right) > 0.85 * len(running)


def test_unusable_lines_are_reported_and_skipped(folder, caplog):
    more = {"alone": "pa", "silent": "", "long": "pa" * 501, "dots": "pa", "wordy": "pa"}
    write_lines(folder / "phones.txt", PHONES | more)
    more = {"extra": "x", "silent": "x", "long": "x", "dots": "...", "wordy": "x" * 251}
    write_lines(folder / "toy.txt", TRANSLATION | more)
    assert lexicon() == 0
    assert list(read_segments(folder / "out/segments.txt")) == list(PHONES)
    assert {r["detail"].split()[2]: r["problem"] for r in table(folder / "out/skipped.tsv")} == {
        "alone": "no translation",
        "extra": "no phones",
        "silent": "empty line",
        "dots": "empty line",
        "long": "line too long",
        "wordy": "line too long",
    }
    assert "phones.txt: line 121: alone is not in toy.txt" in caplog.text


@pytest.mark.parametrize(
    "switch", ["--no-cache", "--no-pool", "--no-monolingual", "--aligner=model3p"]
)
def test_a_line_needs_only_one_of_several_translations(folder, switch):
    lines = list(TRANSLATION.items())
    write_lines(folder / "toy.txt", dict(lines[:80]))
    other = write_lines(folder / "other", dict(lines[60:]))
    (folder / "other.txt.xz").write_bytes(lzma.compress(other.read_bytes()))
    assert lexicon("other.txt.xz", switch, "--sweeps=9") == 0
    assert unsegmented(read_segments(folder / "out/segments.txt")) == PHONES
    assert all(table(folder / "out/dictionary.tsv")[0][f"gloss_{n}"] for n in ("toy", "other"))


@pytest.mark.parametrize("one_recording", [False, True])
def test_entries_link_to_their_times(folder, one_recording):
    phones = [(key, phone) for key, line in PHONES.items() for phone in line]
    tokens = [Token("all" if one_recording else k, n, n + 1, p) for n, (k, p) in enumerate(phones)]
    write_ctm(folder / "phones.ctm", tokens)
    assert lexicon("--times=phones.ctm") == 0
    rows = table(folder / "out/occurrences.tsv")
    assert len({row["id"] for row in rows}) >= len(PHONES) - 10 * one_recording
    for row in rows:
        spoken = phones[int(float(row["start"])) : int(float(row["end"]))]
        assert spoken == [(row["id"], phone) for phone in row["heard"].split()]


def test_a_line_heard_in_two_recordings_takes_the_one_that_its_id_names(tmp_path):
    write_ctm(tmp_path / "c.ctm", [Token(name, 3, 4, "a") for name in ("story", "talk")])
    corpus = ParallelCorpus.encode({"talk-0009": ["a"], "other-0001": ["a"]}, {})
    times, problems = read_times(tmp_path / "c.ctm", corpus)
    assert times == {"talk-0009": [Token("talk", 3, 4, "a")]}
    assert [problem.kind for problem in problems] == ["no times"]


@pytest.mark.parametrize("phones", ["a", "a a a a a a a a", "p a " * 500])
@pytest.mark.parametrize("aligner", ["phoneport", "model3p"])
def test_a_single_line_is_a_corpus(folder, phones, aligner):
    (folder / "phones.txt").write_text(f"u1 {phones}")
    write_ctm(folder / "c.ctm", [Token("u1", n, n + 1, p) for n, p in enumerate(phones.split())])
    assert lexicon(f"--aligner={aligner}", "--times=c.ctm", "--sweeps=6") == 0
    assert unsegmented(read_segments(folder / "out/segments.txt")) == {"u1": (*phones.split(),)}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("phones.txt", "", "phones.txt: is empty"),
        ("phones.txt", "u1\nu2\n", "phones.txt: has no usable line"),
        ("phones.txt", "u1 p a\n\nu1 t a\n", "line 3: the ID 'u1' is also on line 1"),
        ("phones.txt", "u0 p a\nu1 p a | t a\n", "line 2: | marks word boundaries"),
        ("toy.txt", "v1 hello\n", "toy.txt: shares no ID"),
    ],
)
def test_bad_input_is_named(folder, capsys, name, text, message):
    (folder / name).write_text(text)
    assert lexicon() == 2
    assert message in capsys.readouterr().err
    assert not (folder / "out").exists()


def test_only_earlier_results_are_replaced(folder, capsys):
    (folder / "lexicon.txt").write_text("mine")
    assert lexicon(out=".") == 2
    assert "would be lost" in capsys.readouterr().err
    assert (folder / "lexicon.txt").read_text() == "mine"
    assert lexicon() == 0
    (folder / "out/notes.txt").write_text("mine")
    before = {path: path.read_bytes() for path in (folder / "out").iterdir()}
    assert lexicon() == 0
    assert {path: path.read_bytes() for path in (folder / "out").iterdir()} == before


def test_translations_are_split_into_plain_words():
    typed = ["«L’eau»,", "it's", "'GOOD'—très!", "我们"]
    assert translation_words(typed) == ["l'", "eau", "it's", "good", "très", "我", "们"]


WORDS = st.lists(st.lists(st.text("aŋʰː#1", min_size=1), min_size=1).map(tuple), min_size=1)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.dictionaries(st.text("až.-1", min_size=1), WORDS, min_size=1, max_size=4))
def test_segments_round_trip(tmp_path_factory, lines):
    path = tmp_path_factory.getbasetemp() / "segments.txt"
    write_segments(path, lines)
    assert read_segments(path) == lines
