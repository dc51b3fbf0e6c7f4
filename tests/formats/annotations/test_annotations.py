from xml.etree import ElementTree

import pytest
from handmade import seeded, write, write_eaf, write_praat, write_wav
from hypothesis import given
from hypothesis import strategies as st
from praatio import textgrid
from pympi import Eaf

from phoneport.errors import InputError
from phoneport.formats.annotations.elan import read_elan, write_elan
from phoneport.formats.annotations.textgrid import read_textgrid, write_textgrid
from phoneport.formats.annotations.tiers import Interval, Tier, choose_tiers
from phoneport.formats.annotations.writer import AnnotationWriter

SAID = [(0.25, 1.0, 'řekl "ano"'), (1.5, 2.0, "<script> & co")]
INTERVALS = tuple(Interval(*said) for said in SAID)
labels = st.text('aŋ"<&!=[]1. \n', min_size=1, max_size=12).filter(lambda t: t == t.strip())


@st.composite
def tiers(draw):
    def intervals():
        edges = sorted(draw(st.sets(st.integers(0, 10**7), max_size=8)))
        pairs = zip(edges[::2], edges[1::2], strict=False)
        return tuple(Interval(a / 1000, b / 1000, draw(labels)) for a, b in pairs)

    names = draw(st.sets(labels.filter(lambda name: "\n" not in name), max_size=3))
    return [Tier(name, intervals()) for name in sorted(names)]


@seeded
@given(written=tiers())
def test_round_trips(tmp_path, written):
    write_textgrid(tmp_path / "a.TextGrid", written, 5)
    write_elan(tmp_path / "a.eaf", written, tmp_path / "a.wav")
    assert read_textgrid(tmp_path / "a.TextGrid") == read_elan(tmp_path / "a.eaf") == written


