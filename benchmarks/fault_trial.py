"""Disturb a tiny recipe in several ways, and check that its table and models come out the same."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from phoneport.workflow import ROOT
from phoneport.workflow.shared import content_digest
from phoneport.workflow.step import run_step, step_parser

# The first word of a job's name, for each stage in turn.
KILLED_IN = ("prepare", "features", "train", "adapt", "lattices", "mapping", "search", "score")
SMALL_DISK, LARGE_DISK = "size=1m", "size=200m"


def start(recipe: Path, folder: Path, out: str = "run", cores: int = 2) -> subprocess.Popen[str]:
    folder.mkdir(exist_ok=True)
    usable = ",".join(map(str, sorted(os.sched_getaffinity(0))[:cores]))
    return subprocess.Popen(
        ["taskset", "-c", usable, sys.executable, "-m", "phoneport", "run", recipe, "--out", out],
        cwd=folder,
        env=os.environ | {"PHONEPORT_STORE": "store"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    )


def table(process: subprocess.Popen[str], out: Path) -> str:
    """With the checksums of the models, since a tiny table hides small differences."""
    said, _ = process.communicate()
    if process.returncode:
        sys.exit(f"the run in {out} failed:\n{said}")
    models = [*out.glob("models/*/*.npy"), *out.glob("adapted/**/*.npy")]
    return "".join([(out / "results.tsv").read_text("utf-8"), *map(content_digest, sorted(models))])


def killed_in_every_stage(recipe: Path, folder: Path) -> str:
    for number, job in enumerate(KILLED_IN):
        with start(recipe, folder) as process:
            if any(f"] {job}" in line for line in process.stdout or ()):
                time.sleep(0.5 + 0.15 * number)
                os.killpg(process.pid, signal.SIGKILL)
                print(f"killed during {job}", flush=True)
    return table(start(recipe, folder), folder / "run")


def on_a_full_disk(recipe: Path, folder: Path) -> str:
    folder.mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", SMALL_DISK, "tmpfs", folder], check=True)
    try:
        process = start(recipe, folder)
        said, _ = process.communicate()
        if not process.returncode or "Free some space" not in said or "Traceback" in said:
            sys.exit(f"the full disk was not reported:\n{said}")
        print(said.splitlines()[-1], flush=True)
        subprocess.run(["mount", "-o", f"remount,{LARGE_DISK}", folder], check=True)
        return table(start(recipe, folder), folder / "run")
    finally:
        subprocess.run(["umount", folder], check=True)


@run_step
def main() -> int:
    parser = step_parser(__doc__, "folder", folder="a new folder to work in")
    folder = parser.parse_args().folder.resolve()
    folder.mkdir(parents=True)
    subprocess.run([sys.executable, ROOT / "tests/tiny_recipe.py", folder], check=True)
    recipe = folder / "tiny.yaml"
    recipe.write_text(recipe.read_text() + "network: {minutes: [0.3]}\n")

    expected = table(start(recipe, folder / "plain", cores=1), folder / "plain/run")
    both = {out: start(recipe, folder / "together", out) for out in ("first", "second")}
    tables = {
        f"{out} of two runs on one store, two cores": table(process, folder / "together" / out)
        for out, process in both.items()
    }
    tables["killed in every stage"] = killed_in_every_stage(recipe, folder / "killed")
    if os.geteuid() == 0:
        tables["full disk"] = on_a_full_disk(recipe, folder / "full")
    for name, found in tables.items():
        print(f"{name}: {'the same' if found == expected else 'DIFFERENT'}")
    return int(any(found != expected for found in tables.values()))
