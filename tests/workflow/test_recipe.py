import pytest
import yaml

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


def test_a_mistyped_name_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'demo'"):
        find_recipe("dmeo")
