"""Köhler's Table 3: each source's dissimilarity to the target, and its accuracy after direct
transfer, BOOT and MAP. The sources are listed nearest first."""

import numpy as np

from phoneport import rank_sources
from phoneport.acoustic.porting import boot_map
from phoneport.acoustic.storage import load_gmm
from phoneport.scoring.results import Findings, Plot, Result, write_findings
from phoneport.workflow.inputs import load_lexicon, load_training_set
from phoneport.workflow.porting_trials import TargetTest, add_target_arguments, porting_methods
from phoneport.workflow.step import run_step, step_parser


def correlations(
    results: list[Result], distances: dict[str, float], pool: str, space: str
) -> list[Result]:
    """Pearson's r over the sources, with and without the pool, which tends to dominate it."""
    rows = []
    for measure, method in dict.fromkeys((r.measure, r.condition) for r in results):
        own = [r for r in results if (r.measure, r.condition) == (measure, method)]
        groups = {"": own, ", without the pool": [r for r in own if r.system != pool]}
        for label, group in groups.items():
            pairs = np.array([(distances[r.system], r.value) for r in group])
            if len(pairs) > 2 and pairs.std(axis=0).all():
                system = measure.removesuffix(" %") + space + label
                labels = ("Dissimilarity against accuracy", own[0].language, system, method)
                rows.append(Result(*labels, "Pearson's r", np.corrcoef(pairs.T)[0, 1], digits=2))
    return rows


@run_step
def main() -> None:
    parser = step_parser(__doc__, "--vocabulary --language data dev test lexicon decoded findings")
    parser.add_repeated("--system", "NAME", "MODEL", help="a source; give the pool last")
    parser.add_argument("--space", default="", help="the models' features, for the tables' titles")
    add_target_arguments(parser)
    args = parser.parse_args()

    sources = {name: load_gmm(path) for name, path in args.system}
    lexicon, pool = load_lexicon(args.lexicon), args.system[-1][0]
    data = load_training_set(args.data, lexicon, sources[pool].front_end)
    test, methods = (
        TargetTest.load(args, lexicon, data.front_end),
        porting_methods(args.boot_iterations),
    )
    names, results = {path: name for name, path in args.system}, []
    ranked = rank_sources(list(names), args.data, lexicon=args.lexicon)
    distances = {names[path]: distance for path, distance in ranked.items()}
    space = args.space and f" over {args.space}"
    table = f"Transfer from each source{space}"
    for name in distances:
        seed = boot_map.transfer(sources[name], data)
        for method, adapt in methods.items():
            results += test.accuracies(
                adapt(seed, data), table=table, system=name, condition=method
            )
    ranking = [
        Result("Sources, nearest first", args.language, name, args.space, "dissimilarity", value)
        for name, value in distances.items()
    ]
    plotted = [result for result in results if result.measure == results[0].measure]
    series = {
        method: (list(distances.values()), [r.value for r in plotted if r.condition == method])
        for method in methods
    }
    plot = Plot(f"{table}, {args.language}", "dissimilarity", results[0].measure, series, "points")
    note = f"The sources are compared with {data.minutes:.1f} minutes of the target."
    rows = [*ranking, *results, *correlations(results, distances, pool, space)]
    write_findings(args.findings, Findings(rows, [plot], notes=[note]))
