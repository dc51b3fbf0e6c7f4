import math
from contextlib import suppress

import numpy as np
import pytest
from handmade import SHARED, seeded, write
from hypothesis import given
from hypothesis import strategies as st
from lattice_cases import every_path, random_lattice

from phoneport.acoustic.decoding.lattice import best_phones, posteriors
from phoneport.errors import InputError
from phoneport.formats.kaldi.compact_lattice import read_kaldi_lattices, write_kaldi_lattices
from phoneport.formats.recognisers.slf import read_slf, write_slf

SLF = """# words on nodes, in any order
VERSION=1.0 base=10
lmscale=2 wdpenalty=-1
NODES=4 LINKS=4
I=3 t=0 W=!NULL
I=1 t=0.1 W=\\312\\203
I=2 time=0.2 WORD="a b"
I=0 t=0.3 W=c
J=0 S=3 E=1 a=-2 l=-1
J=1 START=3 END=2 acoustic=-4
J=2 S=1 E=0
J=3 S=2 E=0
"""
KALDI = "7 \n0\t1\t1\t1,20,3_3\n0\t1\t2\t2,30,4_4\n1\t0.5,0,5\n\n8 \n\n"
SYMBOLS = "<eps> 0\na 1\nb 2\n#0 3\n"
names = st.lists(
    st.text("aʃː'\"\\#=0", min_size=1, max_size=3), min_size=2, max_size=4, unique=True
)


def described(lattice):
    """{timed phones: weight} over all paths."""
    table = {}
    for arcs, weight in every_path(lattice):
        said = [a for a in arcs if lattice.labels[a] >= 0]
        key = tuple(
            (lattice.phones[lattice.labels[a]], round(lattice.times[lattice.ends[a]], 3))
            for a in said
        )
        table[key] = table.get(key, 0) + weight
    return table


@seeded
@given(st.integers(0, 1000), names)
def test_both_formats_keep_every_path(tmp_path, seed, phones):
    lattice = random_lattice(seed, phones=tuple(phones), nulls=True)
    write_slf(tmp_path / "a.slf", lattice, "an id")
    write_kaldi_lattices(tmp_path / "lat", tmp_path / "phones", [("1", lattice), ("2", lattice)])
    kaldi = dict(read_kaldi_lattices(tmp_path / "lat", tmp_path / "phones", lm_weight=2))
    assert list(kaldi) == ["1", "2"]
    for copy in (read_slf(tmp_path / "a.slf"), *kaldi.values()):
        assert described(copy) == pytest.approx(described(lattice), rel=1e-3)


def test_slf_with_words_on_nodes(tmp_path):
    assert described(read_slf(write(tmp_path / "a.slf", SLF))) == pytest.approx(
        {(("ʃ", 0.1), ("c", 0.3)): 1e-3, (("a b", 0.2), ("c", 0.3)): 1e-3}
    )


def read_kaldi(folder, text):
    return dict(read_kaldi_lattices(write(folder / "lat", text), write(folder / "phones", SYMBOLS)))


def test_kaldi_final_weights_and_empty_lattices(tmp_path):
    lattices = read_kaldi(tmp_path, KALDI)
    expected = {(("a", 0.02),): math.exp(-3.5), (("b", 0.02),): math.exp(-5.5)}
    assert described(lattices["7"]) == pytest.approx(expected)
    assert lattices["7"].times[-1] == pytest.approx(0.03)
    assert best_phones(lattices["8"]) == []


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("J=3 S=2 E=0\n", "", "disagree"),
        ("S=2 E=0", "S=2 E=9", "line 12: the link names a node"),
        ("S=2 E=0", "S=0 E=2", "backwards"),
        ("a=-2", "a=x", "line 9: a= is 'x'"),
        ("1,20,3_3", "1,20,3", "differ in length"),
        ("1\t2\t2,", "1\t9\t2,", "line 3: phone 9"),
        ("1\t0.5,0,5\n", "", "no path"),
        ("1\t0.5", "1\t0\t1\t0.5", "cycle"),
    ],
)
def test_faults_are_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        if old in SLF:
            read_slf(write(tmp_path / "a.slf", SLF.replace(old, new)))
        read_kaldi(tmp_path, KALDI.replace(old, new))


@seeded
@given(st.integers(0, 300), st.integers(0, 4), st.text("01-=,_ \n\\JS", max_size=3))
def test_edited_files_are_refused_or_are_lattices(tmp_path, at, removed, added):
    def edited(text):
        return text[: at % len(text)] + added + text[at % len(text) + removed :]

    lattices = []
    with suppress(InputError):
        lattices.append(read_slf(write(tmp_path / "a.slf", edited(SLF))))
    with suppress(InputError):
        lattices += read_kaldi(tmp_path, edited(KALDI)).values()
    assert all((lattice.starts < lattice.ends).all() for lattice in lattices)


@pytest.mark.skipif(not SHARED.exists(), reason="needs lattices that Kaldi wrote")
def test_lattices_that_kaldi_wrote():
    folder = SHARED / "kaldi"
    lattices = dict(read_kaldi_lattices(folder / "phone_lattices.txt", folder / "phones.txt"))
    assert len(lattices) == 3
    for lattice in lattices.values():
        assert best_phones(lattice)[0] == "SIL"
        lengths = lattice.times[lattice.ends] - lattice.times[lattice.starts]
        assert np.dot(posteriors(lattice), lengths) == pytest.approx(lattice.times[-1])
        assert lattice.times[-1] > 1
