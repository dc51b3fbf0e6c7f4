import json
from contextlib import suppress
from pathlib import Path

import pytest
from handmade import seeded, write, write_wav
from hypothesis import given
from hypothesis import strategies as st

from phoneport.errors import InputError
from phoneport.formats.corpus import Corpus, Utterance
from phoneport.phones.g2p import espeak_phones
from phoneport.phones.ipa import segment
from phoneport.phones.lexicon import Lexicon, build_lexicon, read_lexicon, write_lexicon
from phoneport.phones.spelling import normalise_words, read_spelling
from phoneport.phones.transcripts import apply_lexicon

ALPHABETS = ("ipa", "arpabet", "xsampa", "letters")


def said(lexicon, word):
    return [" ".join(way) for way in lexicon.pronounce(word)]


def keyword(lexicon, text, inventory=None):
    return " ".join(lexicon.pronounce_keyword(text, inventory)[0])


def remembered(lexicon):
    return Lexicon.from_json(json.loads(json.dumps(lexicon.to_json())))


@pytest.mark.parametrize(
    "text",
    [
        "ship ʃ ɪ p\nship ʃ i p\n!SIL SIL\n<unk> spn\n",
        "ship 0.2 ʃ i p\nship 1 ʃ ɪ p\n",
        "ship\t0.99\t0.1\t1.0\t1.2\tʃ ɪ p\nship\t0.3\t0.1\t1.0\t1.0\tʃ i p\n",
        ";;; a comment\nSHIP  ʃ ɪ p\nSHIP(2)  ʃ i p # rare\n",
        'Word;Pronunciation\n"ship";ʃ ɪ p\n;\nship;ʃ i p\n',
        "My words\nIPA,gloss,word\nʃ ɪ p,a boat,ship\nʃ i p,,ship\n",
        "ship\t/ˈʃɪp/\nship\t/ʃip/\n",
        "ship\t/ˈʃɪp/, /ʃip/\n",
        "ship,ʃɪp\nship,ʃip\npip ship,pɪp ʃɪp\n",
        "ship 0,2 ʃ i p\nship 0,8 ʃ ɪ p\n",
        "ship\t1\t0.1\t1\t1\tʃ ɪ p\nship\t0.3\t0.1\t1.1\t1\tʃ i p\n",
        "ship\tʃ\tɪ\tp\n\tship\tʃ\ti\tp\n",
        "word\tipa\nship\tʃ ɪ p\n\tship\tʃ i p\n",
        "id\tword\tipa\n1\tship\tʃ ɪ p\n\tship\tʃ i p\n",
        "Lexeme;Phonetic form;Gloss, note\nship;ʃɪp;boat, vessel\nship;ʃip;boat, rare\n",
        'word,ipa,note\nship,ʃ ɪ p,"a boat\nthat is big"\nship,ʃ i p,\n',
        'word\tipa\tnote\nship\t"ʃ ɪ p"\t"a boat\nthat is big"\nship\tʃ i p\n',
    ],
)
def test_every_form_of_lexicon(tmp_path, text):
    lexicon = read_lexicon(write(tmp_path / "lexicon", text))
    assert said(lexicon, "Ship!") == ["ʃ ɪ p", "ʃ i p"]
    assert lexicon.phones == ("i", "p", "ɪ", "ʃ")


@pytest.mark.parametrize(
    ("phones", "alphabet", "ipa"),
    [
        ("CH AH0 NG IY1", "arpabet", "tʃ ə ŋ i"),
        ("ch ay ng", "arpabet", "tʃ aɪ ŋ"),
        ("1 tS_h a~ r\\ E:", "xsampa", "ɨ tʃʰ ã ɹ ɛː"),
        ("m a m a", "ipa", "m a m a"),
    ],
)
def test_phones_stay_as_spelled_and_can_be_typed_in_ipa(tmp_path, phones, alphabet, ipa):
    text = f"word {phones}\nother {phones.split()[1]}\n"
    lexicon = remembered(read_lexicon(write(tmp_path / "lexicon", text)))
    assert (lexicon.alphabet, said(lexicon, "word")) == (alphabet, [phones])
    assert " ".join(map(lexicon.ipa, phones.split())) == ipa
    assert keyword(lexicon, f"/{ipa.replace(' ', '')}/") == keyword(lexicon, f"[{ipa}]") == phones


