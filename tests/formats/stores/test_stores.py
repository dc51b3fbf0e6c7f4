import os
from contextlib import suppress

import numpy as np
import pytest
from handmade import seeded, write, write_wav
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from phoneport.errors import InputError
from phoneport.formats.corpora.reader import read_corpus
from phoneport.formats.recognisers import sphinx_files
from phoneport.formats.stores.atomic import atomic_folder, write_text
from phoneport.formats.stores.store import read_store, write_store

edits = st.tuples(st.floats(0, 1), st.integers(0, 4), st.binary(max_size=4))


def damage(path, edit):
    (share, cut, junk), data = edit, path.read_bytes()
    at = int(share * len(data))
    path.write_bytes(data[:at] + junk + data[at + cut :])


@seeded
@given(array=arrays(np.int16, array_shapes(min_side=0)), note=st.text('až"\\\n'), edit=edits)
def test_a_store_round_trips_and_is_refused_when_damaged(tmp_path_factory, array, note, edit):
    path = tmp_path_factory.mktemp("store")
    write_store(path, "model", {"note": note}, {"a": array})
    header, found = read_store(path, "model")
    assert header["note"] == note and np.array_equal(found["a"], array)
    for name in ("a.npy", "header.json"):
        damage(path / name, edit)
        with suppress(InputError):
            assert all(np.array_equal(a, array) for a in read_store(path, "model")[1].values())


def test_a_damaged_list_of_files_is_named(tmp_path):
    write_store(tmp_path, "model", {}, {"a": np.zeros(1)})
    write(tmp_path / "header.json", (tmp_path / "header.json").read_text().replace("crc32", "c"))
    with pytest.raises(InputError, match=r"header\.json: is truncated or damaged"):
        read_store(tmp_path, "model")


@seeded
@given(edit=edits)
def test_damaged_sphinx_files_are_read_or_refused(tmp_path, edit):
    def integers(*values):
        return np.array(values, "<i4").tobytes()

    samples = {
        sphinx_files.read_parameters: b"endhdr\n" + integers(0x11223344, 1, 1, 2, 2, 0, 0),
        sphinx_files.read_mixture_weights: integers(0, 2, 2, 0),
        sphinx_files.read_definition: integers(0, 0, 0, 1, 1, 2, 0, 0, 0, 1, 0, 0, 0, 65, *[0] * 5),
    }
    for reader, sample in samples.items():
        (tmp_path / "a").write_bytes(sample)
        reader(tmp_path / "a")
        damage(tmp_path / "a", edit)
        with suppress(InputError):
            reader(tmp_path / "a")


@seeded
@given(edit=edits, header=st.floats(0, 0.05))
def test_a_damaged_wav_header_is_read_or_set_aside(tmp_path_factory, edit, header):
    path = write_wav(tmp_path_factory.mktemp("audio") / "a.wav", 0.06)
    damage(path, (header, *edit[1:]))
    corpus = read_corpus(path)
    assert len(corpus.utterances) + len(corpus.problems) == 1


def test_an_interrupt_between_the_renames_keeps_the_earlier_output(tmp_path, monkeypatch):
    def replace(source, target, real=os.replace):
        if source.name == "new":
            raise KeyboardInterrupt
        real(source, target)

    earlier = write(tmp_path / "out/a", "earlier")
    monkeypatch.setattr(os, "replace", replace)
    with pytest.raises(KeyboardInterrupt), atomic_folder(tmp_path / "out"):
        pass
    assert earlier.read_text() == "earlier"


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_text(pipe, "hits")
        assert reader.read() == b"hits" and pipe.is_fifo()
