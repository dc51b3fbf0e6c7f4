"""Compare translations, and their combinations, as findings for the report.

Each FOLDER is an output of 08_lexicon/extract.py. A translation's holds `default` and `paper`. The
combinations are those of the first two translations, of the first three, and so on.
"""

from pathlib import Path

from phoneport.discovery.corpus import Pronunciation, Text
from phoneport.discovery.reading import read_tokens
from phoneport.scoring.discovery import (
    Gold,
    as_results,
    dictionary_measures,
    read_pronunciations,
    segmentation_measures,
)
from phoneport.scoring.results import Findings, Result, write_findings
from phoneport.scoring.translations import (
    combination_curves,
    correlations,
    distance_histograms,
    factors,
)
from phoneport.workflow.step import run_step, step_parser

EXTRACTIONS = {"default": "default extraction", "paper": "the paper's extraction"}
COMBINATIONS = {
    "default": "pooled and filtered (default)",
    "no_filter": "pooled",
    "no_pool": "concatenated and filtered",
}
PAPERS_WAY = "concatenated (the paper's)"


def measure(gold: Gold, folder: Path) -> dict[str, float]:
    segments = segmentation_measures(gold.score_segments(folder / "segments.txt"))
    return segments | dictionary_measures(gold.score_lexicon(folder / "lexicon.txt"))


def rows(table: str, language: str, systems: dict[str, dict[str, float]]) -> list[Result]:
    labels = {"table": table, "language": language, "condition": ""}
    return [row for name, of in systems.items() for row in as_results(of, system=name, **labels)]


@run_step
def main() -> None:
    parser = step_parser(__doc__, "--language reference combinations... findings")
    parser.add_repeated("--system", "NAME", "TEXT", "FOLDER")
    args = parser.parse_args()

    language, folders = args.language, {name: Path(folder) for name, _, folder in args.system}
    gold = Gold(args.reference, read_tokens(Path(args.system[0][1])))
    target, causes = Text.encode(gold.words.values()), {}
    for name, text, _ in args.system:
        causes[name] = factors(target, Text.encode(read_tokens(Path(text)).values()))
    results, plots, alone = rows("Translations", language, causes), [], {}
    for variant, label in EXTRACTIONS.items():
        alone[variant] = {name: measure(gold, path / variant) for name, path in folders.items()}
        results += rows(f"Each translation, {label}", language, alone[variant])
        if len(folders) > 2:
            table = [causes[name] | alone[variant][name] for name in folders]
            results += [
                Result(f"Correlations, {label}", language, cause, other, "|r|", value, digits=2)
                for cause, row in correlations(table, list(next(iter(causes.values())))).items()
                for other, value in row.items()
            ]
        scores = {n: gold.score_lexicon(p / variant / "lexicon.txt") for n, p in folders.items()}
        plots += distance_histograms(f"{language}, {label}", scores)

    union: set[Pronunciation] = set()
    concatenated = []
    for folder in folders.values():
        union.update(read_pronunciations(folder / "paper/lexicon.txt"))
        concatenated.append(dictionary_measures(gold.dictionary.score(sorted(union))))
    pooled = [measure(gold, folder / "default") for folder in args.combinations]
    curves = {COMBINATIONS["default"]: [alone["default"][next(iter(folders))], *pooled]}
    plots += combination_curves(language, curves | {PAPERS_WAY: concatenated})
    last = {label: args.combinations[-1] / variant for variant, label in COMBINATIONS.items()}
    combined = {label: measure(gold, path) for label, path in last.items() if path.exists()}
    results += rows("All translations", language, combined | {PAPERS_WAY: concatenated[-1]})
    write_findings(args.findings, Findings(results, plots))
