"""Köhler's Table 3: each source's dissimilarity to the target, and its accuracy after direct
transfer, BOOT and MAP. The sources are listed nearest first."""

from itertools import product

import numpy as np

from phoneport import rank_sources
from phoneport.acoustic.porting import boot_map
from phoneport.acoustic.storage import load_gmm
from phoneport.scoring.results import Findings, Plot, Result, write_findings
from phoneport.workflow.inputs import load_lexicon, load_training_set
from phoneport.workflow.step import run_step, step_parser
from phoneport.workflow.trials import Trial, accuracies, cut_words

METHODS = {"direct": lambda seed, data: seed, "BOOT": boot_map.boot, "MAP": boot_map.map_adapt}


def correlations(results: list[Result], distances: dict[str, float], pool: str) -> list[Result]:
    """Pearson's r over the sources, with and without the pool, which tends to dominate it."""
    rows = []
    for measure, method in product(dict.fromkeys(r.measure for r in results), METHODS):
        own = [r for r in results if (r.measure, r.condition) == (measure, method)]
        groups = {"": own, ", without the pool": [r for r in own if r.system != pool]}
        for label, group in groups.items():
            pairs = np.array([(distances[r.system], r.value) for r in group])
            if len(pairs) > 2 and pairs.std(axis=0).all():
                system, value = measure.removesuffix(" %") + label, np.corrcoef(pairs.T)[0, 1]
                labels = ("Dissimilarity against accuracy", own[0].language, system, method)
                rows.append(Result(*labels, "Pearson's r", value, digits=2))
    return rows


@run_step
def main() -> None:
    parser = step_parser(__doc__, "--vocabulary --language data dev test lexicon decoded findings")
    parser.add_repeated("--system", "NAME", "MODEL", help="a source; give the pool last")
    parser.add_argument("--aligner", required=True, help="a target model, to cut out test words")
    args = parser.parse_args()

    sources = {name: load_gmm(path) for name, path in args.system}
    lexicon, aligner, pool = load_lexicon(args.lexicon), load_gmm(args.aligner), args.system[-1][0]
    data, dev, test = (
        load_training_set(folder, lexicon, sources[pool].front_end)
        for folder in (args.data, args.dev, args.test)
    )
    aligned = load_training_set(args.test, lexicon, aligner.front_end)
    cuts = cut_words(aligner, aligned.examples, args.vocabulary)
    names, results = {path: name for name, path in args.system}, []
    ranked = rank_sources(list(names), args.data, lexicon=args.lexicon)
    distances = {names[path]: distance for path, distance in ranked.items()}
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
    title = f"Transfer from each source, {args.language}"
    plot = Plot(title, "dissimilarity", results[0].measure, series, "points")
    note = f"Dissimilarity, BOOT, MAP and the bigram use {data.minutes:.1f} minutes of the target."
    rows = [*ranking, *results, *correlations(results, distances, pool)]
    write_findings(args.findings, Findings(rows, [plot], notes=[note]))
