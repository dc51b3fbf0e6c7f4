"""A release with other bundled weights never mixes their scores with those of the old ones."""

import json
import shutil
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile
from tone_language import KEYWORD, RATE, speak

import phoneport
from phoneport.acoustic import storage
from phoneport.workflow.index_join import join_indexes
from phoneport.workspace.folder import Workspace
from phoneport.workspace.upkeep import Upkeep

STORED = Path(__file__).parents[1] / "fixtures/format-1"


@pytest.fixture
def upgrade(monkeypatch, tmp_path):
    """`universal` is a tiny network, of which calling this changes nothing but the weights."""
    monkeypatch.setattr(storage, "BUNDLED", shutil.copytree(STORED / "neural", tmp_path / "net"))
    old = storage.load_model("universal")
    new = replace(old, weights=old.weights | {"output": old.weights["output"] / 2})
    return lambda: storage.save_model(new, storage.BUNDLED)


def record(path, seed=0):
    path.parent.mkdir(exist_ok=True)
    soundfile.write(path, speak([["mata", KEYWORD, "umi"]], seed)[0], RATE)
    return path


def heard(index):
    return phoneport.open_index(index).search(KEYWORD, keep_all=True, marks=False)


@pytest.mark.parametrize("lattices", [False, True], ids=["frames", "lattices"])
def test_adding_a_recording_hears_the_earlier_ones_again(upgrade, tmp_path, caplog, lattices):
    caplog.set_level("INFO", "phoneport")
    folder = record(tmp_path / "audio/a.wav").parent
    record(folder / "b.wav", 1)
    phoneport.index("universal", folder, tmp_path / "index", lattices=lattices)
    before = heard(tmp_path / "index")
    upgrade()
    assert heard(tmp_path / "index") == before
    record(folder / "c.wav", 2)
    for name in ("index", "fresh"):
        phoneport.index("universal", folder, tmp_path / name, lattices=lattices)
    assert heard(tmp_path / "index") == heard(tmp_path / "fresh") != []
    assert caplog.text.count("3 indexed, 0 unchanged") == 2


def test_an_index_of_format_1_keeps_no_scores_of_its_model(upgrade, tmp_path):
    path = shutil.copytree(STORED / "index", tmp_path / "index")
    header = json.loads((path / "header.json").read_text())
    ((row,),) = header["shards"].values()
    # With this size and time, the file passes for the one that was indexed.
    soundfile.write(audio := tmp_path / "tones.wav", np.zeros(round(RATE * row["seconds"])), RATE)
    row["stamp"] = [audio.stat().st_size, audio.stat().st_mtime_ns]
    (path / "header.json").write_text(json.dumps(header))
    before = heard(path)
    for each in (path, tmp_path / "fresh"):
        phoneport.index("universal", audio, each)
    assert heard(path) == heard(tmp_path / "fresh") != before


@pytest.mark.parametrize("version", [1, 2])
def test_an_example_is_heard_by_the_model_that_the_index_holds(upgrade, tmp_path, version):
    audio, path = record(tmp_path / "audio/a.wav"), STORED / "index"
    if version == 2:
        phoneport.index("universal", audio, path := tmp_path / "index")
    before = phoneport.open_index(path).search_example(audio, 0.9, 1.8, keep_all=True)
    upgrade()
    assert phoneport.open_index(path).search_example(audio, 0.9, 1.8, keep_all=True) == before != []


def test_shards_of_the_old_and_the_new_are_not_joined(upgrade, tmp_path):
    phoneport.index("universal", record(tmp_path / "a.wav"), tmp_path / "old")
    upgrade()
    phoneport.index("universal", record(tmp_path / "b.wav"), tmp_path / "new")
    with pytest.raises(phoneport.InputError, match="another model"):
        join_indexes([tmp_path / "old", tmp_path / "new"], tmp_path / "both")


def test_lattices_of_the_old_and_the_new_are_not_taken_for_shards(upgrade, tmp_path):
    phoneport.index("universal", record(tmp_path / "a.wav"), tmp_path / "old", lattices=True)
    upgrade()
    phoneport.index("universal", record(tmp_path / "b.wav"), tmp_path / "new", lattices=True)
    with pytest.raises(phoneport.InputError, match="another model"):
        phoneport.fuse([[tmp_path / "old", tmp_path / "new"]])


def test_an_open_folder_is_indexed_and_drafted_again(upgrade, tmp_path, monkeypatch):
    folder, drafted = record(tmp_path / "audio/a.wav").parent, []

    def opened():
        with closing(Workspace(folder, None, {})) as space:
            monkeypatch.setattr(space.drafts, "make", lambda model, keys, _: drafted.append(keys))
            upkeep = Upkeep(space)
            upkeep.read()
            upkeep.update()
            return heard(upkeep.index)

    before = opened()
    upgrade()
    phoneport.index("universal", folder / "a.wav", tmp_path / "fresh")
    assert opened() == heard(tmp_path / "fresh") != before
    assert drafted[0]["a"] != drafted[1]["a"]
