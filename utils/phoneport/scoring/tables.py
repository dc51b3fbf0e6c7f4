"""Results laid out with a line for each system and a column for each condition and measure."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from phoneport.scoring.results import Result

INTERVAL_NOTE = "Brackets hold 95% bootstrap intervals."


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    lines: Sequence[Sequence[str]]


def _cell(result: Result, intervals: bool) -> str:
    digits = result.digits
    if not intervals or result.low is None or result.high is None:
        return f"{result.value:.{digits}f}"
    return f"{result.value:.{digits}f} [{result.low:.{digits}f}, {result.high:.{digits}f}]"


def group_results(results: Sequence[Result]) -> dict[str, list[Result]]:
    """By the title of their table."""
    groups = defaultdict(list)
    for result in results:
        groups[", ".join(filter(None, (result.table, result.language)))].append(result)
    return groups


def _lay_out(title: str, results: Sequence[Result], intervals: bool) -> Table:
    several_recipes = len({result.recipe for result in results}) > 1
    measures = {result.measure for result in results}
    one_measure = len(measures) == 1 and all(result.condition for result in results)
    lines: dict[str, dict[str, str]] = defaultdict(dict)
    columns: dict[str, float] = {}
    for result in results:
        system = f"{result.system} ({result.recipe})" if several_recipes else result.system
        column = result.condition if one_measure else f"{result.condition} {result.measure}".strip()
        lines[system][column] = _cell(result, intervals)
        columns.setdefault(column, result.minutes or 0)
    order = sorted(columns, key=columns.__getitem__)
    return Table(
        f"{title}: {measures.pop()}" if one_measure else title,
        ["system", *order],
        [[system, *(cells.get(c, "") for c in order)] for system, cells in lines.items()],
    )


def lay_out(results: Sequence[Result], intervals: bool = True) -> list[Table]:
    return [_lay_out(title, rows, intervals) for title, rows in group_results(results).items()]


def _markdown_table(table: Table) -> str:
    escapes = str.maketrans({"|": r"\|", "<": r"\<", "\n": " "})
    rows = [[cell.translate(escapes) for cell in row] for row in (table.header, *table.lines)]
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
    padded = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in rows)
    lines = "\n".join(f"| {' | '.join(row)} |" for row in padded)
    return f"## {table.title.translate(escapes)}\n\n{lines}"


def with_interval_note(results: Sequence[Result], notes: Sequence[str]) -> list[str]:
    return [INTERVAL_NOTE, *notes] if any(r.low is not None for r in results) else list(notes)


def markdown(title: str, results: Sequence[Result], notes: Sequence[str] = ()) -> str:
    """Columns are padded, so the text reads as well in a terminal."""
    tables = map(_markdown_table, lay_out(results))
    return "\n\n".join([f"# {title}", *tables, *with_interval_note(results, notes)]) + "\n"
