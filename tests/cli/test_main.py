import subprocess
import sys

import pytest
from numba import njit
from numba.core import event

import phoneport
from phoneport.cli.compiling import announce_compiling
from phoneport.cli.main import COMMANDS, main
from phoneport.guard import guarded

HELP_THEN_MODULES = """
import contextlib, sys
from phoneport.cli.main import COMMANDS, main
for words in [[], *([name] for name in COMMANDS)]:
    with contextlib.suppress(SystemExit):
        main([*words, "--help"])
print(*sys.modules, file=sys.stderr)
"""


def test_help_is_quick_because_it_loads_no_heavy_library():
    done = subprocess.run([sys.executable, "-c", HELP_THEN_MODULES], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert all(f"usage: phoneport {name}" in done.stdout for name in COMMANDS)
    assert not {"numpy", "numba", "torch", "snakemake", "scipy"} & set(done.stderr.split())


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["serach"], "Did you mean search?"),
        (["validate", "corpus", "--lex", "file"], "unrecognized arguments: --lex"),
        ([], "phoneport adapt recordings/"),
    ],
)
def test_mistakes_on_the_command_line(capsys, words, said):
    with pytest.raises(SystemExit, match="2"):
        main(words)
    assert said in capsys.readouterr().err


def test_a_full_disk_is_a_message(capsys):
    def fill():
        raise OSError(28, "No space left on device", "out/model")

    assert guarded(fill) == 1
    assert "out/model: No space left on device. Free some" in capsys.readouterr().err


def test_the_public_names_exist_and_options_are_checked(tmp_path):
    assert all(getattr(phoneport, name).__name__ == name for name in phoneport.__all__)
    with pytest.raises(TypeError, match="'lexikon'"):
        phoneport.train(tmp_path, tmp_path / "model", lexikon="file")


def test_compiling_is_announced_once(caplog, monkeypatch):
    monkeypatch.setitem(event._registered, "numba:compile", [])
    announce_compiling()
    with caplog.at_level("INFO", "phoneport"):
        assert [njit(lambda x: x)(value) for value in (1, 2.5)] == [1, 2.5]
    assert caplog.text.count("Compiling kernels") == 1
