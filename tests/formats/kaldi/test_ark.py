import struct
import subprocess
import sys

import numpy as np
import pytest
from handmade import SHARED, seeded, write
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from phoneport.errors import InputError
from phoneport.formats.kaldi.ark import _kaldi_io, read_ark, read_scp, write_ark

matrices = arrays(
    np.float32, array_shapes(min_dims=2, max_dims=2), elements=st.floats(-1e6, 1e6, width=32)
)
keys = st.text(st.characters(categories=["Ll", "Nd"], max_codepoint=0x17F), min_size=1)
FEATURES = np.random.default_rng(0).normal(0, 10, (50, 13)).astype(np.float32)


@seeded
@given(items=st.dictionaries(keys, matrices, max_size=3), text=st.booleans())
def test_round_trip(tmp_path, items, text):
    write_ark(tmp_path / "a b.ark", items.items(), tmp_path / "a.scp", text=text)
    for found in (dict(read_ark(tmp_path / "a b.ark")), dict(read_scp(tmp_path / "a.scp"))):
        assert list(found) == list(items)
        assert all(np.array_equal(found[key], items[key]) for key in items)


@seeded
@given(matrix=matrices)
def test_compression_loses_under_a_percent_of_the_range(tmp_path, matrix):
    write_ark(tmp_path / "a.ark", [("a", matrix)], compress=True)
    [(_, found)] = read_ark(tmp_path / "a.ark")
    assert np.abs(found - matrix).max() <= 0.01 * np.ptp(matrix) + 1e-3


@pytest.mark.parametrize("form", [{}, {"text": True}, {"compress": True}])
def test_kaldi_io_reads_what_we_write(tmp_path, monkeypatch, form):
    write_ark(tmp_path / "a.ark", [("a", FEATURES), ("b", -FEATURES)], tmp_path / "a.scp", **form)
    # kaldi-io's reader of compressed matrices calls a keyword that NumPy has dropped.
    monkeypatch.setattr(np, "reshape", lambda array, newshape: array.reshape(newshape))
    theirs = dict(_kaldi_io().read_mat_scp(str(tmp_path / "a.scp")))
    assert theirs["b"] == pytest.approx(-FEATURES, abs=0.3 if "compress" in form else 0)


def test_kaldi_io_is_imported_in_silence_and_leaves_the_environment_alone():
    program = "import os, phoneport.formats.kaldi.ark as a; e = {**os.environ}; a._kaldi_io()"
    command = [sys.executable, "-c", f"{program}; print(e == os.environ)"]
    assert subprocess.check_output(command, stderr=subprocess.STDOUT).split() == [b"True"]


@pytest.mark.skipif(not SHARED.exists(), reason="needs archives written by Kaldi")
def test_archives_written_by_kaldi():
    text = dict(read_ark(SHARED / "kaldi/mfcc_text.ark"))
    compressed = dict(read_ark(SHARED / "kaldi/mfcc_compressed.ark"))
    assert text["cs_big-aztec_bot_v_lebka"].shape == (321, 13)
    assert text["cs_big-aztec_bot_v_lebka"][0, 1] == pytest.approx(-14.27902)
    assert all(np.allclose(compressed[key], text[key], atol=1e-3) for key in text)


def test_doubles_and_the_two_plain_compressed_forms(tmp_path):
    (tmp_path / "a.ark").write_bytes(
        b"a \0BDM " + struct.pack("<bibi2d", 4, 1, 4, 2, 0.5, -2)
        + b"b \0BCM2 " + struct.pack("<ffii2H", -1, 4, 1, 2, 0, 65535)
        + b"c \0BCM3 " + struct.pack("<ffii2B", 0, 5, 2, 1, 51, 255)
    )  # fmt: skip
    found = {key: matrix.round(4).tolist() for key, matrix in read_ark(tmp_path / "a.ark")}
    assert found == {"a": [[0.5, -2]], "b": [[-1, 3]], "c": [[1], [5]]}


def test_relative_locations_and_ranges(tmp_path):
    write_ark(tmp_path / "a.ark", [("a", FEATURES)])
    [(_, found)] = read_scp(write(tmp_path / "a.scp", "x a.ark:2[3:5,0:1]\n"))
    assert np.array_equal(found, FEATURES[3:6, :2])


@pytest.mark.parametrize("form", [{}, {"text": True}, {"compress": True}])
def test_every_truncation_is_named(tmp_path, form):
    write_ark(tmp_path / "a.ark", [("key", FEATURES[:3, :2])], **form)
    data = (tmp_path / "a.ark").read_bytes().rstrip(b"\n")
    for size in range(1, len(data)):
        (tmp_path / "cut.ark").write_bytes(data[:size])
        with pytest.raises(InputError, match=r"cut\.ark: is truncated"):
            list(read_ark(tmp_path / "cut.ark"))


@pytest.mark.parametrize("shape", [(2**31 - 1, 2**31 - 1), (-1, 13), (1, 100_001)])
def test_impossible_dimensions_are_refused(tmp_path, shape):
    (tmp_path / "a.ark").write_bytes(b"a \0BFM " + struct.pack("<bibi", 4, shape[0], 4, shape[1]))
    with pytest.raises(InputError, match="the limits are"):
        list(read_ark(tmp_path / "a.ark"))


def test_a_text_matrix_has_the_same_limit(tmp_path):
    with pytest.raises(InputError, match="the limits are"):
        list(read_ark(write(tmp_path / "a.ark", f"a [ {'0 ' * 100_001}]\n")))


def test_keys_have_a_limit_and_a_location_may_be_too_long_for_a_name(tmp_path):
    assert list(read_ark(write(tmp_path / "a.ark", "k" * 4096 + " [ 1 ]\n")))
    with pytest.raises(InputError, match="limit of 4096 bytes"):
        list(read_ark(write(tmp_path / "a.ark", "k" * 4097 + " [ 1 ]\n")))
    with pytest.raises(InputError, match="cannot be read"):
        list(read_scp(write(tmp_path / "a.scp", f"a {'x' * 300}:2\n")))


@pytest.mark.parametrize("place", ["9" * 5000, f"2[0:{'9' * 5000}]"], ids=["offset", "range"])
def test_a_huge_number_in_a_table_is_named(tmp_path, place):
    with pytest.raises(InputError, match=r"a\.scp, line 1: a has an impossible"):
        list(read_scp(write(tmp_path / "a.scp", f"a a.ark:{place}\n")))


def test_a_command_in_a_table_is_not_run(tmp_path):
    with pytest.raises(InputError, match=r"line 1.*commands are not run"):
        list(read_scp(write(tmp_path / "a.scp", f"a touch {tmp_path}/ran |\n")))
    assert not (tmp_path / "ran").exists()
