"""The one place where users' text files are decoded."""

import codecs
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from phoneport.errors import InputError


def read_text(path: Path, encoding: str | None = None) -> str:
    """The file's text in NFC with LF line ends. `encoding` names a legacy code page."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", path) from None
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    try:
        text = data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            "is not UTF-8 or UTF-16", path, line, "Name its code page with --encoding"
        ) from None
    return unicodedata.normalize("NFC", text).replace("\r\n", "\n").replace("\r", "\n")


def read_fields(path: Path, encoding: str | None = None) -> Iterator[tuple[int, list[str]]]:
    """(line number, whitespace-separated fields) for each line that is not blank."""
    for number, line in enumerate(read_text(path, encoding).split("\n"), 1):
        if fields := line.split():
            yield number, fields
