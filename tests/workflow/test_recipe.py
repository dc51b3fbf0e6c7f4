import unicodedata
from contextlib import suppress

import pytest
import yaml
from handmade import seeded, write
from hypothesis import given, settings
from hypothesis import strategies as st

from phoneport.errors import InputError
from phoneport.workflow import ROOT
from phoneport.workflow.recipe import find_recipe, load_recipe

START = "targets: [cs]\nsources: [en]\n"


def load(tmp_path, text):
    (tmp_path / "r.yaml").write_text(text, "utf-8")
    return load_recipe(tmp_path / "r.yaml")


@pytest.mark.parametrize("path", sorted((ROOT / "recipes").glob("*.yaml")), ids=lambda p: p.stem)
def test_recorded_settings_are_the_same_recipe(path, tmp_path):
    recipe = load_recipe(path)
    assert load(tmp_path, yaml.safe_dump(recipe)) == recipe


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (START + "adaptaton:\n", r"line 3: adaptaton: unknown key. Did you mean 'adaptation'"),
        (START + "adaptation:\n  minuts: [1]\n", r"line 4: adaptation.minuts: .* 'minutes'"),
        (START + "adaptation:\n  methods: [mapp]\n", r"line 4: adaptation.methods: 'mapp' is not"),
        (START + "adaptation:\nshards: 0\n", r"line 4: shards: 0 is less"),
        (START + "adaptation:\nsources: [fr]\n", r"line 4: .*'sources' is given twice"),
        (START + "adaptation: [\n", "is not valid YAML"),
        (START + "adaptation:\ncorpora: {x: {train: gone}}\n", r"corpora.x.train: .*gone does not"),
        (START + "adaptation:\nfolders: {filets-cs: .}\n", "line 4: .*mean 'fillets-cs'"),
        (START + "adaptation:\n\tminutes: [1]\n", "line 4: .*Indent with spaces"),
        (START + "adaptation: {minutes: [1:30]}\n", "line 3: adaptation.minutes: '1:30'"),
        (START + "adaptation: {minutes: [.inf]}\n", "line 3: adaptation.minutes: '.inf'"),
        (START + "adaptation: !!set [a]\n", "is not valid YAML"),
        (START + "adaptation:\nname: 2024\n", "line 4: name: .*Put it in quotes"),
        (START + "adaptation:\ncorpora: {x: {all: ~no-one/a}}\n", "line 4: .*does not exist"),
        (START + "adaptation:\ncorpora: {en: {of: en}}\n", "line 4: .*is itself a portion"),
        (START + "adaptation:\ncorpora: {x: {of: en, voice: cs}}\n", "x.voice: does not go with"),
        ("targets: [x]\nnetwork:\ncorpora: {x: {of: arabic}}\n", "x has no test set"),
        (START, "names no experiment"),
        ("targets: [cz]\nsources: [en]\nadaptation:\n", "line 1: targets: unknown corpus 'cz'"),
        ("targets: [cs]\nadaptation:\n", "needs `sources:`"),
        ("targets: [cs]\nsources: [cs]\nadaptation:\n", "cannot be its own source"),
        ("", "is not a recipe"),
    ],
)
def test_mistakes_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)


def test_defaults_paths_and_norwegian(tmp_path):
    (tmp_path / "my data").mkdir()
    recipe = load(
        tmp_path, "targets: [no]\nsources: [en]\ncorpora: {no: {all: my data}}\nadaptation:\n"
    )
    assert recipe["corpora"] == {"no": {"all": str(tmp_path / "my data")}}
    assert (recipe["name"], recipe["targets"], recipe["shards"]) == ("r", ["no"], 1)
    assert recipe["adaptation"]["minutes"] == [1, 5, 20, "all"]


def test_numbers_and_dates_mean_what_they_say(tmp_path):
    text = "name: 2024-13-01\nshards: 2.0\nadaptation: {minutes: [010, 5e-1]}\n"
    recipe = load(tmp_path, START + text)
    assert (recipe["name"], repr(recipe["shards"])) == ("2024-13-01", "2")
    assert recipe["adaptation"]["minutes"] == [10, 0.5]


def test_a_folder_with_a_decomposed_name_is_found(tmp_path):
    (folder := tmp_path / unicodedata.normalize("NFD", "žena")).mkdir()
    recipe = load(tmp_path, f"{START}corpora: {{x: {{all: {folder.name}}}}}\nadaptation:\n")
    assert folder.samefile(recipe["corpora"]["x"]["all"])


def test_a_code_page_is_refused_without_naming_an_option_that_run_lacks(tmp_path):
    with pytest.raises(InputError, match=r"line 1: .*Save it as UTF-8$"):
        load_recipe(write(tmp_path / "r.yaml", "description: kůň\n", "cp1250"))


@settings(seeded, max_examples=25)
@given(at=st.floats(0, 1), cut=st.integers(0, 5), junk=st.text("01a:-~!&*[{\n\t ", max_size=3))
def test_an_edited_recipe_is_loaded_or_refused(tmp_path, at, cut, junk):
    text = START + "name: 2024-01-02\ncorpora: {x: {all: .}}\nadaptation:\n  minutes: [1, all]\n"
    place = int(at * len(text))
    with suppress(InputError):
        assert load(tmp_path, text[:place] + junk + text[place + cut :])["shards"] == 1


def test_a_mistyped_name_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'demo'"):
        find_recipe("dmeo")
