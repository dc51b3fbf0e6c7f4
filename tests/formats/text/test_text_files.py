import csv
import gzip
import math
import unicodedata
from contextlib import suppress

import pytest
from handmade import SHARED, seeded, write
from hypothesis import given
from hypothesis import strategies as st

from phoneport.errors import InputError
from phoneport.extras import require
from phoneport.formats.annotations.elan import read_elan
from phoneport.formats.annotations.textgrid import read_textgrid
from phoneport.formats.corpora.lists import read_list
from phoneport.formats.kaldi.ark import read_ark, read_scp
from phoneport.formats.kaldi.ctm import Token, read_ctm, write_ctm
from phoneport.formats.keywords import nist
from phoneport.formats.keywords.hits import Hit, read_hits, read_keywords, write_hits
from phoneport.formats.keywords.marks import Mark, read_marks, write_marks
from phoneport.formats.recognisers.arpa import read_arpa
from phoneport.formats.text.lines import read_fields, read_text
from phoneport.formats.text.safe_xml import read_xml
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


@pytest.mark.parametrize(
    ("start", "kind"),
    [
        (b"PK\3\4\x14\0\xff", "a spreadsheet"),
        (b"{\\rtf1\\ansi ano}", "rich text"),
        (gzip.compress(b"ano", mtime=0), "compressed with gzip"),
        (b"RIFF\xff\0\0\0WAVE", "not a text file"),
    ],
)
def test_other_kinds_of_file_are_not_blamed_on_a_code_page(tmp_path, start, kind):
    (tmp_path / "a").write_bytes(start)
    with pytest.raises(InputError, match=f"a: is {kind}"):
        read_text(tmp_path / "a")


@seeded
@given(
    lines=st.lists(st.text("ažŋ字 ", min_size=1).map(str.split).filter(bool), min_size=1),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_text_and_keywords_round_trip(tmp_path, lines, encoding, line_end):
    phrases = [" ".join(line) for line in lines]
    path = write(tmp_path / "a", unicodedata.normalize("NFD", line_end.join(phrases)), encoding)
    assert list(read_fields(path)) == list(enumerate(lines, 1))
    assert read_keywords(path) == list(dict.fromkeys(phrases))


def test_limits_on_cells_and_xml(tmp_path):
    assert read_list(write(tmp_path / "a", "audio,text\na," + "b" * 131_072))
    with pytest.raises(InputError, match=r"line 2.*limit \(131072\)"):
        read_list(write(tmp_path / "a", "audio,text\na," + "b" * 131_073))
    assert read_xml(write(tmp_path / "a", "<a>" * 100 + "</a>" * 100), "a") is not None
    with pytest.raises(InputError, match="limit of 100"):
        read_xml(write(tmp_path / "a", "<a>" * 101 + "</a>" * 101), "a")
    with (tmp_path / "b").open("wb") as sparse:
        sparse.truncate((256 << 20) + 1)
    with pytest.raises(InputError, match="limit of 256 MB"):
        read_xml(tmp_path / "b", "a")


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        (nist.read_rttm, "a 1 0.5 1.0 word\n", "has no LEXEME lines"),
        (nist.read_rttm, "LEXEME a 1 0.5 -1 word\n", "line 1: the duration -1 is negative"),
        (read_ctm, "a 1 0.5 -1 word\n", "line 1: the duration -1 is negative"),
        (nist.read_ecf, "<ecf/>", "holds no excerpts"),
        (nist.read_ecf, "\n\n<ecf><a></ecf>", "line 3: is truncated or is not well-formed"),
        (nist.read_ecf, '<?xml version="1.0" encoding="ANSI-x"?><ecf/>', "a: holds no excerpts"),
        (nist.read_kwlist, "<kwlist/>", "holds no keywords"),
        (read_arpa, "mmap lm http\0\0", "is a KenLM binary"),
    ],
)
def test_files_that_hold_nothing_of_use_are_named(tmp_path, reader, text, message):
    with pytest.raises(InputError, match=message):
        reader(write(tmp_path / "a", text))


def test_an_ecf_with_windows_paths(tmp_path):
    xml = '<ecf><excerpt audio_filename="C:\\audio\\a.sph" tbeg="0" dur="5"/></ecf>'
    assert nist.read_ecf(write(tmp_path / "a", xml)) == [nist.Excerpt("a", 0, 5)]


def test_arpa_words_keep_odd_spaces_and_a_twin_does_not_replace_its_word(tmp_path):
    grams = "-1\tano\n-2\t10\xa0000\t-0.5\n-3\t\u200b\n-4\t\ufeffano\n"
    text = f"\\data\\\nngram  1=   4\n\n\\1-grams:\n{grams}\n\\end\\\n"
    (tmp_path / "a").write_bytes(gzip.compress(text.encode()))
    found = {word: round(p / math.log(10)) for (word,), (p, _) in read_arpa(tmp_path / "a").items()}
    assert found == {"ano": -1, "10\xa0000": -2, "\u200b": -3}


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


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("k.csv", 'ryba\r\n"ano, pane"\r\n'),
        ("k.csv", 'My list,\ngloss,Keyword\nfish,ryba\nempty,\n"yes, sir","ano, pane"\n'),
        ("k.CSV", 'ryba;fish\n"ano, pane";word\n;\n'),
        ("k.tsv", "n\tword\n1\tryba\n\tano, pane\n"),
    ],
)
def test_keywords_from_a_spreadsheet(tmp_path, name, text):
    assert read_keywords(write(tmp_path / name, text)) == ["ryba", "ano, pane"]


def test_a_missing_extra_says_how_to_install_it():
    with pytest.raises(InputError, match=r"-m pip install 'torch[<>][^ ]*'$"):
        require("a_package_that_is_absent", "neural")


SAMPLES = {
    read_ark: b"a  [\n 1 2\n 3 4 ]\nb \0BFM \4\1\0\0\0\4\1\0\0\0abcd",
    read_ctm: b"a 1 0.5 1.0 word\n",
    read_hits: b'keyword,recording,start,end,score\n"a",b,1,2,3\n',
    read_lexicon: b"a(2)\t0.5\tb c\nd\t1.0\te f\n",
    read_list: b"path\tsentence\tstart\na.wav\tword\t1\n",
    read_marks: b'{"format": "phoneport marks", "version": 1, "marks": [{"keyword": "a"}]}',
    read_scp: b"key a.ark:2[0:0,:]\n",
    read_spelling: b"sh,S\na,a\n",
    nist.read_ecf: b'<ecf><excerpt audio_filename="a.sph" tbeg="0" dur="5"/></ecf>',
    nist.read_kwlist: b'<kwlist><kw kwid="1"><kwtext>a</kwtext></kw></kwlist>',
    nist.read_kwslist: b'<kwslist><detected_kwlist kwid="1"><kw file="a" tbeg="0" dur="1" '
    b'score="2" decision="NO"/></detected_kwlist></kwslist>',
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
    write(tmp_path / "a.ark", "a [ 1 2 ]\n")
    place = int(at * len(sample))
    (tmp_path / "a").write_bytes(sample[:place] + junk + sample[place + cut :])
    with suppress(InputError):
        result = reader(tmp_path / "a")
        assert (list(result) if reader in (read_ark, read_scp) else result) is not None
