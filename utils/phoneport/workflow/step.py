"""What every script in steps/ and local/ starts and ends with."""

import argparse
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from phoneport.guard import guarded
from phoneport.workflow.shards import add_shard_argument

# The arguments that mean the same in every step.
COMMON: dict[str, dict[str, Any]] = {
    "--gaussians": {"type": int, "help": "default: by the amount of speech"},
    "--language": {"type": str, "default": "", "help": "for the tables' titles"},
    "--note": {"type": str, "action": "append", "default": [], "help": "to print under the tables"},
    "--vocabulary": {"type": int, "default": 60, "help": "of the isolated words"},
    "data": {"help": "a Kaldi data directory"},
    "decoded": {"help": "a folder for what is recognised"},
    "findings": {"help": "a JSON file for the report"},
    "languages": {"metavar": "DATA LEXICON"},
    "model": {"type": str, "help": "a model's folder, or `universal`"},
    "reference": {"help": "a folder with words.txt and segments.txt"},
}


class StepParser(argparse.ArgumentParser):
    def add_repeated(self, flag: str, *fields: str, help: str | None = None) -> None:
        """A required option that is given once for each item, as `--system NAME HITS` is."""
        self.add_argument(
            flag, nargs=len(fields), action="append", required=True, metavar=fields, help=help
        )


def step_parser(description: str | None, usage: str = "", **helps: str) -> StepParser:
    """`usage` names arguments, as in "--shard data... out": paths, unless COMMON says otherwise."""
    parser = StepParser(description=description, allow_abbrev=False)
    for word in usage.split():
        if word == "--shard":
            add_shard_argument(parser)
            continue
        name = word.removesuffix("...")
        settings = {"type": Path, "nargs": None if name == word else "+", **COMMON.get(name, {})}
        settings["help"] = helps.get(name.lstrip("-"), settings.get("help"))
        parser.add_argument(name, **settings)
    return parser


def run_step(main: Callable[[], int | None]) -> Callable[[], int | None]:
    """Decorates a script's last function: if the script was started, call it and exit.

    Logging is on, and bad input or a full disk ends in one line, not a traceback.
    """
    if main.__module__ != "__main__":
        return main
    # As parallel.one_blas_thread, for the libraries that are loaded and those that may be.
    threadpool_limits(1, "blas")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    sys.exit(guarded(main))
