"""The entry point.

A subcommand is a module with `add_arguments(parser)` and `run(args)`, listed in COMMANDS. It
imports the library inside `run`, so that `--help` stays quick. With `PASSTHROUGH = True` it gets
whatever follows `--` as `args.passthrough`. Its `prepare(words)`, if any, sees the words first.
"""

import argparse
import atexit
import difflib
import gc
import importlib
import sys
from collections.abc import Sequence

from phoneport.guard import guarded, use_utf8
from phoneport.version import __version__

COMMANDS = {
    "open": "adapt, index and draft a folder, and open a page to search and correct it",
    "validate": "list every problem in a corpus",
    "adapt": "make a model of your language from a few transcribed minutes",
    "index": "prepare recordings for search",
    "search": "find words in an index",
    "serve": "search, listen and mark hits in a local web page",
    "align": "find the times of the words and phones of transcripts",
    "transcribe": "recognise the phones in recordings",
    "train": "train a model from scratch",
    "lexicon": "extract a pronunciation dictionary from phones and translations",
    "run": "run a recipe",
    "merge": "join the tables of several recipe runs",
}
_WITHOUT_KERNELS = ("run", "merge")
FIRST_STEPS = """\
from recordings to hits and draft transcripts:
  phoneport open recordings/

or step by step:
  phoneport adapt recordings/ --out model
  phoneport index model recordings/ --out index
  phoneport serve index

`phoneport COMMAND --help` describes one command."""


def _choose_command(words: list[str]) -> str:
    listing = "\n".join(f"  {name:<12}{summary}" for name, summary in COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="phoneport",
        usage="phoneport COMMAND ...",
        description=f"Phone recognition and keyword search for a new language.\n\n{listing}",
        epilog=FIRST_STEPS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"phoneport {__version__}")
    parser.add_argument("command", nargs="?", help=argparse.SUPPRESS)
    command: str | None = parser.parse_args(words[:1]).command
    if command is None:
        parser.exit(2, parser.format_help())
    if command not in COMMANDS:
        close = difflib.get_close_matches(command, COMMANDS, n=1)
        hint = f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(COMMANDS)}"
        parser.error(f"there is no command {command!r}. {hint}")
    return command


def _tune_memory() -> None:
    """For a process of our own; a program that imports phoneport keeps its settings."""
    # Walking the objects of Numba and SciPy, as they load and at exit, takes half a second.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    # Once glibc has freed a block this large, it reuses smaller ones instead of mapping them anew.
    bytes(24 << 20)


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        _tune_memory()
    use_utf8()
    words = list(sys.argv[1:] if argv is None else argv)
    command, words = _choose_command(words), words[1:]
    module = importlib.import_module(f"phoneport.cli.{command}")
    parser = argparse.ArgumentParser(
        prog=f"phoneport {command}", description=module.__doc__, allow_abbrev=False
    )
    module.add_arguments(parser)
    words = getattr(module, "prepare", list)(words)
    if getattr(module, "PASSTHROUGH", False):
        cut = words.index("--") if "--" in words else len(words)
        parser.set_defaults(passthrough=words[cut + 1 :])
        words = words[:cut]
    # Only the plain parser honours `--`; only the other lets keywords follow options.
    args = parser.parse_args(words) if "--" in words else parser.parse_intermixed_args(words)
    if argv is None and command not in _WITHOUT_KERNELS:
        from phoneport.cli.compiling import announce_compiling

        announce_compiling()
    return guarded(lambda: module.run(args))
