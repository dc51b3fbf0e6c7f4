"""The synthetic language, respelled so that its `u` is an `a` with a high tone."""

from dataclasses import replace

import pytest
import soundfile
from tone_language import RATE, project, speak

import phoneport
from phoneport.acoustic.storage import load_model, save_model
from phoneport.cli.main import main
from phoneport.phones.lexicon import Lexicon
from phoneport.search.queries import Pattern
from phoneport.search.tones import Tones, toneless
from phoneport.web.page import Page

LOW, HIGH = "takimas", "takimás"


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    folder, model = tmp_path_factory.mktemp("tones"), load_model(project(tmp_path_factory).model)
    phones = tuple(phone.replace("u", "á") for phone in model.phones)
    save_model(replace(model, phones=phones, lexicon=Lexicon({}, "letters")), folder / "model")
    (folder / "audio").mkdir()
    for name, word in {"low": LOW, "high": "takimus", "typed": "takimus"}.items():
        soundfile.write(folder / f"audio/{name}.wav", speak([["it", word, "kam"]], 0)[0], RATE)
    (folder / "audio/typed.txt").write_text(f"it {HIGH} kam", "utf-8")
    phoneport.index(folder / "model", folder / "audio", folder / "index")
    return folder / "index"


@pytest.mark.parametrize(
    ("keyword", "tone", "found"),
    [
        (LOW, None, "high low typed"),
        ("*imas", None, "high low typed"),
        (HIGH, None, "high typed"),
        (HIGH, False, "high low typed"),
        (f"~{HIGH}", True, "high low typed"),
        (LOW, True, "low"),
        (f'"{LOW}"', None, "low"),
    ],
)
def test_tone_counts_where_it_is_typed_or_asked_for(index, keyword, tone, found):
    hits = phoneport.open_index(index).search(keyword, tone=tone, threshold=0.6)
    assert sorted(hit.recording for hit in hits) == found.split()
    assert all((hit.source == "transcript") == (hit.recording == "typed") for hit in hits)


def test_the_command_and_the_page_can_ignore_tone(index, capsys):
    assert main(["search", str(index), HIGH, "--no-tone", "--recording", "low"]) == 0
    assert "low" in capsys.readouterr().out
    hits = Page(phoneport.open_index(index)).search({"keyword": "~tàkimàs"})["hits"]
    assert sorted(hit["recording"] for hit in hits[:3]) == ["high", "low", "typed"]
    assert hits[0]["context"]["match"] == HIGH


def test_accents_letters_and_digits_are_tones_but_other_marks_are_not():
    marked = "ọ̀kọ́ ma˧˥ sik6 ǹ kã̂ čaj 42 a7a"
    assert toneless(marked) == "ọkọ ma sik n kã čaj 42 a7a"


def test_the_lexicon_says_whether_accents_are_tones_and_lends_its_entries():
    toned, czech = Tones(Lexicon({"bótì": (("b", "ó", "t", "ì"),)})), {"být": (("b", "iː", "t"),)}
    assert toned.as_listed(toned.settle(Pattern("Boti"), None)) == "bótì"
    assert not Tones(Lexicon(czech)).settle(Pattern("byt"), None).any_tone
    assert not Tones(Lexicon({"马": (("m", "a˨˩˦"),)})).settle(Pattern("马"), None).any_tone
