"""Optional dependencies."""

import importlib
import shlex
import sys
from importlib import metadata
from types import ModuleType

from phoneport.errors import InputError


def _install_command(extra: str) -> str:
    """Names the extra's own packages: a user who installed a wheel has no checkout to name."""
    from packaging.requirements import Requirement

    try:
        listed = metadata.requires("phoneport") or []
    except metadata.PackageNotFoundError:
        listed = []
    wanted = []
    for requirement in map(Requirement, listed):
        marker, requirement.marker = requirement.marker, None
        if marker and marker.evaluate({"extra": extra}) and not marker.evaluate({"extra": ""}):
            wanted.append(str(requirement))
    packages = wanted or [f".[{extra}]"]
    if sys.platform == "win32":  # Its shells have no common way to quote a program's path.
        return " ".join(["python -m pip install", *(f'"{package}"' for package in packages)])
    return shlex.join([sys.executable, "-m", "pip", "install", *packages])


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
