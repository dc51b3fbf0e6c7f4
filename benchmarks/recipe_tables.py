"""Run recipes, and put their tables into the pages under docs/.

A page asks for a recipe's tables with the lines `<!-- tables: RECIPE -->` and `<!-- end -->`, and
for its cost with `<!-- cost: RECIPE -->`. An image `figures/RECIPE-N.svg` is its Nth plot.
"""

import os
import re
import resource
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from phoneport.scoring.plots import learning_curves, svg
from phoneport.scoring.results import read_findings
from phoneport.workflow import ROOT
from phoneport.workflow.step import run_step, step_parser

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def memory(process: psutil.Process) -> int:
    """Resident bytes of the process and all below it. Shared libraries count in each."""
    total = 0
    with suppress(psutil.Error):
        for member in (process, *process.children(recursive=True)):
            with suppress(psutil.Error):
                total += member.memory_info().rss
    return total


def run(recipe: str, out: Path, environment: dict[str, str], more: list[str]) -> str:
    """Returns a sentence on what the run cost."""
    command = [sys.executable, "-m", "phoneport", "run", recipe, "--out", str(out), *more]
    before, started, peak = resource.getrusage(resource.RUSAGE_CHILDREN), time.monotonic(), 0
    process = psutil.Popen(command, env=os.environ | environment)
    while process.poll() is None:
        peak = max(peak, memory(process))
        time.sleep(0.25)
    if process.returncode:
        sys.exit(process.returncode)
    seconds, after = time.monotonic() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return (
        "With the downloads in place, an empty store and no compiled kernels, it took "
        f"{seconds / 60:.1f} minutes on {len(os.sched_getaffinity(0))} cores\n"
        f"({cpu / 60:.1f} minutes of CPU) and at most {peak / 1e9:.1f} GB in all its processes "
        f"together\n(`python benchmarks/recipe_tables.py --cold {recipe}`)."
    )


def fill(kind: str, recipe: str, text: str) -> None:
    start = f"<!-- {kind}: {recipe} -->\n"
    for page in PAGES:
        before, found, rest = page.read_text("utf-8").partition(start)
        if found:
            after = rest[rest.index("<!-- end -->") :]
            page.write_text(f"{before}{start}\n{text.strip()}\n\n{after}", "utf-8")


def publish(recipe: str, out: Path) -> None:
    tables = (out / "results.md").read_text("utf-8").partition("\n")[2]
    fill("tables", recipe, tables.replace("\n## ", "\n### "))
    findings = read_findings(sorted(out.glob("findings/*.json")))
    plots = [*learning_curves(findings.results), *findings.plots]
    text = "".join(page.read_text("utf-8") for page in PAGES)
    for number in set(re.findall(rf"figures/{recipe}-(\d+)\.svg", text)):
        (ROOT / "docs/figures").mkdir(exist_ok=True)
        (ROOT / f"docs/figures/{recipe}-{number}.svg").write_bytes(svg(plots[int(number) - 1]))


@run_step
def main() -> None:
    parser = step_parser(__doc__)
    parser.add_argument("--cold", action="store_true", help="reuse only downloads; record the cost")
    parser.add_argument("--exp", type=Path, default=Path("exp"), help="where the runs are kept")
    parser.add_argument("--stage", help="passed to `phoneport run`")
    parser.add_argument("recipes", nargs="+")
    args = parser.parse_args()

    more = ["--stage", args.stage] if args.stage else []
    for recipe in args.recipes:
        with tempfile.TemporaryDirectory() as scratch:
            empty = {"PHONEPORT_STORE": f"{scratch}/store", "NUMBA_CACHE_DIR": f"{scratch}/numba"}
            out = Path(scratch, recipe) if args.cold else args.exp / recipe
            cost = run(recipe, out, empty if args.cold else {}, more)
            publish(recipe, out)
            if args.cold:
                fill("cost", recipe, cost)
