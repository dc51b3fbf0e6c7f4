"""Optional dependencies."""

import importlib
import shlex
import sys
from importlib import metadata
from types import ModuleType

from phoneport.errors import InputError


def _install_command(extra: str) -> str:
    """Names the extra's own packages: a user who installed a wheel has no checkout to name."""
    try:
        listed = metadata.requires("phoneport") or []
    except metadata.PackageNotFoundError:
        listed = []
    split = (requirement.partition(";") for requirement in listed)
    wanted = [name.strip() for name, _, when in split if when.strip(" '\"").endswith(extra)]
    return shlex.join([sys.executable, "-m", "pip", "install", *(wanted or [f".[{extra}]"])])


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, or say how to install the extra that provides it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if error.name != module.partition(".")[0]:
            raise
        raise InputError(
            f"this needs {error.name}, from phoneport's extra '{extra}'",
            remedy=f"Run: {_install_command(extra)}",
        ) from None
