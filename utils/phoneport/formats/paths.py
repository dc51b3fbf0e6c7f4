"""Finding the files that users' tables name."""

import os
import unicodedata
from collections.abc import Iterable
from pathlib import Path


def readable_name(name: str) -> str:
    """A file name as text: NFC, with stand-ins for undecodable bytes and control characters."""
    text = unicodedata.normalize("NFC", os.fsencode(name).decode(errors="backslashreplace"))
    return "".join("_" if unicodedata.category(c) == "Cc" else c for c in text)


def locate(name: str, folders: Iterable[Path]) -> Path | None:
    """The file `name` under the first of `folders` that has it, in either Unicode form."""
    spellings = dict.fromkeys([name, name.replace("\\", "/")])
    for folder in folders:
        for spelling in spellings:
            for form in ("NFC", "NFD"):
                path = folder / os.path.expanduser(unicodedata.normalize(form, spelling))
                if os.path.isfile(path):
                    return path.absolute()
    return None
