import base64
import re

import numpy as np
import pytest
from handmade import seeded
from hypothesis import given
from hypothesis import strategies as st

from phoneport.cli.main import main
from phoneport.errors import InputError
from phoneport.scoring.plots import learning_curves
from phoneport.scoring.report import write_report
from phoneport.scoring.results import (
    Findings,
    HeatMap,
    Plot,
    Result,
    read_findings,
    read_results,
    write_findings,
    write_results,
)
from phoneport.scoring.tables import lay_out

LABELS = st.text(st.sampled_from('aʃ \t\n",|<=5'), max_size=6)
NUMBERS = st.integers(-9999, 9999).map(lambda n: n / 100)


def row(system, minutes, value, **more):
    return Result(
        "Phones", "Czech", system, f"{minutes} min", "PER", value, minutes=minutes, **more
    )


@seeded
@given(
    st.lists(
        st.builds(
            Result,
            *[LABELS] * 5,
            NUMBERS,
            low=st.none() | NUMBERS,
            counts=st.dictionaries(st.sampled_from(["errors", "total"]), st.integers(0, 10**9)),
        ),
        max_size=4,
    )
)
def test_results_survive_both_files(tmp_path_factory, results):
    folder = tmp_path_factory.mktemp("results")
    write_results(folder / "results.tsv", results)
    write_findings(folder / "findings.json", Findings(results))
    assert read_results(folder / "results.tsv") == results
    assert read_findings([folder / "findings.json"]).results == results


def test_a_cut_table_is_named(tmp_path):
    path = tmp_path / "results.tsv"
    write_results(path, [row("MAP", 5, 60.0), row("BOOT", 5, 61.0)])
    path.write_bytes(path.read_bytes()[:-12])
    with pytest.raises(InputError, match=r"results.tsv, line 3"):
        read_results(path)


def test_columns_follow_the_amount_of_speech():
    results = [row("MAP", 5, 60.04, low=58, high=62), row("MAP", 1, 70), row("none", 0, 80)]
    (table,) = lay_out(results)
    assert table.header == ["system", "0 min", "1 min", "5 min"]
    assert table.lines == [["MAP", "", "70.0", "60.0 [58.0, 62.0]"], ["none", "80.0", "", ""]]
    (curve,) = learning_curves(results)
    assert curve.series == {"MAP": ([1, 5], [70, 60.04]), "none": ([1, 5], [80, 80])}


def test_report_is_one_file_and_labels_stay_text(tmp_path):
    name = r"<script>$\bad$"
    plot = Plot(name, "x", "y", {name: ([0, 1], [0, 1])}, "step")
    heat_map = HeatMap("map", "target", "source", "p", ["a", "ʃ"], [name], np.ones((2, 1)))
    write_report(
        tmp_path, name, Findings([row(name, 1, 70), row(name, 5, 60)], [plot], [heat_map], [name])
    )
    page = (tmp_path / "report.html").read_text("utf-8")
    images = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert "<script>" not in page
    assert len(images) == 3
    assert all(
        b"<svg" in base64.b64decode(image.removeprefix("data:image/svg+xml;base64,"))
        for image in images
    )


def test_merge_keeps_runs_apart(tmp_path, capsys):
    for folder, recipe, value in (("a", "demo", 61), ("b", "demo", 62), ("c", "other", 63)):
        write_results(tmp_path / folder / "results.tsv", [row("MAP", 5, value, recipe=recipe)])
    runs = [str(tmp_path / name) for name in "abc"]
    assert main(["merge", *runs, "--out", str(tmp_path / "all")]) == 0
    assert re.findall(r"\| +(6\d)\.0 \|", capsys.readouterr().out) == ["61", "62", "63"]
    assert len(read_results(tmp_path / "all/results.tsv")) == 3
    assert main(["merge", *runs, "--out", runs[0]]) == 2
