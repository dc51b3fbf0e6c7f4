"""What an experiment hands to the report: rows of measurements, curves and heat maps."""

import csv
import io
import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.stores.atomic import write_text
from phoneport.formats.text.lines import read_text


@dataclass(frozen=True)
class Result:
    """One measurement. Each (table, language) is printed with a line for each system and a column
    for each (condition, measure), in order of first appearance.

    `low` and `high` bound a 95% interval. `counts` are the raw counts behind the value, and `path`
    is the output that was scored. `digits` is the number of decimals shown. Rows that give their
    `minutes` of training speech are also drawn as a learning curve.
    """

    table: str
    language: str
    system: str
    condition: str
    measure: str
    value: float
    low: float | None = None
    high: float | None = None
    minutes: float | None = None
    digits: int = 1
    path: str = ""
    recipe: str = ""
    counts: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Plot:
    """Named series of (x values, y values). `style` is line, step, points or bars."""

    title: str
    x_label: str
    y_label: str
    series: Mapping[str, tuple[Sequence[float], Sequence[float]]]
    style: str = "line"
    log_x: bool = False


@dataclass(frozen=True)
class HeatMap:
    """`values` is [rows, columns]."""

    title: str
    row_label: str
    column_label: str
    value_label: str
    rows: Sequence[str]
    columns: Sequence[str]
    values: Sequence[Sequence[float]]


@dataclass(frozen=True)
class Findings:
    """Everything one experiment reports. `notes` are sentences printed under the tables."""

    results: Sequence[Result] = ()
    plots: Sequence[Plot] = ()
    heat_maps: Sequence[HeatMap] = ()
    notes: Sequence[str] = ()


def write_findings(path: Path, findings: Findings) -> None:
    """As JSON. NumPy arrays and numbers may stand for lists and floats."""
    text = json.dumps(asdict(findings), ensure_ascii=False, default=lambda array: array.tolist())
    write_text(path, text + "\n")


def read_findings(paths: Iterable[Path]) -> Findings:
    """The files' findings, joined. Plots with the same title become one."""
    results, plots, heat_maps, notes = [], [], [], []
    for path in paths:
        try:
            stored = json.loads(read_text(path))
            results += [Result(**row) for row in stored["results"]]
            plots += [Plot(**plot) for plot in stored["plots"]]
            heat_maps += [HeatMap(**heat_map) for heat_map in stored["heat_maps"]]
            notes += stored["notes"]
        except (ValueError, KeyError, TypeError):
            raise InputError(
                "is truncated or damaged", path, remedy="Remove it and rerun"
            ) from None
    joined: dict[str, Plot] = {}
    for plot in plots:
        earlier = joined.get(plot.title, plot)
        joined[plot.title] = replace(plot, series={**earlier.series, **plot.series})
    return Findings(results, list(joined.values()), heat_maps, list(dict.fromkeys(notes)))


TEXT_COLUMNS = ("recipe", "table", "language", "system", "condition", "measure")
COLUMNS = (
    *TEXT_COLUMNS,
    *(f.name for f in fields(Result) if f.name not in (*TEXT_COLUMNS, "counts")),
)


def _cell(value: str | float | None) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return str(int(value)) if float(value).is_integer() else f"{value:.6g}"


def write_results(path: Path, results: Sequence[Result]) -> None:
    """As TSV: the fixed columns, then one for each kind of count."""
    counts = list(dict.fromkeys(name for result in results for name in result.counts))
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow([*COLUMNS, *counts])
    for result in results:
        values = [*(getattr(result, name) for name in COLUMNS), *map(result.counts.get, counts)]
        writer.writerow(map(_cell, values))
    write_text(path, text.getvalue())


def read_results(path: Path) -> list[Result]:
    reader = csv.DictReader(io.StringIO(read_text(path)), delimiter="\t")
    if missing := [name for name in COLUMNS if name not in (reader.fieldnames or ())]:
        raise InputError(f"is not a results table: it has no column {missing[0]!r}", path, 1)
    results = []
    for row in reader:
        try:
            if None in row or None in row.values():
                raise ValueError("it does not have one field for each column")
            text = {name: row.pop(name) for name in (*TEXT_COLUMNS, "path")}
            value, digits = float(row.pop("value")), int(row.pop("digits"))
            numbers = {name: float(cell) for name, cell in row.items() if cell}
        except ValueError as error:
            raise InputError(f"is not a result: {error}", path, reader.line_num) from None
        low, high, minutes = (numbers.pop(name, None) for name in ("low", "high", "minutes"))
        results.append(
            Result(
                **text,
                value=value,
                low=low,
                high=high,
                minutes=minutes,
                digits=digits,
                counts=numbers,
            )
        )
    return results


def merge_results(paths: Sequence[Path]) -> list[Result]:
    """All rows. Runs of one recipe are told apart by their paths."""
    tables = {path: read_results(path) for path in paths}
    runs = Counter(name for rows in tables.values() for name in {row.recipe for row in rows})
    return [
        replace(row, recipe=f"{row.recipe} in {path}") if runs[row.recipe] > 1 else row
        for path, rows in tables.items()
        for row in rows
    ]
