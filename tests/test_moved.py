"""Programs that import release 0.2's modules keep working."""

import importlib
import subprocess
import sys

import pytest

from phoneport.moved import MOVED, RENAMED


@pytest.mark.parametrize("old", MOVED)
def test_an_old_module_gives_the_very_objects_of_its_new_homes(old):
    module = importlib.import_module(f"phoneport.{old}")
    for home in (importlib.import_module(f"phoneport.{name}") for name in MOVED[old].split()):
        own = {k: v for k, v in vars(home).items() if getattr(v, "__module__", "") == home.__name__}
        assert own
        assert all(getattr(module, name) is value for name, value in own.items())
    with pytest.raises(AttributeError, match=old):
        module.no_such_name  # noqa: B018


@pytest.mark.parametrize(("old", "name"), RENAMED)
def test_a_renamed_class_answers_to_its_old_name(old, name):
    module = importlib.import_module(f"phoneport.{old}")
    assert getattr(module, name) is getattr(module, RENAMED[old, name])


def test_the_imports_that_the_manual_taught_work_in_a_new_interpreter():
    program = """
import phoneport.acoustic.dissimilarity
from phoneport.acoustic import adapt_gmm
from phoneport.acoustic.gmm import GmmModel
from phoneport.acoustic.sphinx import load_source
from phoneport.formats.audio import *
from phoneport.formats.reader import read_corpus
from phoneport.phones.lexicon import read_lexicon
from phoneport.search.lattice_index import build_lattice_index, open_lattice_index
from phoneport.search.lattice_search import search_lattices
from phoneport.search.mapping import linguistic_mapping
from phoneport.search.mapping_training import reestimate
for thing in phoneport.acoustic.dissimilarity.rank_sources, adapt_gmm.boot, read_samples:
    print(thing.__name__)
"""
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.split() == ["rank_sources", "boot", "read_samples"]


def test_a_module_that_never_existed_is_still_an_import_error():
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("phoneport.acoustic.nothing")
