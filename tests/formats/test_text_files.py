import csv
import unicodedata
from contextlib import suppress

import pytest
from handmade import SHARED, seeded, write
from hypothesis import given
from hypothesis import strategies as st

from phoneport.errors import InputError
from phoneport.formats import nist
from phoneport.formats.ark import read_ark
from phoneport.formats.ctm import Token, read_ctm, write_ctm
from phoneport.formats.elan import read_elan
from phoneport.formats.extras import require
from phoneport.formats.hits import Hit, read_hits, read_keywords, write_hits
from phoneport.formats.lists import read_list
from phoneport.formats.marks import Mark, read_marks, write_marks
from phoneport.formats.text import read_fields, read_text
from phoneport.formats.textgrid import read_textgrid
from phoneport.phones.lexicon import read_lexicon
from phoneport.phones.spelling import read_spelling

TEXT = "žluťoučký kůň\ntʰ\n"
words = st.text("ažŋ<>&\"'=+-@$(),;", min_size=1, max_size=8)
# Eighths of a second are exact both in binary and in three decimals.
times = st.integers(0, 80_000).map(lambda eighths: eighths / 8)
tokens = st.builds(
    lambda r, s, d, w: Token(r, s, s + d, w), st.sampled_from("ab"), times, times, words
)
hits = st.builds(
    lambda t, score, yes: Hit(t.text, t.recording, t.start, t.end, score - 9, None, yes),
    tokens,
    times,
    st.booleans(),
)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_unicode_file_reads_alike(tmp_path, encoding, line_end):
    saved = unicodedata.normalize("NFD", TEXT).replace("\n", line_end)
    assert read_text(write(tmp_path / "a", saved, encoding), "cp1250") == TEXT


def test_a_code_page_is_refused_until_it_is_named(tmp_path):
    path = write(tmp_path / "a", "ok\nkůň\n", "cp1250")
    with pytest.raises(InputError, match=r"line 2.*--encoding"):
        read_text(path)
    assert read_text(path, "cp1250") == "ok\nkůň\n"
    with pytest.raises(InputError, match="unknown encoding 'cp9'"):
        read_text(path, "cp9")


def test_a_stray_zero_byte_is_not_taken_for_utf_16(tmp_path):
    with pytest.raises(InputError, match="is not a text file"):
        read_text(write(tmp_path / "a", "good day\0\n"))


def test_limits_on_size(tmp_path):
    with pytest.raises(InputError, match=r"line 2.*limit of 1,000,000"):
        list(read_fields(write(tmp_path / "a", "a\n" + "b" * 1_000_001)))
    with (tmp_path / "b").open("wb") as sparse:
        sparse.truncate((1 << 30) + 1)
    with pytest.raises(InputError, match="limit of 1024 MB"):
        read_text(tmp_path / "b")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("entity", ['"aaaa"', 'SYSTEM "other.txt"'])
def test_xml_entities_are_refused(tmp_path, entity, encoding):
    xml = f'<!DOCTYPE kwlist [<!ENTITY a {entity}>]><kwlist><kw kwid="1">&a;</kw></kwlist>'
    with pytest.raises(InputError, match="entities"):
        nist.read_kwlist(write(tmp_path / "a.xml", xml, encoding))


def test_xml_in_a_declared_code_page(tmp_path):
    xml = '<?xml version="1.0" encoding="windows-1250"?><kwlist><kw kwid="1"><kwtext>kůň</kwtext></kw></kwlist>'  # noqa: E501
    assert nist.read_kwlist(write(tmp_path / "a.xml", xml, "cp1250")) == {"1": "kůň"}


@seeded
@given(items=st.lists(hits, max_size=5))
def test_hits_round_trip_and_hold_no_formula(tmp_path, items):
    write_hits(tmp_path / "a.tsv", items)
    assert read_hits(tmp_path / "a.tsv") == items
    with (tmp_path / "a.tsv").open(encoding="utf-8") as file:
        cells = [row["keyword"] for row in csv.DictReader(file, delimiter="\t")]
    assert [cell.lstrip("'") for cell in cells] == [hit.keyword.lstrip("'") for hit in items]
    assert not any(cell[0] in "=+-@" for cell in cells)


@seeded
@given(items=st.lists(hits, max_size=5))
def test_kwslist_round_trip(tmp_path, items):
    keywords = {f"KW-{n}": text for n, text in enumerate(sorted({hit.keyword for hit in items}))}
    nist.write_kwslist(tmp_path / "a.xml", items, keywords)
    expected = sorted(items, key=lambda hit: hit.keyword)
    assert nist.read_kwslist(tmp_path / "a.xml", keywords) == expected


