from pathlib import Path

import pytest
from handmade import seeded, write
from hypothesis import given
from hypothesis import strategies as st

from phoneport.formats.corpus import Corpus, Utterance
from phoneport.phones.conventions import Mark, Marks
from phoneport.phones.lexicon import Lexicon, build_lexicon
from phoneport.phones.transcripts import read_words


def read(*texts, lexicon=None, marks=None):
    utterances = (Utterance("u", "r", Path("r.wav"), "r", tuple(text.split())) for text in texts)
    corpus = read_words(Corpus(Path(), tuple(utterances)), lexicon or build_lexicon(), marks)
    return " | ".join(" ".join(utterance.words) for utterance in corpus.utterances)


@pytest.mark.parametrize(
    "mark",
    [
        *("(laughs)", "{cough}", "[clears throat]", "((laughter))", "<LAUGH>", "*sighs*"),
        *("&=giggles", "[risas]", "(.)", "(0.5)", "[00:01:12]", "#00:01:12-4#", "<sil>", "!SIL"),
        *("sp", "{NS}", "<p:>", "[/]", "--", ">>", "#", "@@"),
    ],
)
def test_events_and_pauses_are_not_words(mark):
    assert read(f"ama {mark} tuka") == "ama tuka"


@pytest.mark.parametrize(
    "mark",
    [
        *("[unintelligible]", "(inaudible 3s)", "xxx", "XXX,", "???", "***", "(?)", "[...]"),
        *("(( ))", "<unk>", "spn", "[nesrozumitelné]", "(door (front) slams)", "{in Spanish}"),
        *("[ʃtɔ]", "xxx (xxx) [?]"),
    ],
)
def test_what_may_be_speech_is_one_unknown_word(mark):
    assert read(f"ama {mark} tuka") == "ama <unk> tuka"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("s<um>ulat <um>alis ka~kain ta.ka.ˈla", "sumulat umalis kakain takaˈla"),
        ("(be)cause wo[r]d go(ing) New_York ma‿ta", "because word going newyork mata"),
        ("ma?a ta? ma-ta=ka", "ma?a ta ma-ta=ka"),
        ("ama.Tuka ama...tuka ama,tuka ama/tuka", "ama tuka " * 3 + "ama tuka"),
        ("ama(laughs) tuka[cough]simi ama(?)", "ama tuka simi ama"),
        ("<i>ama</i> <es>la casa</es> <tuka simi> [/] tuka", "ama la casa tuka simi tuka"),
        ("nin ‘ama tuka’ nin 'simi' ‚kam‘", "nin ama tuka nin simi kam"),
        ("'a'a ta' ma' 'ama ka'i", "'a'a ta' ma' 'ama ka'i"),
        ("ta' ma' ka' si' ‘ama tuka.’", "ta' ma' ka' si' ama tuka"),
        ("ʼama taʼ", "'ama ta'"),
        ("[ama (laughs) tuka] [xxx] [simi]", "ama tuka <unk> simi"),
        ("/ama tuka/", "ama tuka"),
        (r"\sh\ic\ng m\ef\~^\:f \c<aj t\^ha", "ʃɪŋ mɛ̃ː čaj tʰa"),
        ("A: ama tuka B: simi", "ama tuka simi"),
        ("Speaker 2: ama *CHI: simi SPK_01: kam", "ama simi kam"),
        ("María: ama María: tuka. María: simi. Question: kam", "ama tuka simi <unk> kam"),
        ("Nirka: ama. pay nirka: tuka", "nirka ama pay nirka tuka"),
        ("Ma: ta:ka", "ma ta:ka"),
    ],
)
def test_signs_in_and_around_words(text, words):
    assert read(text) == words


def test_square_brackets_are_phonetic_where_they_hold_ipa_or_most_transcripts():
    marks = Marks()
    assert read("[ama]", "[tuka]", "[laughs]", marks=marks) == "ama | tuka | "
    assert marks[Mark.PHONETIC, "[…]"] == 2
    assert read("ama", "tuka", "[she leaves]", "[ʃama]") == "ama | tuka | <unk> | ʃama"


def test_what_the_lexicon_or_the_table_lists_is_no_mark(tmp_path):
    words = ("sil", "[um]", "s<um>ulat", "kakain", "new", "york", "mataka")
    lexicon = Lexicon(dict.fromkeys(words, (("a",),)))
    found = read("Sil, [um] s<um>ulat. ka~kain new_york ma-ta=ka", lexicon=lexicon)
    assert found == " ".join(words)
    table = build_lexicon(spelling=write(tmp_path / "table", "{ æ\n} ʉ\nt t\n' ʔ\n"))
    assert read("{t t} 't t'", lexicon=table) == "{t t} 't t'"


def test_everything_that_is_left_out_is_counted():
    marks = Marks()
    read("A: ama, (laughs) ka~kain xxx", "A: “tuka”, ma-ta", marks=marks)
    signs = {(Mark.SIGN, sign): count for sign, count in {",": 2, "~": 1, "“": 1, "”": 1}.items()}
    others = {(Mark.LABEL, "A:"): 2, (Mark.EVENT, "(laughs)"): 1, (Mark.UNCLEAR, "xxx"): 1}
    assert marks == signs | others


@seeded
@given(text=st.text("aAx ()[]{}<>*:.?'’\\/-1\u0301", min_size=1))
def test_any_text_gives_words_without_brackets(text):
    assert not set(read(text).replace("<unk>", "")) & set("()[]{}<>\ufffc\ue000")
