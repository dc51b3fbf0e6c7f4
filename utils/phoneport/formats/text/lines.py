"""The one place where users' text files are decoded."""

import codecs
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path

from phoneport.errors import InputError

MAX_FILE_BYTES = 1 << 30
MAX_LINE_CHARACTERS = 1_000_000
# In any unit: four months, in the 100 ns of HTK.
MAX_TIME = 1e14
CHANNEL_NAMES = {"left": 1, "l": 1, "a": 1, "right": 2, "r": 2, "b": 2}
# UTF-32 comes first: its little-endian mark begins with UTF-16's.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Byte-order marks left by joining files, zero-width spaces, soft hyphens, direction marks, DOS EOF.
INVISIBLE = re.compile("[\ufeff\u200b\u2060\u00ad\u200e\u200f\x1a]")
NAME_THE_CODE_PAGE = "Save it as UTF-8, or name its code page, as in --encoding cp1250"
# By their first bytes, the files that are most often given in place of text.
NOT_PLAIN_TEXT = {
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): "a spreadsheet, a Word document or a ZIP archive",
    (b"{\\rtf",): "rich text (RTF)",
    (b"\x1f\x8b",): "compressed with gzip",
}


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = b"" if (large := path.stat().st_size > limit) else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", path) from None
    if large or len(data) > limit:
        raise InputError(f"is larger than the limit of {limit >> 20} MB", path, remedy="Split it")
    return data


def check_encoding(encoding: str) -> str:
    try:
        b"a".decode(encoding, "ignore")
    except (LookupError, UnicodeError):
        raise InputError(
            f"unknown encoding {encoding!r}", remedy="Use a name such as cp1250 or latin-1"
        ) from None
    return encoding


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16: spaces, digits and line ends leave zero bytes on one side only.
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if len(data) % 2 == 0 and max(even, odd) > 8 * min(even, odd) + 1 + len(data[:4096]) // 100:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    """Unicode is recognised; `encoding` serves the files that are not, so a corpus may mix them."""
    for starts, kind in NOT_PLAIN_TEXT.items():
        if data.startswith(starts):
            raise InputError(f"is {kind}", path, remedy="Save it as plain text or CSV, in UTF-8")
    choices = [marked] if (marked := _marked_encoding(data)) else ["utf-8"]
    if encoding and not marked:
        choices.append(check_encoding(encoding))
    for choice in choices:
        try:
            text = data.decode(choice)
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            continue
        if "\0" in text:
            raise InputError("is not a text file", path, remedy="Save it as plain text in UTF-8")
        return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    if not marked and b"\0" in data:  # No code page would help.
        raise InputError("is not a text file", path, remedy="Save it as plain text in UTF-8")
    raise InputError(f"is not valid {' or '.join(choices).upper()}", path, line, NAME_THE_CODE_PAGE)


def clean(text: str) -> str:
    """NFC without invisible characters. Never NFKC, which turns tʰ into th."""
    return unicodedata.normalize("NFC", INVISIBLE.sub("", text))


def read_text(path: Path, encoding: str | None = None) -> str:
    """The file's text in NFC with LF line ends. `encoding` names a legacy code page."""
    return clean(decode(read_bytes(path), path, encoding))


def read_lines(
    path: Path, encoding: str | None = None, indented: bool = False
) -> Iterator[tuple[int, str]]:
    """(line number, stripped line) for each line that is not blank.

    `indented` keeps the start of the line, where a tab may close an empty cell.
    """
    for number, line in enumerate(read_text(path, encoding).split("\n"), 1):
        if len(line) > MAX_LINE_CHARACTERS:
            raise InputError(
                f"the line is longer than the limit of {MAX_LINE_CHARACTERS:,} characters",
                path,
                number,
                "Split it",
            )
        if line := line.rstrip() if indented else line.strip():
            yield number, line


def read_fields(path: Path, encoding: str | None = None) -> Iterator[tuple[int, list[str]]]:
    """(line number, whitespace-separated fields) for each line that is not blank."""
    return ((number, line.split()) for number, line in read_lines(path, encoding))


def parse_number(field: str, what: str, path: Path, line: int | None = None) -> float:
    """A finite number, with a decimal point or a decimal comma."""
    try:
        value = float(field.replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{what} is {field[:40]!r}, not a number", path, line, "Write it as 12.5")
    return value


def parse_time(field: str, what: str, path: Path, line: int | None = None) -> float:
    """Seconds, from a number of them or from `[h:]mm:ss`."""
    parts = field.split(":") if re.fullmatch(r"(\d+:){1,2}[\d.,]+", field) else [field]
    time = float(sum(60**i * parse_number(p, what, path, line) for i, p in enumerate(parts[::-1])))
    if abs(time) > MAX_TIME:
        raise InputError(f"{what} is {field[:40]!r}, which is too large", path, line, "Correct it")
    return time


def parse_channel(field: str, path: Path | None = None, line: int | None = None) -> int:
    """The position of a channel that people name: 1, `left` and A are all 0."""
    name = field.strip().lower()
    number = int(name) if re.fullmatch("[0-9]{1,3}", name) else CHANNEL_NAMES.get(name, 0)
    if number < 1:
        remedy = "Write left, right, or a number from 1"
        raise InputError(f"there is no channel {field[:40]!r}", path, line, remedy)
    return number - 1


def as_fields(names: Iterable[str]) -> dict[str, str]:
    """A field of its own for each name: "take 2" does not become the "take_2" that exists too."""
    names = sorted(set(names))
    fields = {name: name for name in names if name == as_field(name)}
    taken = set(fields)
    for name in (name for name in names if name not in fields):
        field = as_field(name)
        while field in taken:
            field += "_"
        taken.add(field)
        fields[name] = field
    return fields


def as_field(name: str) -> str:
    """A name as one field of a whitespace-separated line."""
    return re.sub(r"\s", "_", name)
