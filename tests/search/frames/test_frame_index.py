import json
import logging
import os
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile
from tone_language import KEYWORD, RATE, WORDS, project, speak

from phoneport.acoustic.model import SILENCE
from phoneport.acoustic.storage import load_model
from phoneport.errors import InputError
from phoneport.formats.corpora.reader import read_corpus
from phoneport.formats.corpus import Utterance
from phoneport.search.frames import update as indexing
from phoneport.search.frames.example import read_example, search_example
from phoneport.search.frames.index import open_index
from phoneport.search.frames.spot import keyword_query, search
from phoneport.search.frames.update import build_index
from phoneport.search.queries import Form

QUERY = {KEYWORD: [tuple(KEYWORD)]}


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return load_model(project(tmp_path_factory).model)


def record(path, seed, sentences=12, places=(3,)):
    said = np.random.default_rng(seed).choice(WORDS, (sentences, 4)).tolist()
    for row in places:
        said[row][1] = KEYWORD
    samples, _, words = speak(said, seed)
    path.parent.mkdir(exist_ok=True)
    soundfile.write(path, samples, RATE)
    return words


def build(model, folder):
    return build_index(model, read_corpus(folder / "audio", transcripts=False), folder / "index")


def best_hits(hits, words):
    starts = [start for start, _, word in words if word == KEYWORD]
    return sorted(hit.start for hit in hits[: len(starts)]), pytest.approx(starts, abs=0.12)


def test_a_word_is_found_although_the_recording_is_cut_inside_it(model, tmp_path, monkeypatch):
    words = record(tmp_path / "audio/a.wav", 0, places=(2, 8))
    cut = round(next(start for start, _, word in words if word == KEYWORD) + 0.4, 1)

    def cut_in_two(utterances):
        (u,) = utterances
        return [[Utterance(**vars(u) | {"end": cut}), Utterance(**vars(u) | {"start": cut})]]

    monkeypatch.setattr(indexing, "split_long", cut_in_two)
    hits = search(build(model, tmp_path), QUERY, keep_all=True)
    found, expected = best_hits(hits, words)
    assert found == expected
    assert [hit.decision for hit in hits[:3]] == [True, True, False]
    assert hits[1].confidence > hits[2].confidence


def test_a_phrase_is_found_across_a_pause(model, tmp_path):
    words = record(tmp_path / "audio/a.wav", 1)
    (start, _, first), (_, end, second) = words[11:13]
    phrase = (*words[10][2], *first, SILENCE, *second)
    hit = search(build(model, tmp_path), {"phrase": [phrase]})[0]
    assert hit.start < start and hit.end == pytest.approx(end, abs=0.12)


def test_an_example_finds_the_word_in_another_recording(model, tmp_path):
    words = record(tmp_path / "audio/a.wav", 2, places=(1, 5, 10))
    start, end, _ = record(tmp_path / "b.wav", 3, 1, (0,))[1]
    example = Utterance("b", "b", tmp_path / "b.wav", "b", None, start, end)
    found, expected = best_hits(search_example(build(model, tmp_path), example, "x", True), words)
    assert found == expected


def test_an_example_from_the_index_is_sure_of_itself_and_finds_the_others(model, tmp_path):
    words = record(tmp_path / "audio/a.wav", 2, places=(1, 5, 10))
    start, end, _ = next(word for word in words if word[2] == KEYWORD)
    example = Utterance("a", "a", tmp_path / "audio/a.wav", "a", None, start + 0.04, end - 0.04)
    hits = search_example(build(model, tmp_path), example, "x")
    found, expected = best_hits(hits, words)
    assert found == expected and len(hits) == 3
    assert (hits[0].start, hits[0].score) == pytest.approx((start, 1), abs=0.03)


def test_an_example_of_a_known_word_finds_it_by_its_phones(model, tmp_path):
    words = record(tmp_path / "audio/a.wav", 2, places=(1, 5, 10))
    start, end, _ = record(tmp_path / "b.wav", 3, 1, (0,))[1]
    example = Utterance("b", "b", tmp_path / "b.wav", "b", None, start, end)
    lexicon = replace(model.lexicon, entries={w: (tuple(w),) for w in (*WORDS, KEYWORD)})
    index = build(replace(model, lexicon=lexicon), tmp_path)
    known = read_example(index, example)[1]
    assert known.query.chain.states == keyword_query(index, "", Form(tuple(KEYWORD))).chain.states
    hits = search_example(index, example, "x")
    found, expected = best_hits(hits, words)
    assert found == expected and len(hits) == 3
    typed = search(index, QUERY)
    assert hits[-1].score >= 0.999 * known.probability * typed[-1].score


