"""`phoneport run` from end to end, on a tiny recipe in folders with awkward names."""

import hashlib
import json
import os
import re
import signal
import subprocess
import sys

from tiny_recipe import ADAPTATION, RECIPE

from phoneport.cli.main import main
from phoneport.scoring.results import read_results


def start(recipe, folder, *arguments):
    return subprocess.Popen(
        [sys.executable, "-m", "phoneport", "run", recipe, "--out", "my run", *arguments],
        cwd=folder,
        env={name: value for name, value in os.environ.items() if name != "PHONEPORT_STORE"},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )


def run(*arguments):
    """(status, the jobs that ran, everything printed)"""
    process = start(*arguments)
    said = "".join(process.communicate())
    return process.returncode, re.findall(r"^\[\d+/\d+\] (\w+)", said, re.MULTILINE), said


def test_a_killed_run_resumes_and_only_what_changed_runs_again(corpora, tmp_path):
    recipe, out = corpora / "run.yaml", tmp_path / "my run"
    recipe.write_text(RECIPE + ADAPTATION)
    with start(recipe, tmp_path) as killed:
        next(line for line in killed.stderr if "] adapt" in line)
        os.killpg(killed.pid, signal.SIGKILL)
    assert not (out / "results.tsv").exists()

    status, jobs, said = run(recipe, tmp_path)
    assert (status, jobs) == (0, ["adapt", "decode", "score", "report"]), said
    (result,) = read_results(out / "results.tsv")
    spoken = (out / "data/new/test/text").read_text("utf-8").splitlines()
    assert result.counts["total"] == sum(len("".join(line.split()[1:])) for line in spoken)
    assert result.value < 25  # the source lacks two of the six phones, and only means adapt
    assert "MAP, means" in said
    assert "phone ɛ is in no source language" in next(out.glob("log/adapt/*")).read_text("utf-8")
    checksums = json.loads((out / "run.json").read_text())["sha256"]
    assert (
        checksums[str(corpora / "new.txt")]
        == hashlib.sha256((corpora / "new.txt").read_bytes()).hexdigest()
    )

    assert run(recipe, tmp_path)[:2] == (0, [])
    assert run(recipe, tmp_path, "--stage=4", "--stop-stage=4")[:2] == (0, ["adapt", "decode"])

    recipe.write_text(recipe.read_text().replace("0.3", "90"))
    status, jobs, said = run(recipe, tmp_path)
    assert (status, jobs) == (2, ["subset"])
    assert "transcribed minutes, not 90" in said
    assert "Traceback" not in said


def test_a_folder_of_other_files_is_not_used(tmp_path, capsys):
    (tmp_path / "notes.txt").touch()
    assert main(["run", "demo", "--out", str(tmp_path)]) == 2
    assert "not the folder of an earlier run" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


def test_a_run_does_not_write_into_a_corpus(tmp_path, capsys):
    (tmp_path / "r.yaml").write_text(
        "targets: [x]\nsources: [en]\ncorpora: {x: {all: .}}\nadaptation:\n"
    )
    assert main(["run", str(tmp_path / "r.yaml"), "--out", str(tmp_path / "exp")]) == 2
    assert "would write into it" in capsys.readouterr().err
