import pytest

from phoneport.errors import InputError
from phoneport.phones.inventory import Inventory
from phoneport.phones.ipa import segment
from phoneport.phones.lexicon import Lexicon, build_lexicon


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
