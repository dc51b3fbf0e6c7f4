"""Lexicons and spelling tables without a header, and in other alphabets than IPA."""

import pytest
from handmade import write

from phoneport.errors import InputError
from phoneport.phones.lexicon import build_lexicon, read_lexicon
from phoneport.phones.spelling import read_spelling

RULES = {"a": "a", "sh": "ʃ", "ng": "ŋ", "č": "tʃ", "x": "k s"}
WORDS = {"shala": "ʃ a l a", "ching": "tʃ i ŋ", "tesa": "t ɛ s a", "ata": "a t a"}
TITLES = ["", "Our spelling, 2024", "Sounds of Tuvalu", "Buchstabe{0}Laut", "Tuvalu{0}", "sep=,"]


def table(tmp_path, rows, between, title="", swapped=False):
    lines = [between.join(row[::-1] if swapped else row) for row in rows.items()]
    return write(tmp_path / "table", "\n".join([title.format(between), *lines]))


def spaced(said):
    return {key: " ".join(phones) for key, phones in said.items()}


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize("between", "\t,; ")
@pytest.mark.parametrize("title", TITLES)
def test_titles_and_swapped_columns_are_read_rightly_and_told(
    tmp_path, caplog, title, between, swapped
):
    rules = {key: said for key, said in RULES.items() if between != " " or key != "x"}
    assert spaced(read_spelling(table(tmp_path, rules, between, title, swapped)).rules) == rules
    entries = read_lexicon(table(tmp_path, WORDS, between, title, swapped)).entries
    assert spaced({word: ways[0] for word, ways in entries.items()}) == WORDS
    assert caplog.text.count("come first") == 2 * swapped
    assert caplog.text.count("taken for a title") == 2 * (title not in ("", "sep=,"))


def test_swapped_columns_are_told_by_their_symbols_alone(tmp_path):
    joined = {word: said.replace(" ", "") for word, said in WORDS.items()}
    lexicon = read_lexicon(table(tmp_path, joined, ",", "Wort,Aussprache", swapped=True))
    assert lexicon.entries["ching"] == (("tʃ", "i", "ŋ"),) and len(lexicon.entries) == 4
    cyrillic = {"а": "a", "б": "b", "с": "s"}
    assert spaced(read_spelling(table(tmp_path, cyrillic, ",", swapped=True)).rules) == cyrillic


@pytest.mark.parametrize(
    "rules", [{"ɛ": "ɛ", "ɔ": "o", "ŋ": "ŋ", "a": "a"}, {"tsch": "tʃ", "people": "p i p ə l"}]
)
def test_a_table_that_only_looks_odd_is_read_as_it_stands(tmp_path, caplog, rules):
    assert spaced(read_spelling(table(tmp_path, rules, "\t")).rules) == rules
    assert not caplog.text


@pytest.mark.parametrize(
    ("typed", "ipa"),
    [
        ("E,tS_h,a~,?,@:,t_>,r\\,a_H", "ɛ,tʃʰ,ã,ʔ,əː,tʼ,ɹ,á"),
        ("ʃ,E,j E,k',a55", "ʃ,ɛ,j ɛ,kʼ,a55"),
        ("SH,AY1,K S,AH0", "ʃ,aɪ,k s,ə"),
        ("b,ay,d", "b,a y,d"),
    ],
)
def test_sounds_in_other_alphabets_become_ipa(tmp_path, typed, ipa):
    rules = dict(zip("abcdefgh", typed.split(","), strict=False))
    assert ",".join(spaced(read_spelling(table(tmp_path, rules, "\t")).rules).values()) == ipa


def test_the_alphabet_of_a_table_can_be_named(tmp_path):
    lexicon = build_lexicon(spelling=table(tmp_path, {"ty": "t'"}, "\t"), alphabet="xsampa")
    assert lexicon.pronounce("ty") == (("tʲ",),)


@pytest.mark.parametrize(
    ("sounds", "message"),
    [
        ("\N{CYRILLIC SMALL LETTER O}", "line 3: .*cyrillic small letter o.* is not IPA"),
        ("o as in note", "line 3: .*too long for the sound of 'o'"),
    ],
)
def test_what_is_no_sound_is_refused_with_its_line(tmp_path, sounds, message):
    with pytest.raises(InputError, match=message):
        read_spelling(table(tmp_path, {"a": "a", "o": sounds}, "\t"))


def test_marks_from_rules_and_lexicons_join_their_segments(tmp_path, caplog):
    rules = {"a": "a", "n": "n", "nd": "ⁿd", "q": "˥˩", "h": "ʰ", "t": "t"}
    lexicon = build_lexicon(spelling=table(tmp_path, rules, "\t"))
    assert lexicon.pronounce("ˈandaːthanq") == (("a", "ⁿd", "aː", "tʰ", "a˥˩", "n"),)
    listed = read_lexicon(write(tmp_path / "lexicon", "anda a ː ⁿ d a ŋ 55\nta t ʰ a ˩ kitten\n"))
    assert listed.entries["anda"] == (("aː", "ⁿd", "a55", "ŋ"),)
    assert "1 of its phones are not one sound in IPA: 'kitten' in 'ta'" in caplog.text