@pytest.mark.parametrize("form", ["long_textgrid", "short_textgrid"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_textgrids_written_by_praatio(tmp_path, form, encoding):
    path = write_praat(tmp_path / "a.TextGrid", {"Ana": SAID}, 3, form)
    write(path, path.read_text("utf-8").replace("\n", "\r\n"), encoding)
    assert read_textgrid(path) == [Tier("Ana", INTERVALS)]


def test_praatio_reads_ours_and_overlaps_get_a_second_tier(tmp_path):
    hits = Tier("hits", (*INTERVALS, Interval(0.5, 1.6, "across")))
    write_textgrid(tmp_path / "a", [hits, Tier("tones", (Interval(1, 1, "H"),), points=True)], 3)
    grid = textgrid.openTextgrid(str(tmp_path / "a"), True, reportingMode="error")
    assert grid.tierNames == ("hits", "hits 2", "tones")
    assert [tuple(entry) for entry in grid.getTier("hits").entries] == [
        (0, 0.25, ""), SAID[0], (1, 1.5, ""), SAID[1], (2, 3, ""),
    ]  # fmt: skip
    assert tuple(grid.getTier("tones").entries[0]) == (1, "H")


def test_a_truncated_textgrid_is_named(tmp_path):
    path = write_praat(tmp_path / "a.TextGrid", {"Ana": SAID}, 3)
    with pytest.raises(InputError, match=r"a\.TextGrid, line \d+: is truncated"):
        read_textgrid(write(path, path.read_text("utf-8")[:-80]))


def test_labels_past_a_wrong_count_are_not_dropped(tmp_path):
    grid = '"ooTextFile short" "TextGrid" 0 2 <exists> 1 "IntervalTier" "a" 0 2 1 0 1 "b"\n1 2 '
    assert read_textgrid(write(tmp_path / "a", grid + '""')) == [Tier("a", (Interval(0, 1, "b"),))]
    with pytest.raises(InputError, match="line 2: holds more tiers or intervals"):
        read_textgrid(write(tmp_path / "a", grid + '"c"'))


@pytest.mark.parametrize("form", ["long_textgrid", "short_textgrid"])
def test_point_tiers_in_praats_big_endian_utf_16(tmp_path, form):
    grid = textgrid.Textgrid(0, 3)
    grid.addTier(textgrid.PointTier("tones", [(0.5, "H*")], 0, 3))
    grid.addTier(textgrid.IntervalTier("Ana", SAID, 0, 3))
    grid.save(str(path := tmp_path / "a"), form, includeBlankSpaces=True)
    write(path, "\ufeff" + path.read_text("utf-8"), "utf-16-be")
    points = Tier("tones", (Interval(0.5, 0.5, "H*"),), points=True)
    assert read_textgrid(path) == [points, Tier("Ana", INTERVALS)]


def test_annotations_without_times_are_counted(tmp_path, caplog):
    path = write_eaf(tmp_path / "a.eaf", {"Ana": SAID})
    read_elan(path)
    assert not caplog.text
    write(path, path.read_text("utf-8").replace('TIME_VALUE="1000"', ""))
    assert Tier("tx@Ana", INTERVALS[1:], "Ana", "ref@Ana") in read_elan(path)
    assert "tier 'tx@Ana' has 2 word(s) without times" in caplog.text


def test_dependent_tiers_inherit_times_and_the_media_offset_counts(tmp_path):
    path = write_eaf(tmp_path / "a.eaf", {"Ana": SAID}, "a.wav", origin=2000)
    [chosen] = choose_tiers(read_elan(path, audio=tmp_path / "a.wav"), (), path)
    assert (chosen.name, chosen.speaker) == ("tx@Ana", "Ana")
    assert chosen.intervals == tuple(Interval(a + 2, b + 2, text) for a, b, text in SAID)


def test_subdivisions_without_times_are_joined(tmp_path):
    slots = '<TIME_SLOT TIME_SLOT_ID="1" TIME_VALUE="500"/><TIME_SLOT TIME_SLOT_ID="2"/>'
    slots += '<TIME_SLOT TIME_SLOT_ID="3" TIME_VALUE="900"/>'
    parts = "".join(
        f'<ANNOTATION><ALIGNABLE_ANNOTATION TIME_SLOT_REF1="{n}" TIME_SLOT_REF2="{n + 1}">'
        f"<ANNOTATION_VALUE>w{n}</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION>"
        for n in (1, 2)
    )
    xml = f"<ANNOTATION_DOCUMENT><TIME_ORDER>{slots}</TIME_ORDER><TIER>{parts}</TIER></ANNOTATION_DOCUMENT>"  # noqa: E501
    assert read_elan(write(tmp_path / "a.eaf", xml))[0].intervals == (Interval(0.5, 0.9, "w1 w2"),)


def test_tiers_are_chosen_by_name_or_not_at_all(tmp_path):
    later = (Interval(5, 6, "later"),)

    def chosen(names, patterns=(), more=()):
        given = [*(Tier(name, INTERVALS) for name in names), *more]
        return [tier.name for tier in choose_tiers(given, patterns, tmp_path)]

    assert chosen(["Ana", "translation"], more=[Tier("Ben", later)]) == ["Ana", "Ben"]
    assert chosen(["phones", "words", "Sentence"]) == ["Sentence"]
    assert chosen(["tx@Ana", "English", "words"]) == ["tx@Ana"]
    flex = ["interlinear-text-title-en", "A_phrase-txt-cs", "A_phrase-gls-en", "A_word-txt-cs"]
    assert chosen(flex) == ["A_phrase-txt-cs"]
    assert chosen(["Czech", "English"], ["cz*"]) == ["Czech"]
    with pytest.raises(InputError, match=r"'Czech', 'English'.*--tier"):
        chosen(["Czech", "English"])
    with pytest.raises(InputError, match="no tier 'Check'"):
        chosen(["Czech"], ["Check"])


def test_new_elan_tiers_join_all_that_the_user_has(tmp_path):
    audio = write_wav(tmp_path / "in/a.wav", 5)
    source = write_eaf(tmp_path / "in/a.eaf", {"Ana": SAID}, "a.wav", origin=1000)
    writer = AnnotationWriter(tmp_path / "out", "eaf", {"a": audio})
    [path] = writer.write({"a": [Tier("tx@Ana", (Interval(1.25, 2, "new"),))]})
    before, after = Eaf(str(source)), Eaf(str(path))
    assert {name: after.tiers[name] for name in before.tiers} == before.tiers
    assert after.get_annotation_data_for_tier("tx@Ana 2") == [(250, 1000, "new")]
    assert after.media_descriptors[0]["RELATIVE_MEDIA_URL"] == "../in/a.wav"
    sections = ["HEADER", "TIME_ORDER", "TIER", "LINGUISTIC_TYPE", "CONSTRAINT"]
    tags = [child.tag for child in ElementTree.parse(path).getroot()]
    assert tags == sorted(tags, key=sections.index)


def test_elan_tiers_are_kept_in_a_textgrid(tmp_path):
    audio = write_wav(tmp_path / "a.wav", 5)
    write_eaf(tmp_path / "a.eaf", {"Ana": SAID})
    [path] = AnnotationWriter(tmp_path / "out", "textgrid", {"a": audio}).write({"a": []})
    assert Tier("tx@Ana", INTERVALS) in read_textgrid(path)


def test_outputs_neither_overwrite_inputs_nor_leave_their_folder(tmp_path):
    audio = write_wav(tmp_path / "in/a.wav")
    write_praat(tmp_path / "in/a.TextGrid", {"Ana": SAID}, 3)
    (tmp_path / "link").symlink_to(tmp_path / "in")
    for out in ("in", "link", "in/a.TextGrid"):
        with pytest.raises(InputError, match="never overwritten"):
            AnnotationWriter(tmp_path / out, "textgrid", {"a": audio})
    [path] = AnnotationWriter(tmp_path / "out", "eaf", {"../../b": audio}).write({"../../b": []})
    assert path.resolve().is_relative_to(tmp_path / "out")
