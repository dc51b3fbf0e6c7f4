"""What a release stored must open in every later one. Never regenerate the fixtures.

They were made from the synthetic tone language, with "takimus" at 0.98 to 1.79 s of `tones.wav`.
The models of format 2 have random weights.
"""

import json
import logging
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

import phoneport
from phoneport.acoustic.storage import load_model
from phoneport.formats.keywords.marks import Mark, read_marks
from phoneport.search.frames import upgrade

STORED = Path(__file__).parent / "fixtures/format-1"


@pytest.mark.parametrize(
    ("version", "kind", "shape", "mean"),
    [
        (1, "mono", (20, 27), -1045.79),
        (1, "tri", (20, 30), -288.393),
        (1, "neural", (10, 18), 0.31542),
        (2, "neural", (10, 18), 0.39922),
        (2, "tonal", (10, 18), 0.18892),
    ],
)
def test_models_score_as_they_did(version, kind, shape, mean):
    model = load_model(STORED.with_name(f"format-{version}") / kind)
    assert model.format_version == version
    frames = np.sin(np.arange(20 * model.front_end.dimension, dtype=np.float32)).reshape(20, -1)
    scores = model.scores(frames)
    assert (model.kind, scores.shape) == (kind, shape)
    assert scores.mean() == pytest.approx(mean, rel=1e-3)
    assert model.lexicon.pronounce("kisu") == (("k", "i", "s", "u"),)


@pytest.mark.parametrize(("index", "mappings"), [("index", []), ("lattices", [STORED / "mapping"])])
def test_indexes_still_find_their_keyword(index, mappings):
    hit = phoneport.open_index(STORED / index, mappings=mappings).search("takimus", marks=False)[0]
    assert hit.recording == "tones"
    assert (hit.start, hit.end) == pytest.approx((0.98, 1.79), abs=0.05)


def test_marks_are_read_whole():
    expected = Mark("takimus", "tones", "tones.wav", 1.0, 1.8, 2.5, right=True)
    assert read_marks(STORED / "index.marks.json") == [expected]


def test_a_long_index_of_format_1_is_converted_once_and_keeps_its_files(tmp_path, monkeypatch):
    path = shutil.copytree(STORED / "index", tmp_path / "index")
    before = {file: file.read_bytes() for file in path.rglob("*.*")}
    monkeypatch.setattr(upgrade, "_BRIEF_SECONDS", 0)
    hits = phoneport.open_index(path).search("takimus")
    monkeypatch.delattr(upgrade, "_convert")
    assert phoneport.open_index(path).search("takimus") == hits != []
    assert {file: file.read_bytes() for file in before} == before


def test_updating_an_index_of_format_1_hears_nothing_again(tmp_path, caplog):
    path = shutil.copytree(STORED / "index", tmp_path / "index")
    header = json.loads((path / "header.json").read_text())
    ((row,),) = header["shards"].values()
    # The audio is not kept. A file with its size and time is taken for it, and is not read.
    soundfile.write(audio := tmp_path / "tones.wav", np.zeros(round(8000 * row["seconds"])), 8000)
    row["stamp"] = [audio.stat().st_size, audio.stat().st_mtime_ns]
    (path / "header.json").write_text(json.dumps(header))
    model = shutil.copytree(path / "parts" / header["model"], tmp_path / "model")
    with caplog.at_level(logging.INFO, "phoneport"):
        phoneport.index(model, audio, path)
    assert "0 indexed, 1 unchanged" in caplog.text and not list(path.rglob("costs.npy"))
    assert phoneport.open_index(path).search("takimus")[0].start == pytest.approx(0.98, abs=0.05)


def test_an_index_of_format_2_has_its_audio_and_its_transcript():
    searcher = phoneport.open_index(STORED.with_name("format-2") / "index")
    written, heard = (searcher.search("takimus", transcripts=own)[0] for own in (True, False))
    assert (written.source, written.speaker, written.translation) == ("transcript", "Ana", "A test")
    for hit in (written, heard):
        assert (hit.start, hit.end) == pytest.approx((0.98, 1.79), abs=0.05)
