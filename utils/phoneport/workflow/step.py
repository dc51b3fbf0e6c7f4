"""What every script in steps/ and local/ starts and ends with."""

import argparse
import os
import sys
from collections.abc import Callable
from typing import NoReturn

from threadpoolctl import threadpool_limits

from phoneport.guard import guarded


def step_parser(description: str | None) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(description=description, allow_abbrev=False)


def run_step(main: Callable[[], int | None]) -> NoReturn:
    """Call `main` with logging on. Bad input or a full disk ends in one line, not a traceback."""
    # As parallel.one_blas_thread, for the libraries that are loaded and those that may be.
    threadpool_limits(1, "blas")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    sys.exit(guarded(main))
