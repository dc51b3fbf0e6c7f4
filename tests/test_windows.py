"""What Windows does differently, imitated on Linux. This is no substitute for running there."""

import errno
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest
from tone_language import KEYWORD, project

import phoneport
from phoneport import extras
from phoneport.cli.main import main
from phoneport.errors import InputError
from phoneport.formats.paths import file_name, refuse_overwriting
from phoneport.formats.stores import atomic
from phoneport.workflow import launch

WINDOWS = SimpleNamespace(platform="win32")


def files_in_use():
    with open("/proc/self/maps", errors="surrogateescape") as maps:
        yield from (line.split(None, 5)[-1].strip() for line in maps)
    for link in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            yield os.readlink(link)


@pytest.fixture
def windows(monkeypatch):
    """No renaming of what is open or mapped, and locks as msvcrt has them."""
    if sys.platform != "linux":
        pytest.skip("needs /proc")
    import fcntl

    def replace(source, target, real=os.replace):
        renamed = tuple(f"{Path(path).resolve()}/" for path in (source, target))
        if any(f"{file}/".startswith(renamed) for file in files_in_use()):
            raise PermissionError(errno.EACCES, "Access is denied")
        real(source, target)

    def locking(descriptor, mode, count):
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise PermissionError(errno.EACCES, "Permission denied") from None

    monkeypatch.setattr(os, "replace", replace)
    monkeypatch.setattr(atomic, "sys", WINDOWS)
    monkeypatch.setattr(atomic, "RETRY_WAITS", (0,))
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_NBLCK=2))


@pytest.mark.parametrize("lattices", [False, True])
def test_an_index_is_brought_up_to_date(windows, tmp_path_factory, tmp_path, lattices):
    made = project(tmp_path_factory)
    for corpus in (made.recordings / "talk.wav", made.recordings):
        phoneport.index(made.model, corpus, tmp_path / "index", lattices=lattices)
    assert phoneport.open_index(tmp_path / "index").search(KEYWORD, keep_all=True)


def test_an_output_that_another_program_holds_is_named_and_kept(windows, tmp_path):
    atomic.write_text(path := tmp_path / "hits.csv", "earlier")
    with path.open(), pytest.raises(InputError, match=r"hits\.csv: is open in another program"):
        atomic.write_text(path, "later")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_a_file_that_is_held_for_a_moment_is_replaced(windows, tmp_path, monkeypatch):
    with (path := tmp_path / "hits.csv").open("w") as held:
        monkeypatch.setattr(atomic, "time", SimpleNamespace(sleep=lambda _: held.close()))
        atomic.write_text(path, "later")
    assert path.read_text() == "later"


def test_a_second_run_waits_for_the_lock(windows, tmp_path, monkeypatch, caplog):
    (first := atomic.locked(tmp_path / "lock")).__enter__()
    monkeypatch.setattr(atomic, "time", SimpleNamespace(sleep=lambda _: first.gen.close()))
    with atomic.locked(tmp_path / "lock"):
        assert "Waiting for another run" in caplog.text and first.gen.gi_frame is None


def test_a_disk_without_locks_is_still_written_to(windows, tmp_path, caplog):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    sys.modules["msvcrt"].locking = refuse
    with atomic.locked(tmp_path / "lock"):
        assert "has no locks" in caplog.text


def test_run_says_to_use_wsl(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(launch, "sys", WINDOWS)
    assert main(["run", "demo", "--out", str(tmp_path / "run")]) == 2
    assert "inside WSL" in capsys.readouterr().err and not any(tmp_path.iterdir())


def test_a_missing_extra_is_named_for_this_system_and_its_shell(monkeypatch):
    listed = ["a; os_name != ''", "b<2; os_name != '' and extra == 'x'", "c; extra == 'y'"]
    listed.append("b==1; os_name == '' and extra == 'x'")
    monkeypatch.setattr(extras.metadata, "requires", lambda _: listed)
    monkeypatch.setattr(extras, "sys", WINDOWS)
    with pytest.raises(InputError, match=r'Run: python -m pip install "b<2"$'):
        extras.require("no_such_module", "x")


def test_names_that_windows_reserves_are_avoided():
    names = ["con", "Aux.eaf", "COM1", "etc.", "conga", "a.nul"]
    assert list(map(file_name, names)) == ["con_", "Aux_.eaf", "COM1_", "etc_", "conga", "a.nul"]


def test_files_without_numbers_are_told_apart(tmp_path, monkeypatch):
    for name in "ab":
        (tmp_path / name).touch()
    monkeypatch.setattr(Path, "stat", lambda *_, **__: SimpleNamespace(st_dev=1, st_ino=0))
    refuse_overwriting([tmp_path / "a"], [tmp_path / "b"])
    with pytest.raises(InputError, match="is an input"):
        refuse_overwriting([tmp_path / "a"], [tmp_path / "a"])


def test_redirected_output_is_utf8_whatever_the_code_page():
    command = [sys.executable, "-m", "phoneport", "ʃ"]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True
    )
    assert "'ʃ'" in done.stderr.decode()
