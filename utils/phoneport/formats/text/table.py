"""CSV and TSV tables with a header, as programs and spreadsheets write them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.text.headings import plain_heading
from phoneport.formats.text.lines import read_text

HEADER_SEARCH_LINES = 20
FORMULA = re.compile(r"'*[=+\-@]")
WELL_QUOTED = re.compile(r'"(?:[^"]|"")*"')
MAX_CELL_LINES = 50


def protect(cell: str) -> str:
    """Keep a spreadsheet from running text as a formula, by the customary leading apostrophe."""
    return f"'{cell}" if FORMULA.match(cell.lstrip()) else cell


def unprotect(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


def format_tsv(header: Sequence[str], rows: Iterable[Sequence[str]], delimiter: str = "\t") -> str:
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)
    return out.getvalue()


def join_broken_cells(
    lines: Sequence[tuple[int, str]], delimiter: str
) -> Iterator[tuple[int, str]]:
    """Join the numbered lines of a row in which a quoted cell holds line breaks.

    A quotation mark that no later line closes as a cell is text, such as X-SAMPA's stress mark.
    """
    # Between tabs, two stray marks in different rows must not pass for one cell.
    inside = r'[^"\t]' if delimiter == "\t" else '[^"]'
    cell = f'(?:"(?:{inside}|"")*+"|[^"\n{delimiter}]*+)'
    whole_row = re.compile(f"{cell}(?:[{delimiter}]{cell})*+")
    at = 0
    while at < len(lines):
        (number, row), size = lines[at], 1
        if row.count('"') % 2:
            following = [line for _, line in lines[at + 1 : at + MAX_CELL_LINES]]
            count = next((n for n, line in enumerate(following, 1) if line.count('"') % 2), 0)
            if whole_row.fullmatch(joined := "\n".join([row, *following[:count]])):
                row, size = joined.replace("\n", " "), count + 1
        yield number, row
        at += size


def split_cells(line: str, delimiter: str) -> list[str]:
    if delimiter != "\t":
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    # Common Voice does not escape quotation marks, so an open one must not swallow later rows.
    cells = line.split("\t")
    return [c[1:-1].replace('""', '"') if WELL_QUOTED.fullmatch(c) else c for c in cells]


def _find_header(
    lines: list[str], columns: Mapping[str, Sequence[str]], required: Sequence[str]
) -> tuple[int, str, int, dict[str, int]] | None:
    """(line index, delimiter, width, position of each known column). A title may come first."""
    for index, line in enumerate(lines[:HEADER_SEARCH_LINES]):
        for delimiter in "\t,;|":
            headings = map(plain_heading, split_cells(line[:10_000], delimiter))
            names = [f"{name}_ms" if units == 1000 else name for name, units in headings]
            found = {
                column: names.index(present[0])
                for column, aliases in columns.items()
                if (present := [alias for alias in aliases if alias in names])
            }
            if all(column in found for column in required):
                return index, delimiter, len(names), found
    return None


def _rows(
    lines: list[str], delimiter: str, path: Path, skip: int
) -> Iterator[tuple[int, list[str]]]:
    if delimiter == "\t":
        rows = join_broken_cells(list(enumerate(lines[skip:], skip + 1)), delimiter)
        yield from ((number, split_cells(row, delimiter)) for number, row in rows)
        return
    text = (f"{line}\n" for line in lines[skip:])
    reader, number = csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=True), skip
    try:
        for cells in reader:
            yield number + 1, cells
            number = skip + reader.line_num
    except csv.Error as error:
        remedy = "Close the quotation marks, and double those inside a cell"
        raise InputError(f"is not valid CSV ({error})", path, number + 1, remedy) from None


def read_table(
    path: Path,
    columns: Mapping[str, Sequence[str]],
    required: Sequence[str],
    encoding: str | None = None,
) -> Iterator[tuple[int, dict[str, str]]]:
    """(line number, cells by column). `columns` gives the headings that each may have."""
    lines = read_text(path, encoding).split("\n")
    header = _find_header(lines, columns, required)
    if header is None:
        wanted = ", ".join(" or ".join(columns[column][:3]) for column in required)
        raise InputError("has no header row", path, 1, f"Add one that names the columns {wanted}")
    index, delimiter, width, positions = header
    for number, cells in _rows(lines, delimiter, path, index + 1):
        cells = [cell.strip() for cell in cells]
        if any(cells[width:]):
            cause = f"the row has {len(cells)} cells and the header has {width}"
            raise InputError(cause, path, number, f"Put cells that hold {delimiter!r} in quotes")
        if any(cells):
            cells += [""] * (width - len(cells))
            yield number, {column: cells[position] for column, position in positions.items()}