def test_a_word_without_phones_is_named_with_its_line(tmp_path):
    with pytest.raises(InputError, match="line 2: 'b' has no pronunciation"):
        read_lexicon(write(tmp_path / "lexicon", "a a\nb\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ship,ʃ ɪ p,boat\n", "line 1: it is unclear which column.*header row"),
        ("ship\tʃɪp\tboat\n", "line 1: it is unclear which column"),
        ("ship\tʃɪp, ʃip\n", "line 1: 'ship' has a comma among its phones"),
        ("a\ta\nship\tʃ ɪ p\n\tʃ i p\n", "line 3: the word is missing"),
    ],
)
def test_what_is_not_a_phone_does_not_pass_for_one(tmp_path, text, message):
    for errors in (None, []) if "line 1" in message else (None,):
        with pytest.raises(InputError, match=message):
            read_lexicon(write(tmp_path / "lexicon", text), errors=errors)


def test_x_sampa_stress_marks_do_not_join_rows(tmp_path):
    lexicon = read_lexicon(write(tmp_path / "lexicon", 'ship\t" S I p\ncat\t" k { t\n'))
    assert (said(lexicon, "ship"), said(lexicon, "cat")) == (["S I p"], ["k { t"])


ways = st.lists(st.sampled_from(["a", "tʃ", "ɛ̃", "kʷ"]), min_size=1, max_size=4).map(tuple)
entries = st.dictionaries(
    st.text("abŽ'-<=", min_size=1, max_size=5),
    st.lists(ways, min_size=1, max_size=3, unique=True).map(tuple),
    min_size=1,
)


@seeded
@given(listed=entries)
def test_round_trips(tmp_path, listed):
    write_lexicon(tmp_path / "lexicon", Lexicon(listed))
    assert read_lexicon(tmp_path / "lexicon") == remembered(Lexicon(listed)) == Lexicon(listed)


def test_punctuation_and_capitals_go_and_letters_stay():
    text = "„Ahoj,“ řekl—’A’a ŋɔ̀! ma˥ tʰa... (well-known) हिन्दी"
    words = ("ahoj", "řekl", "'a'a", "ŋɔ̀", "ma˥", "tʰa", "well-known", "हिन्दी")
    assert normalise_words(text) == words


def test_letters_stand_for_themselves():
    lexicon = remembered(build_lexicon())
    assert said(lexicon, "Káʼɛ̃") == ["k á ' ɛ̃"]
    assert [lexicon.ipa(letter) for letter in ("á", "'", "ɛ̃", "ш", "क")] == [
        "a",
        "ʔ",
        "ɛ̃",
        "ʃ",
        "k",
    ]


def test_spelling_table(tmp_path):
    rules = "grapheme,IPA\ns,s\nsh,ʃ\nx,k s\na,a\nh,\n?,ʔ\n:,ː\n◌́,\nč,tʃ\nc,ts\n"
    lexicon = remembered(build_lexicon(spelling=write(tmp_path / "table.csv", rules)))
    assert said(lexicon, "Shá:x?ah,") == ["ʃ aː k s ʔ a"]
    assert said(lexicon, "čac") == ["tʃ a ts"]
    with pytest.raises(InputError, match="table has no 'ä'"):
        lexicon.pronounce("sä")


@pytest.mark.parametrize(
    "text", ["sh ʃ # as in ship\n", "sh -> ʃ\n", "sh\t=\tʃ\n", "Character,IPA symbol\nsh,ʃ\n"]
)
def test_comments_arrows_and_headings_are_not_sounds(tmp_path, text):
    assert read_spelling(write(tmp_path / "table", text)).rules == {"sh": ("ʃ",)}


def test_a_rule_with_a_choice_of_sounds_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 2: 'c' has two pronunciations"):
        read_spelling(write(tmp_path / "table", "a\ta\nc\tk, s\n"))


