import runpy
import sys

import pytest
from tiny_recipe import write_corpora

from phoneport.workflow import ROOT


@pytest.fixture(scope="session")
def corpora(tmp_path_factory):
    folder = tmp_path_factory.mktemp("it's {my} data")
    write_corpora(folder)
    return folder


@pytest.fixture
def step(monkeypatch):
    """Runs a script of steps/ in this process, which saves the interpreter's start."""

    def step(command, *more):
        monkeypatch.setattr(sys, "argv", [*command.split(), *map(str, more)])
        runpy.run_path(str(ROOT / "steps" / sys.argv[0]))["main"]()

    return step
