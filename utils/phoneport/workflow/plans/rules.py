"""Helpers for the rule files. Every path is relative to the run's folder, exp/RECIPE."""

import hashlib
import json
import os
import re
import shlex
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from phoneport.workflow import ROOT
from phoneport.workflow.recipe import Recipe, named_paths, public_corpora
from phoneport.workflow.shared import visible_files

BUNDLED_MODEL = str(Path(__file__).parents[2] / "models/universal")
# A virtual environment's interpreter has several names, and Snakemake reruns a changed command.
PYTHON = sys.executable if sys.prefix == sys.base_prefix else os.path.join(sys.prefix, "bin/python")


def step(script: str, arguments: str | None = None, shared: bool = False) -> str:
    """The command that starts steps/SCRIPT; with `arguments`, a rule's whole `shell`, logged.

    A `shared` step runs once for all recipes. Its last argument must be its output, a folder, and
    its inputs must be separate arguments.
    """
    wrapper = ["-m", "phoneport.workflow.shared"] if shared else []
    command = shlex.join([PYTHON, *wrapper, os.path.normpath(ROOT / "steps" / script)])
    if arguments is None:
        return command
    return command.replace("{", "{{").replace("}", "}}") + f" {arguments} &>{{log}}"


def options(settings: Mapping[str, Any] | None = None, /, **more: Any) -> str:
    """`sample_rate=8000, quick=True` as `--sample-rate=8000 --quick`, quoted for the shell.

    Lists and mappings are passed as JSON; False and None are left out.
    """
    words = []
    for key, value in {**(settings or {}), **more}.items():
        flag = "--" + key.replace("_", "-")
        if value is True:
            words.append(flag)
        elif isinstance(value, list | dict):
            words.append(f"{flag}={json.dumps(value, ensure_ascii=False)}")
        elif value is not None and value is not False:
            words.append(f"{flag}={value}")
    return shlex.join(words)


def subset(minutes: float | str) -> str:
    """The name of the training set of that size: `train_5min`, or `train` for "all"."""
    return "train" if minutes == "all" else f"train_{minutes:g}min"


def sources_for(recipe: Recipe, target: str) -> list[str]:
    """The recipe's sources, which never include the target itself."""
    return sorted(set(recipe["sources"]) - {target})


def pooled_model(recipe: Recipe, target: str) -> str:
    """The IPA-pooled monophone model of all sources for this target."""
    return "models/" + "+".join(sources_for(recipe, target))


def names_pattern(names: Iterable[str]) -> str:
    """A wildcard constraint that matches these names and nothing else."""
    return "|".join(map(re.escape, names)) or "(?!)"


def fingerprint(settings: Mapping[str, Any]) -> str:
    """Changes with any file or folder that the settings name, and the audio of their wav.scp."""
    files = [file for path in named_paths(settings) for file in visible_files(Path(path))]
    for table in [file for file in files if file.name == "wav.scp"]:
        lines = (line.split(maxsplit=1) for line in table.read_bytes().splitlines())
        files += [table.parent / os.fsdecode(line[1].strip()) for line in lines if len(line) == 2]
    found = ((file, file.stat()) for file in files if os.path.isfile(file))
    listing = [(str(file), status.st_size, status.st_mtime_ns) for file, status in found]
    return hashlib.sha256(ascii(listing).encode()).hexdigest()


def shard_option(recipe: Recipe, shard: str) -> dict[str, str]:
    return {"shard": f"{shard}/{recipe['shards']}"}


def training_inputs(corpora: str) -> list[str]:
    """The features and the lexicon of each corpus in a name such as `en+fr`."""
    patterns = ("features/{}/train", "data/{}/lexicon.json")
    return [pattern.format(corpus) for corpus in corpora.split("+") for pattern in patterns]


def repeated(flag: str, values: Iterable[Iterable[str]]) -> str:
    """`FLAG A B ...` for each of the values."""
    return shlex.join(word for words in values for word in (flag, *words))


def system_options(systems: Iterable[Iterable[str]]) -> str:
    return repeated("--system", systems)


def language_name(recipe: Recipe, corpus: str) -> str:
    corpus = recipe["corpora"].get(corpus, {}).get("of", corpus)
    public = {} if corpus in recipe["corpora"] else public_corpora().get(corpus, {})
    return str(public.get("name", corpus))


def target_language(recipe: Recipe) -> Callable[[Any], str]:
    """A rule's parameter that gives the target's name, for the titles of tables."""
    return lambda wildcards: options(language=language_name(recipe, wildcards.target))


def search_scoring_options(
    recipe: Recipe, target: str, notes: Iterable[str], table: str | None = None
) -> str:
    rttm = f"data/{target}/test.rttm" if "rttm" in recipe["corpora"].get(target, {}) else None
    settings = {"language": language_name(recipe, target), "table": table, "rttm": rttm}
    return " ".join([options(settings), *(options(note=note) for note in notes)])


def round_folders(recipe: Recipe, corpora: str, number: int) -> list[str]:
    """What the jobs of one round of sharded training write."""
    names = [f"{number}.{shard + 1}" for shard in range(recipe["shards"])] if number else ["start"]
    return [f"shards/train/{corpora}/{name}" for name in names]
