"""Finding the files that users name, and naming the files that we write."""

import os
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from phoneport.errors import InputError

# Marks a folder of outputs, so that it is not read as part of a corpus that surrounds it.
OUTPUT_MARKER = ".phoneport-output"
MAX_NAME_BYTES = 200
WINDOWS_DEVICE = re.compile(r"^(con|prn|aux|nul|(com|lpt)[\d¹²³])(?= *(\.|$))", re.IGNORECASE)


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


def file_name(text: str, limit: int = MAX_NAME_BYTES) -> str:
    """`text` as the name of a visible file on any system, with no way out of its folder."""
    name = re.sub(r'^[.-]|[/\\:*?"<>|\0-\x1f]', "_", text) or "_"
    name = WINDOWS_DEVICE.sub(r"\g<0>_", name)
    # Windows drops a final dot or space.
    return re.sub(r"[. ]$", "_", name.encode(errors="replace")[:limit].decode(errors="ignore"))


def make_output_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError("is a file, and a folder is needed", folder, remedy="Choose another --out")
    if not folder.exists():
        folder.mkdir(parents=True, exist_ok=True)
        (folder / OUTPUT_MARKER).touch()


def refuse_overwriting(outputs: Iterable[Path], inputs: Iterable[Path | None]) -> None:
    """Refuse an output that is an input under any name: a link, or another case."""

    def identity(path: Path) -> object:
        status = path.stat()
        # Some network drives give every file the number 0.
        return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()

    existing = {identity(path): path for path in outputs if path.exists()}
    for path in inputs if existing else ():
        if path is not None and path.exists() and identity(path) in existing:
            cause = "is an input, and inputs are never overwritten"
            raise InputError(cause, existing[identity(path)], remedy="Choose another --out")
