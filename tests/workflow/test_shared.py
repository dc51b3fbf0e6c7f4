import os
import signal
import subprocess
import sys
import time

import pytest

# Copies its input, counting its runs in $RUNS. With $HOLD it first waits for that file to appear.
STEP = """
import os, pathlib, sys, time
source, out = map(pathlib.Path, sys.argv[1:])
with open(os.environ["RUNS"], "a") as runs:
    runs.write("x")
out.mkdir()
(out / "copy").write_text("half")
for _ in range(3000):
    if os.path.exists(os.environ.get("HOLD", "/")):
        break
    time.sleep(0.01)
(out / "copy").write_text(source.read_text())
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "03_train").mkdir()
    (tmp_path / "03_train/step.py").write_text(STEP)
    (tmp_path / "input").write_text("whole")
    (tmp_path / "runs").touch()

    def start(run, source="./input", **more):
        return subprocess.Popen(
            [
                sys.executable,
                "-m",
                "phoneport.workflow.shared",
                "03_train/step.py",
                source,
                f"{run}/model",
            ],
            cwd=tmp_path,
            env=os.environ | {"PHONEPORT_STORE": "store", "RUNS": "runs"} | more,
            start_new_session=True,
            stderr=subprocess.PIPE,
        )

    return start


def finish(process):
    process.communicate()
    assert process.returncode == 0


def wait_until(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("the step did not start")


def test_work_is_keyed_by_content_and_redone_on_request(start, tmp_path):
    (tmp_path / "same").write_text("whole")
    (tmp_path / "other").write_text("other")
    for source, more, runs in [
        ("./input", {}, 1),
        ("./same", {}, 1),
        ("./input", {"PHONEPORT_REBUILD": "4"}, 1),
        ("./input", {"PHONEPORT_REBUILD": "3"}, 2),
        ("./other", {}, 3),
    ]:
        finish(start("a", source, **more))
        assert len((tmp_path / "runs").read_text()) == runs
        assert (tmp_path / "a/model/copy").read_text() == (tmp_path / source).read_text()


def test_two_runs_at_once_do_the_work_once(start, tmp_path):
    first = start("a", HOLD="go")
    wait_until((tmp_path / "runs").read_text)
    second = start("b")
    assert b"Waiting" in second.stderr.readline()
    (tmp_path / "go").touch()
    finish(first)
    finish(second)
    assert (tmp_path / "runs").read_text() == "x"
    assert [(tmp_path / run / "model/copy").read_text() for run in "ab"] == ["whole"] * 2


def test_killed_or_damaged_work_is_never_served(start, tmp_path):
    killed = start("a", HOLD="never")
    wait_until(lambda: list(tmp_path.glob("store/*/*/result/copy")))
    os.killpg(killed.pid, signal.SIGKILL)
    killed.communicate()
    assert not (tmp_path / "a/model").exists()
    finish(start("a"))
    next(tmp_path.glob("store/*/*/result/copy")).write_text("wh")
    finish(start("b"))
    assert [(tmp_path / run / "model/copy").read_text() for run in "ab"] == ["whole"] * 2
