"""results.tsv, results.md and a report.html that needs no other file."""

import base64
from collections.abc import Mapping
from html import escape
from pathlib import Path

from phoneport.formats.stores.atomic import write_text
from phoneport.scoring.plots import learning_curves, svg
from phoneport.scoring.results import Findings, HeatMap, Plot, write_results
from phoneport.scoring.tables import Table, lay_out, markdown, with_interval_note

STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff;
       max-width: 64rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccd3dc }
div, pre { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin-bottom: 1.5rem }
caption { text-align: left; font-weight: 600; padding: .4rem 0; white-space: nowrap }
th, td { padding: .25rem .7rem; text-align: right; white-space: nowrap }
th:first-child { text-align: left }
thead { border-bottom: 2px solid #ccd3dc }
tbody th { font-weight: 400 }
tbody tr:nth-child(even) { background: #f3f5f8 }
small { color: #5c6775 }
img { display: block; margin: 1.5rem 0 }
"""


def _cell(text: str) -> str:
    value, bracket, interval = map(escape, text.partition("["))
    return f"<td>{value}<small>{bracket}{interval}</small></td>"


def _table(table: Table) -> str:
    header = "".join(f"<th>{escape(name)}</th>" for name in table.header)
    body = "\n".join(
        f"<tr><th>{escape(system)}</th>{''.join(map(_cell, cells))}</tr>"
        for system, *cells in table.lines
    )
    return (
        f"<div><table><caption>{escape(table.title)}</caption>\n"
        f"<thead><tr>{header}</tr></thead>\n<tbody>{body}</tbody></table></div>"
    )


def _image(picture: Plot | HeatMap) -> str:
    data = base64.b64encode(svg(picture)).decode()
    return f'<div><img alt="{escape(picture.title)}" src="data:image/svg+xml;base64,{data}"></div>'


def html(title: str, findings: Findings, appendices: Mapping[str, str]) -> str:
    notes = with_interval_note(findings.results, findings.notes)
    sections = {
        "Tables": [
            *map(_table, lay_out(findings.results)),
            *(f"<p>{escape(n)}</p>" for n in notes),
        ],
        "Learning curves": list(map(_image, learning_curves(findings.results))),
        "Curves": list(map(_image, findings.plots)),
        "Heat maps": list(map(_image, findings.heat_maps)),
        "How this was made": [
            f"<details><summary>{escape(name)}</summary><pre>{escape(text)}</pre></details>"
            for name, text in appendices.items()
        ],
    }
    body = [
        line for name, parts in sections.items() if parts for line in (f"<h2>{name}</h2>", *parts)
    ]
    head = (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title><style>{STYLE}</style>\n<h1>{escape(title)}</h1>"
    )
    return "\n".join([head, *body, "</html>\n"])


def write_report(
    folder: Path, title: str, findings: Findings, appendices: Mapping[str, str] | None = None
) -> None:
    """`appendices` are named texts, such as the settings, shown at the end of the page."""
    write_text(folder / "report.html", html(title, findings, appendices or {}))
    write_text(folder / "results.md", markdown(title, findings.results, findings.notes))
    write_results(folder / "results.tsv", findings.results)