def test_only_new_and_changed_recordings_are_indexed(model, tmp_path, caplog):
    for seed, name in enumerate(["same", "touched", "changed", "removed"]):
        record(tmp_path / f"audio/{name}.wav", seed, 5)
    before = build(model, tmp_path)
    os.utime(tmp_path / "audio/touched.wav", (1, 1))
    record(tmp_path / "audio/changed.wav", 7, 5, places=())
    record(tmp_path / "audio/new.wav", 8, 5)
    (tmp_path / "audio/removed.wav").unlink()
    assert [name for name in before.recordings if not before.is_stale(name)] == ["same"]
    with caplog.at_level(logging.INFO, "phoneport"):
        after = build(model, tmp_path)
    assert "2 indexed, 2 unchanged, 1 removed" in caplog.text
    assert sorted(hit.recording for hit in search(after, QUERY)) == ["new", "same", "touched"]


def test_a_search_reads_only_the_lists_of_its_best_candidates(model, tmp_path, monkeypatch):
    record(tmp_path / "audio/a.wav", 0, 5)
    for name in "bc":
        record(tmp_path / f"audio/{name}.wav", 1, 5, places=())
    monkeypatch.setattr(indexing, "SHARD_SECONDS", 1)
    index = build(model, tmp_path)
    (hit,) = search(index, QUERY)
    for listed in (tmp_path / "index/parts").glob("list-*"):
        shutil.rmtree(listed)
    assert (len(index.recordings), index.recordings[hit.recording].audio.name) == (3, "a.wav")
    with pytest.raises(InputError, match="no such index list"):
        list(index.recordings)
    assert list(build(model, tmp_path).recordings) == ["a", "b", "c"]


def test_another_channel_or_ngram_is_indexed_anew(model, tmp_path, caplog):
    record(tmp_path / "audio/a.wav", 0, 5)
    samples = soundfile.read(tmp_path / "audio/a.wav")[0]
    soundfile.write(tmp_path / "audio/a.wav", np.c_[samples[::-1], samples], RATE)
    for channel, found in [(1, []), (2, [2]), ("each", [2])]:
        corpus = read_corpus(tmp_path / "audio", channel=channel)
        hits = search(build_index(model, corpus, tmp_path / "index"), QUERY)
        assert [hit.channel for hit in hits] == found
    other = replace(model, ngram=replace(model.ngram, counts=model.ngram.counts + 1))
    with caplog.at_level(logging.INFO, "phoneport"):
        build_index(other, corpus, tmp_path / "index")
    assert "made with another model" in caplog.text


def test_a_word_that_is_said_often_is_found_each_time(model, tmp_path):
    words = record(tmp_path / "audio/a.wav", 4, 30, places=range(30))
    hits = search(build(model, tmp_path), QUERY)
    found, expected = best_hits(hits, words)
    assert found == expected and len(hits) == 30


def test_the_runners_up_change_no_hit(model, tmp_path):
    record(tmp_path / "audio/a.wav", 5)
    index, words = build(model, tmp_path), {word: [tuple(word)] for word in WORDS}
    everything = search(index, words, keep_all=True)
    assert search(index, words) == [hit for hit in everything if hit.decision] != everything
    assert all(0 < hit.score == hit.confidence < 1 for hit in everything)


def test_an_interrupted_index_is_refused_and_then_finished(model, tmp_path, monkeypatch):
    for seed in range(3):
        record(tmp_path / f"audio/{seed}.wav", seed, 5)
    monkeypatch.setattr(indexing, "SHARD_SECONDS", 1)
    expected, real, calls = search(build(model, tmp_path), QUERY, True), indexing.write_shard, []
    shutil.rmtree(tmp_path / "index")

    def disk_full_once(path, *rest):
        calls.append(path)
        if len(calls) == 2:
            raise OSError(28, "No space left on device")
        real(path, *rest)

    monkeypatch.setattr(indexing, "write_shard", disk_full_once)
    with pytest.raises(OSError, match="No space"):
        build(model, tmp_path)
    with pytest.raises(InputError, match="unfinished"):
        open_index(tmp_path / "index")
    assert search(build(model, tmp_path), QUERY, True) == expected
    assert len(calls) == 4


def test_damage_is_named_and_mended_and_a_newer_format_is_refused(model, tmp_path):
    record(tmp_path / "audio/a.wav", 0, 5)
    entries = build(model, tmp_path).shards[0].path / "entries.npy"
    entries.write_bytes(entries.read_bytes()[:999])
    with pytest.raises(InputError, match=r"entries\.npy: is truncated"):
        open_index(tmp_path / "index")
    assert len(search(build(model, tmp_path), QUERY)) == 1
    header = tmp_path / "index/header.json"
    header.write_text(json.dumps(json.loads(header.read_text()) | {"version": 3}))
    for attempt in (lambda: open_index(header.parent), lambda: build(model, tmp_path)):
        with pytest.raises(InputError, match="format version 3"):
            attempt()


def test_a_folder_of_other_files_is_not_taken_for_an_index(model, tmp_path):
    record(tmp_path / "audio/a.wav", 0, 5)
    with pytest.raises(InputError, match="is not a phoneport index"):
        build_index(model, read_corpus(tmp_path / "audio", transcripts=False), tmp_path / "audio")
    assert list(Path(tmp_path / "audio").iterdir()) == [tmp_path / "audio/a.wav"]
