"""Köhler's Table 3: each source's dissimilarity to the target, and its accuracy after direct
transfer, BOOT and MAP. The sources are listed nearest first."""

from pathlib import Path

import numpy as np

from phoneport.acoustic.porting import boot_map
from phoneport.acoustic.porting.dissimilarity import rank_sources
from phoneport.acoustic.storage import load_gmm
from phoneport.scoring.results import Findings, Plot, Result, write_findings
from phoneport.workflow.inputs import load_lexicon, load_training_set
from phoneport.workflow.step import run_step, step_parser
from phoneport.workflow.trials import Trial, accuracies, cut_words

METHODS = {"direct": lambda seed, data: seed, "BOOT": boot_map.boot, "MAP": boot_map.map_adapt}


def correlations(results: list[Result], distances: dict[str, float], pool: str) -> list[Result]:
    """Pearson's r over the sources, with and without the pool, which tends to dominate it."""
    rows = []
    for measure in dict.fromkeys(result.measure for result in results):
        for method in METHODS:
            own = [r for r in results if (r.measure, r.condition) == (measure, method)]
            for label, group in (
                ("", own),
                (", without the pool", [r for r in own if r.system != pool]),
            ):
                pairs = np.array([(distances[r.system], r.value) for r in group])
                if len(pairs) > 2 and pairs.std(axis=0).all():
                    labels = (
                        own[0].language,
                        measure.removesuffix(" %") + label,
                        method,
                        "Pearson's r",
                    )
                    value = np.corrcoef(pairs.T)[0, 1]
                    rows.append(Result("Dissimilarity against accuracy", *labels, value, digits=2))
    return rows


def main() -> None:
    parser = step_parser(__doc__)
    parser.add_argument(
        "--system",
        nargs=2,
        action="append",
        required=True,
        metavar=("NAME", "MODEL"),
        help="a source; give the pool last",
    )
    parser.add_argument(
        "--aligner", required=True, metavar="MODEL", help="a target model, to cut out test words"
    )
    parser.add_argument("--vocabulary", type=int, default=60, help="of the isolated words")
    parser.add_argument("--language", default="", help="for the tables' titles")
    for name in ("data", "dev", "test", "lexicon"):
        parser.add_argument(name, type=Path)
    parser.add_argument("decoded", type=Path, help="a folder for what is recognised")
    parser.add_argument("out", type=Path, help="a JSON file")
    args = parser.parse_args()

    sources = {name: load_gmm(path) for name, path in args.system}
    lexicon, aligner, pool = load_lexicon(args.lexicon), load_gmm(args.aligner), args.system[-1][0]
    data, dev, test = (
        load_training_set(folder, lexicon, sources[pool].front_end)
        for folder in (args.data, args.dev, args.test)
    )
    aligned = load_training_set(args.test, lexicon, aligner.front_end)
    cuts = cut_words(aligner, aligned.examples, args.vocabulary)
    distances, results = rank_sources(sources, data), []
    for name in distances:
        seed = boot_map.transfer(sources[name], data)
        for method, adapt in METHODS.items():
            trial = Trial.tuned(adapt(seed, data), dev.examples, test.examples)
            labels = {"table": "Transfer from each source", "system": name, "condition": method}
            results += accuracies(args.decoded, trial, cuts, language=args.language, **labels)
    ranking = [
        Result("Sources, nearest first", args.language, name, "", "dissimilarity", value)
        for name, value in distances.items()
    ]
    series = {
        method: (list(distances.values()), [r.value for r in results[::2] if r.condition == method])
        for method in METHODS
    }
    plot = Plot(
        f"Transfer from each source, {args.language}",
        "dissimilarity",
        results[0].measure,
        series,
        "points",
    )
    note = f"Dissimilarity, BOOT, MAP and the bigram use {data.minutes:.1f} minutes of the target."
    rows = [*ranking, *results, *correlations(results, distances, pool)]
    write_findings(args.out, Findings(rows, [plot], notes=[note]))


if __name__ == "__main__":
    run_step(main)