@seeded
@given(
    rules=st.dictionaries(st.text("abŽ'?", min_size=1, max_size=3), ways, min_size=1),
    delimiter=st.sampled_from(" \t,;"),
    header=st.booleans(),
)
def test_spelling_round_trip(tmp_path, rules, delimiter, header):
    rows = [("letter", ["IPA"])] * header + list(rules.items())
    text = "".join(f"{key}{delimiter}{' '.join(phones)}\n" for key, phones in rows)
    lexicon = build_lexicon(spelling=write(tmp_path / "table", text))
    assert remembered(lexicon).spelling.rules == rules


@seeded
@given(text=st.text("aAsʃtːˈ\u0301\u0361'-/[] 1_\\ш"), alphabet=st.sampled_from(ALPHABETS))
def test_any_keyword_is_said_in_the_models_phones_or_refused(text, alphabet):
    lexicon = Lexicon({"at": (("a", "t"),), "sa": (("s", "a"),)}, alphabet)
    for typed in (text, f"/{text}/"):
        with suppress(InputError):
            assert all(way and {*way} <= {*"ast"} for way in lexicon.pronounce_keyword(typed))
    assert isinstance(lexicon.ipa(text or "a"), str)


@seeded
@given(phones=ways)
def test_ipa_without_spaces_falls_into_its_phones(phones):
    assert segment("".join(phones)) == phones


def test_limits_on_keywords():
    lexicon = Lexicon({"a": (("a",), ("e",)), "x": (("k", "s") * 25,)})
    assert len(lexicon.pronounce_keyword("a a a a a")) == 16
    assert len(lexicon.pronounce_keyword("x x")[0]) == 100
    with pytest.raises(InputError, match="100 phones"):
        lexicon.pronounce_keyword("x x a")


def test_capitals_count_where_the_table_gives_them_their_own_sound(tmp_path):
    lexicon = build_lexicon(spelling=write(tmp_path / "table", "s s\nS ʃ\na a\n"))
    assert said(lexicon, "ASas") == ["a ʃ a s"]


def test_espeak_voice():
    assert espeak_phones(["čaj", "z"], "cs") == {"čaj": ("tʃ", "a", "j"), "z": ("z",)}
    assert said(remembered(build_lexicon(voice="es")), "¡Gato!") == ["ɡ a t o"]
    with pytest.raises(InputError, match="no voice 'czz'"):
        build_lexicon(voice="czz")


def test_keywords_are_said_with_the_models_phones(caplog):
    words = {"shata": "ʃ a t a", "tash": "t a ʃ", "sata": "s a t a", "tus": "t u s", "shu": "ʃ u"}
    lexicon = Lexicon({word: (tuple(phones.split()),) for word, phones in words.items()})
    assert keyword(lexicon, "Tash, shu") == "t a ʃ ʃ u"
    assert keyword(lexicon, "/daʊʒ/") == "t a u ʃ"
    assert keyword(Lexicon({"sue": (("S", "UW1"),)}, "arpabet"), "sue", lexicon.inventory) == "s u"
    assert keyword(lexicon, "shus") == "ʃ u s"
    assert "'shus' is not in the lexicon" in caplog.text
    for text, cause in (
        ("tax", "no pronunciation for 'tax'"),
        ("/a$/", "not IPA"),
        ("a" * 201, "limit"),
    ):
        with pytest.raises(InputError, match=cause):
            lexicon.pronounce_keyword(text)


def test_transcripts_are_matched_to_the_lexicon_or_set_aside(tmp_path):
    audio = write_wav(tmp_path / "a.wav", 0.5)
    lexicon = Lexicon({"L'": (("l",),), "EAU": (("o",),), "U.S.": (("j", "u"),)})
    texts = ["‘Eau’ - l’eau [rit fort] U.S. <unk>", "eau vin thé", "eau " * 16, "...", None]
    utterances = tuple(Utterance("u", "r", audio, "s", t and tuple(t.split())) for t in texts)
    corpus, _ = apply_lexicon(Corpus(Path(), utterances), lexicon)
    assert [u.words for u in corpus.utterances] == [("EAU", "L'", "EAU", "U.S.", "<unk>")]
    kinds = ["no pronunciation", "too short", "empty transcript", "no transcript"]
    assert [problem.kind for problem in corpus.problems] == kinds
    assert "'vin'" in corpus.problems[0].detail and "'thé'" in corpus.problems[0].detail
