"""Plots and heat maps as SVG."""

import io
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from phoneport.scoring.results import HeatMap, Plot, Result
from phoneport.scoring.tables import group_results

MARKERS = "osD^vPX*"
# A fixed salt makes the same figure the same bytes. Labels are users' text, never TeX.
STYLE = {"svg.hashsalt": "phoneport", "text.parse_math": False, "font.size": 9}


def learning_curves(results: Sequence[Result]) -> Iterator[Plot]:
    """One plot for each table and measure with at least two amounts of training speech.

    A system that uses no speech at all is a level line.
    """
    for title, rows in group_results(results).items():
        for measure in dict.fromkeys(row.measure for row in rows):
            points: dict[str, dict[float, float]] = defaultdict(dict)
            for row in rows:
                if row.measure == measure and row.minutes is not None:
                    points[row.system][row.minutes] = row.value
            sizes = sorted({minutes for line in points.values() for minutes in line if minutes})
            if len(sizes) < 2:
                continue
            series = {}
            for system, line in points.items():
                xs = [minutes for minutes in sizes if minutes in line] or [sizes[0], sizes[-1]]
                series[system] = (xs, [line[x if x in line else 0] for x in xs])
            yield Plot(title, "minutes of transcribed speech", measure, series, log_x=True)


def _draw_plot(plot: Plot) -> Figure:
    figure = Figure(figsize=(7.5, 4), layout="constrained")
    axes = figure.subplots()
    for number, (name, (xs, ys)) in enumerate(plot.series.items()):
        marker = MARKERS[number % len(MARKERS)]
        if plot.style == "bars":
            width = 0.8 * (np.diff(xs).min() if len(xs) > 1 else 1) / len(plot.series)
            shift = (number - (len(plot.series) - 1) / 2) * width
            axes.bar(np.add(xs, shift), ys, width, label=name)
        elif plot.style == "step":
            axes.step(xs, ys, where="post", label=name)
        else:
            line = "none" if plot.style == "points" else "solid"
            axes.plot(xs, ys, marker=marker if len(xs) < 40 else "", ms=4, ls=line, label=name)
    if plot.log_x:
        axes.set_xscale("log")
        if len(ticks := sorted({x for xs, _ in plot.series.values() for x in xs})) <= 10:
            axes.set_xticks(ticks, [f"{x:.2g}" if x < 10 else f"{x:.0f}" for x in ticks])
        else:
            axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set(title=plot.title, xlabel=plot.x_label, ylabel=plot.y_label, axisbelow=True)
    axes.grid(alpha=0.3)
    if plot.series:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
    return figure


def _draw_heat_map(heat_map: HeatMap) -> Figure:
    rows, columns = len(heat_map.rows), len(heat_map.columns)
    size = (max(5, 1.8 + 0.17 * columns), max(3, 1.3 + 0.15 * rows))
    figure = Figure(figsize=size, layout="constrained")
    axes = figure.subplots()
    image = axes.imshow(heat_map.values, cmap="Blues", aspect="auto", interpolation="none")
    axes.set_xticks(range(columns), heat_map.columns, fontsize=7, rotation=90)
    axes.set_yticks(range(rows), heat_map.rows, fontsize=7)
    axes.set(title=heat_map.title, xlabel=heat_map.column_label, ylabel=heat_map.row_label)
    figure.colorbar(image, label=heat_map.value_label, shrink=0.6)
    return figure


def svg(picture: Plot | HeatMap) -> bytes:
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = _draw_plot(picture) if isinstance(picture, Plot) else _draw_heat_map(picture)
        file = io.BytesIO()
        figure.savefig(file, format="svg", metadata={"Date": None, "Creator": None})
    return file.getvalue()