@seeded
@given(items=st.lists(tokens, max_size=5))
def test_ctm_and_rttm_round_trip(tmp_path, items):
    write_ctm(tmp_path / "a.ctm", items)
    nist.write_rttm(tmp_path / "a.rttm", items)
    assert read_ctm(tmp_path / "a.ctm") == sorted(items, key=lambda t: (t.recording, t.start))
    assert nist.read_rttm(tmp_path / "a.rttm") == items


@seeded
@given(marks=st.lists(st.builds(Mark, words, words, words, times, times, times), max_size=3))
def test_marks_round_trip(tmp_path, marks):
    write_marks(tmp_path / "a.json", marks)
    assert read_marks(tmp_path / "a.json") == marks


def test_marks_of_version_1_open_and_newer_ones_are_refused(tmp_path):
    stored = """{"format": "phoneport marks", "version": 1, "marks": [{"keyword": "kůň",
        "recording": "a", "audio": "a.wav", "start": 1, "end": 1.5, "score": 2, "right": true,
        "spelled": true}]}"""
    assert read_marks(write(tmp_path / "a", stored)) == [Mark("kůň", "a", "a.wav", 1, 1.5, 2, True)]
    with pytest.raises(InputError, match="Upgrade"):
        read_marks(write(tmp_path / "a", stored.replace('"version": 1', '"version": 2')))


@pytest.mark.skipif(not SHARED.exists(), reason="needs NIST's example")
def test_files_written_by_nist():
    keywords = nist.read_kwlist(SHARED / "nist/test5.kwlist.xml")
    found = nist.read_kwslist(SHARED / "nist/test5.kwslist.xml", keywords)
    assert found[0] == Hit("yes", "FILE01", 0, 1, 0.912)
    assert nist.read_ecf(SHARED / "nist/test5.short.ecf.xml") == [nist.Excerpt("FILE01", 0, 50)]
    assert nist.read_rttm(SHARED / "nist/test5.rttm")[1] == Token("FILE01", 1, 2, "sure", "Woman")


def test_keywords_keep_their_order_and_their_phrases(tmp_path):
    assert read_keywords(write(tmp_path / "k", "b\n\n a  c \nb\n")) == ["b", "a c"]


def test_a_missing_extra_says_how_to_install_it():
    with pytest.raises(InputError, match=r"checkout, run: pip install '\.\[neural\]'"):
        require("a_package_that_is_absent", "neural")


SAMPLES = {
    read_ark: b"a  [\n 1 2\n 3 4 ]\nb \0BFM \4\1\0\0\0\4\1\0\0\0abcd",
    read_ctm: b"a 1 0.5 1.0 word\n",
    read_hits: b'keyword,recording,start,end,score\n"a",b,1,2,3\n',
    read_lexicon: b"a(2)\t0.5\tb c\nd\t1.0\te f\n",
    read_list: b"path\tsentence\tstart\na.wav\tword\t1\n",
    read_marks: b'{"format": "phoneport marks", "version": 1, "marks": [{"keyword": "a"}]}',
    read_spelling: b"sh,S\na,a\n",
    nist.read_ecf: b'<ecf><excerpt audio_filename="a.sph" tbeg="0" dur="5"/></ecf>',
    nist.read_kwlist: b'<kwlist><kw kwid="1"><kwtext>a</kwtext></kw></kwlist>',
    nist.read_rttm: b"LEXEME a 1 0.5 1.0 word lex s <NA>\n",
    read_textgrid: b'"ooTextFile" "TextGrid" 0 1 <exists> 1 "IntervalTier" "a" 0 1 1 0 1 "b"',
    read_elan: b'<ANNOTATION_DOCUMENT><TIME_SLOT TIME_SLOT_ID="t" TIME_VALUE="1"/><TIER>'
    b'<ANNOTATION><R ANNOTATION_ID="a" ANNOTATION_REF="a"/></ANNOTATION></TIER>'
    b"</ANNOTATION_DOCUMENT>",
}


@pytest.mark.parametrize("reader", SAMPLES, ids=lambda reader: reader.__name__)
@seeded
@given(
    at=st.floats(0, 1), cut=st.integers(0, 9), junk=st.binary(max_size=4) | words.map(str.encode)
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path, reader, at, cut, junk):
    sample = SAMPLES[reader]
    place = int(at * len(sample))
    (tmp_path / "a").write_bytes(sample[:place] + junk + sample[place + cut :])
    with suppress(InputError):
        result = reader(tmp_path / "a")
        assert (list(result) if reader is read_ark else result) is not None
