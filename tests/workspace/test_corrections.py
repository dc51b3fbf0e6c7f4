import errno
import os
from pathlib import Path

import pytest

from phoneport import InputError
from phoneport.workspace.corrections import Change, Conflict, Correction, Corrections

STORED = Path(__file__).parents[1] / "fixtures/format-1/corrections.jsonl"


def adding(text, start=0, remove=()):
    return Change(text, "story", remove, (Correction(text, start, start + 1, text),))


def texts(path):
    return [correction.text for correction in Corrections(path).of("story")]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "corrections.jsonl"


def test_format_1_is_read():
    assert Corrections(STORED).of("tones") == (Correction("b", 0.9, 2.0, "takimus ñ", "Ana", True),)


def test_a_kill_at_any_byte_loses_only_the_change_being_written(path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    store, ends = Corrections(path), {}
    for start, text in enumerate(["ñuka", "שלום"]):
        store.save(adding(text, start))
        ends[text] = path.stat().st_size - 1
    whole = path.read_bytes()
    for size in range(len(whole)):
        path.write_bytes(whole[:size])
        Corrections(path).save(adding("later", 5))
        assert texts(path) == [*(text for text, end in ends.items() if size >= end), "later"]


def test_a_full_disk_is_reported_and_the_change_can_be_sent_again(path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    store = Corrections(path)
    store.save(adding("one"))
    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(os, "fsync", full)
        store.save(adding("two", remove=("one",)))
    assert texts(path) == [c.text for c in store.of("story")] == ["one"]
    for _ in range(2):
        store.save(adding("two", remove=("one",)))
    assert texts(path) == ["two"]


@pytest.mark.parametrize("late", [adding("mine", remove=("one",)), adding("mine", 0.5)])
def test_a_change_from_a_stale_tab_replaces_nothing_and_is_kept(path, late):
    store = Corrections(path)
    store.save(adding("one"))
    store.save(adding("theirs", remove=("one",)))
    with pytest.raises(Conflict):
        store.save(late)
    assert texts(path) == ["theirs"]
    assert '"text": "mine"' in path.read_text("utf-8")


def test_the_file_may_be_saved_by_a_windows_editor(path):
    path.write_bytes(b"\xef\xbb\xbf" + STORED.read_bytes().replace(b"\n", b"\r\n").strip())
    Corrections(path).save(adding("one"))
    assert Corrections(path).recordings.keys() == {"tones", "story"}


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [(b'"version": 1', b'"version": 2', "Upgrade"), (b'"end": 2.0', b'"end', "line 2: is damaged")],
)
def test_what_cannot_be_read_is_refused(path, old, new, said):
    path.write_bytes(STORED.read_bytes().replace(old, new))
    with pytest.raises(InputError, match=said):
        Corrections(path)
