"""Optional dependencies."""

import importlib
from types import ModuleType

from phoneport.errors import InputError


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, or say how to install the extra that provides it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if error.name != module.partition(".")[0]:
            raise
        raise InputError(
            f"this needs {error.name}, from phoneport's extra '{extra}'",
            remedy=f"In the phoneport checkout, run: pip install '.[{extra}]'",
        ) from None
