"""Start Snakemake for a recipe, in the run's own folder."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import yaml

from phoneport.errors import InputError
from phoneport.extras import require
from phoneport.formats.stores.atomic import locked, write_text
from phoneport.workflow import ROOT
from phoneport.workflow.corpora.download import DOWNLOADS, downloads_folder
from phoneport.workflow.messages import follow, report_failure, report_set_aside
from phoneport.workflow.provenance import write_record
from phoneport.workflow.recipe import (
    Recipe,
    find_recipe,
    load_recipe,
    named_paths,
    needed_extras,
    rule_files,
)
from phoneport.workflow.shared import REBUILD, STORE, store_folder

SETTINGS, LOCK, RECORD = "settings.yaml", ".phoneport-run", "run.json"
EXTRA_MODULES = {
    "pretrained": "transformers",
    "neural": "torch",
    "sphinx": "pocketsphinx",
    "slurm": "snakemake_executor_plugin_slurm",
}


def _check_folder(out: Path, recipe: Recipe) -> None:
    """Snakemake replaces what it finds under its own names, such as data/cs/train."""
    if out.exists() and not (out / LOCK).exists() and (out.is_file() or any(out.iterdir())):
        remedy = "Choose a new or empty folder with --out"
        raise InputError("exists and is not the folder of an earlier run", out, remedy=remedy)
    for folder in (
        Path(path) for corpus in recipe["corpora"].values() for path in named_paths(corpus)
    ):
        if any(
            own.is_relative_to(folder)
            for own in (out.resolve(), store_folder(), downloads_folder())
        ):
            cause = "is a corpus, and the run would write into it"
            raise InputError(cause, folder, remedy="Run the recipe from a folder outside it")


def _check_extras(recipe: Recipe, profile: str) -> None:
    """Say what is missing now, not minutes into the run."""
    for extra in [*needed_extras(recipe), *(["slurm"] if profile == "slurm" else [])]:
        if not importlib.util.find_spec(EXTRA_MODULES[extra]):
            require(EXTRA_MODULES[extra], extra)


def _find_profile(name: str) -> Path:
    for folder in (ROOT / "conf/profiles" / name, Path(name)):
        if any(folder.glob("*.yaml")):
            return folder.resolve()
    raise InputError(
        "no such profile", name, remedy="Use local, slurm, or a folder with config.yaml"
    )


def _write_settings(path: Path, recipe: Recipe) -> None:
    """Untouched if nothing changed, since the report depends on it."""
    text = yaml.safe_dump(recipe, allow_unicode=True, sort_keys=False, default_flow_style=None)
    if not path.exists() or path.read_bytes() != text.encode():
        write_text(path, text)


def _remove_leftovers(out: Path) -> None:
    """Temporary folders of steps that were killed. They are hidden, but they take up space."""
    for path in list(out.rglob(".*.tmp")):
        if not path.resolve().is_relative_to(store_folder()):
            shutil.rmtree(path, ignore_errors=True)


def _stage_arguments(
    recipe: Recipe, command: list[str], first: int | None, last: int | None
) -> list[str]:
    """A rule's stage is the number of the folder that its file is in."""
    if first is None and last is None:
        return []
    listing = subprocess.run([*command, "--list-rules"], capture_output=True, text=True).stdout
    stages = {"report": 9}
    for path in rule_files(recipe):
        for name in re.findall(r"^\s*rule (\w+):", path.read_text(encoding="utf-8"), re.MULTILINE):
            if name in listing.split():
                stages[name] = int(path.parent.name[:2])
    forced = [name for name, stage in stages.items() if first and first <= stage <= (last or 9)]
    omitted = [name for name, stage in stages.items() if stage > (last or 9)]
    lists = {"--forcerun": forced, "--omit-from": omitted}
    return [word for flag, names in lists.items() if names for word in (flag, *names)]


def run_recipe(
    name: str,
    out: Path | None = None,
    stage: int | None = None,
    stop_stage: int | None = None,
    profile: str = "local",
    snakemake_arguments: Sequence[str] = (),
) -> int:
    """Bring the run in `out` up to date and print its tables. Returns the exit status."""
    if sys.platform == "win32":
        remedy = "Run `wsl --install`, and install phoneport inside WSL. Other commands work here"
        raise InputError("recipes need a Unix shell, which Windows lacks", remedy=remedy)
    recipe = load_recipe(find_recipe(name))
    out = out or Path("exp") / recipe["name"]
    if stage and stop_stage and stage > stop_stage:
        raise InputError(f"--stage {stage} comes after --stop-stage {stop_stage}")
    _check_folder(out, recipe)
    _check_extras(recipe, profile)
    if profile == "slurm" and " " in sys.executable:
        cause = "Snakemake cannot start cluster jobs from a path with spaces"
        raise InputError(cause, sys.executable, remedy="Install phoneport in another folder")
    command = [
        *(sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")),
        *("--directory", str(out.resolve()), "--profile", str(_find_profile(profile))),
        # Our own lock ends with the process, where Snakemake's has to be removed by hand.
        *("--config", f"recipe={SETTINGS}", "--nolock", "--rerun-incomplete"),
    ]
    environment = {STORE: str(store_folder()), DOWNLOADS: str(downloads_folder())}
    with locked(out / LOCK) as lock:
        _write_settings(out / SETTINGS, recipe)
        _remove_leftovers(out)
        if stage:
            environment[REBUILD] = str(stage)
        started = time.time() - 0.05  # file times come from a coarser clock
        with subprocess.Popen(
            [*command, *_stage_arguments(recipe, command, stage, stop_stage), *snakemake_arguments],
            env=os.environ | environment,
            pass_fds=[lock],
            # Whoever gives Snakemake arguments wants to hear from it.
            stdout=None if snakemake_arguments else subprocess.PIPE,
            stderr=None if snakemake_arguments else subprocess.STDOUT,
            errors="replace",
        ) as snakemake:
            said = follow(snakemake.stdout or ())
        report_set_aside(out)
        if snakemake.returncode:
            return report_failure(out, started, said)
        tables, record = out / "results.md", out / RECORD
        fresh = tables.exists() and (
            not record.exists() or record.stat().st_mtime < tables.stat().st_mtime
        )
        if fresh:
            write_record(record, recipe, out)
        if fresh or (tables.exists() and (stop_stage or 9) == 9 and not snakemake_arguments):
            print(f"\n{tables.read_text(encoding='utf-8')}\nPlots: {out / 'report.html'}")
    return 0
