import pytest
from handmade import write_wav

from phoneport.errors import InputError
from phoneport.formats.corpus import Corpus, Utterance
from phoneport.phones.espeak_symbols import to_phones
from phoneport.phones.g2p import espeak_phones
from phoneport.phones.inventory import Inventory
from phoneport.phones.ipa import segment
from phoneport.phones.lexicon import Lexicon, build_lexicon
from phoneport.phones.transcripts import apply_lexicon


def inventory(phones):
    return Inventory({phone: phone for phone in phones.split()})


@pytest.mark.parametrize(
    "phones", ["ᵐb a l a", "a ⁿd a", "a ⁿdʒ aː", "a dⁿ", "a ʰt a", "tʰ r a", "m a˧˥ n", "ˀm a⁵⁵"]
)
def test_marks_belong_to_their_segment(phones):
    assert segment(phones.replace(" ", "")) == tuple(phones.split())


def test_a_tone_after_its_syllable_goes_to_the_vowel():
    assert segment("ˈman˧˥tak̚˩") == ("m", "a˧˥", "n", "t", "a˩", "k̚")


@pytest.mark.parametrize(
    ("typed", "phones", "said"),
    [("ᵐba", "a b m", "m b a"), ("ᵐba", "a b m mb", "mb a"), ("mba", "a b m ᵐb", "ᵐb a")],
)
def test_a_prenasalised_stop_is_said_as_the_model_has_it(typed, phones, said):
    assert inventory(phones).parse(typed) == tuple(said.split())


def test_stand_ins_are_told_for_every_way_of_pronouncing(tmp_path):
    (tmp_path / "table").write_text("a a\nhl ɬ\n", encoding="utf-8")
    model = inventory("a i l s ɡ")
    assert Lexicon({}).stand_ins("/gaiza/", model) == {"z": "s"}
    assert build_lexicon().stand_ins("za la", model) == {"z": "s"}
    assert build_lexicon(spelling=tmp_path / "table").stand_ins("hla", model).keys() == {"ɬ"}
    assert build_lexicon(voice="cs").stand_ins("zal", model) == {"z": "s"}
    assert Lexicon({"eye": (("aɪ",),)}).stand_ins("eye", model) == {"aɪ": "a i"}


def test_a_symbol_that_is_no_sound_gets_no_stand_in():
    with pytest.raises(InputError, match="'ж' is not a sound"):
        inventory("a ʋ").closest(["ж"])


@pytest.mark.parametrize(
    ("word", "sounds"),
    [
        ("ˈmaːn˧˥", "m aː˧˥ n"),
        ("aⁿdatʰa⁵⁵", "a ⁿd a tʰ a⁵⁵"),
        ("ma:ta?a", "m aː t a ʔ a"),
        ("7ama7", "ʔ a m a ʔ"),
        ("ma7ta21", "m a t a"),
        ("भक्ति", "bʱ k t i"),
        ("アイロン", "a i ro n"),
        ("안녕", "a n n jʌ ŋ"),
        ("ሰላም", "se la m"),
    ],
)
def test_letters_of_any_script_start_from_their_sounds(word, sounds):
    lexicon = build_lexicon()
    assert " ".join(map(lexicon.ipa, lexicon.pronounce(word)[0])) == sounds


@pytest.mark.parametrize(
    ("lexicon", "word", "named"),
    [
        (build_lexicon(), "a水", "the letter '水' (cjk unified ideograph)"),
        (build_lexicon(), "a\uf041", "(u+f041)"),
        (Lexicon({"a": (("a",),), "aq": (("a", "Q"),)}), "aq", "the phone 'Q'"),
    ],
)
def test_a_symbol_without_a_sound_is_named_unless_none_is_needed(tmp_path, lexicon, word, named):
    audio = write_wav(tmp_path / "a.wav")
    corpus = Corpus(tmp_path, tuple(Utterance(w, w, audio, "s", (w,)) for w in ("a", word)))
    for model in ({"known": ("a", "ʋ")}, {"inventory": inventory("a ʋ")}):
        kept, pronounced = apply_lexicon(corpus, lexicon, **model)
        assert [problem.kind for problem in kept.problems] == ["no pronunciation"]
        assert named in kept.problems[0].detail and pronounced.phones == ("a",)
    assert not apply_lexicon(corpus, lexicon)[0].problems


@pytest.mark.parametrize(
    ("voice", "printed", "phones"),
    [
        ("cmn", "ts.h_ˈo-ɜ_", "ʈʂʰ ɤ"),
        ("vi-vn-x-south", "kh_ˈyəɜ_ŋ", "x ɯə ŋ"),
        ("yue", "t_ˈaa3_t ɡ_ˈoenɡ1", "tʰ aː t k œŋ"),
        ("en-us", "b_ˈɜː_d", "b ɜː d"),
        ("ky", "tS_ˈo:_N_d[", "tʃ oː ŋ d̪"),
        ("am", "tʃ`_ˈə_k`", "tʃʼ ə kʼ"),
        ("lv", "ˈa`_z-", "a z"),
        ("hi", "ɡ_ˈaː_r._i", "ɡ aː ɽ i"),
        ("is", "n#_ˈu_tl#", "n̥ u tɬ"),
        ("si", "ə_ᵐ_b_ˈə", "ə ᵐb ə"),
        ("da", "ʁ_ˈ?ɑ", "ʁ ʔɑ"),
    ],
)
def test_espeaks_own_names_become_ipa(voice, printed, phones):
    assert to_phones(printed, voice) == tuple(phones.split())


def test_voices_are_chosen_in_any_case_and_read_syllables_whole():
    assert espeak_phones(["沙"], "CMN") == {"沙": ("ʂ", "ɑ")}
    assert espeak_phones(["ama"], "chr-us-qaaa-x-west")["ama"][1] == "m"
