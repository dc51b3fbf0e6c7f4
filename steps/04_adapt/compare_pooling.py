"""Köhler's Table 2: each language's own models against the IPA-pooled ones, on that language.

FEATURES holds the data directories train, dev and test. Models come in pairs: over deltas, and
over the multilingual LDA.
"""

from collections import defaultdict
from pathlib import Path
from statistics import fmean

from phoneport.acoustic.gmm.model import GmmModel
from phoneport.acoustic.porting.boot_map import transfer
from phoneport.acoustic.storage import load_gmm
from phoneport.scoring.results import Findings, Result, write_findings
from phoneport.workflow.inputs import load_lexicon, load_training_set
from phoneport.workflow.step import run_step, step_parser
from phoneport.workflow.trials import Cut, Trial, accuracies, cut_words

COLUMNS = ("own", "pooled", "own + LDA", "pooled + LDA")
NOTE = (
    "Where a test set has sentences, its isolated words are the commonest of four phones or more, "
    "cut out by an automatic alignment with the language's own model."
)


def means(results: list[Result]) -> list[Result]:
    groups = defaultdict(list)
    for result in results:
        groups[result.table, result.language, result.condition, result.measure].append(result.value)
    return [
        Result(table, language, "mean", condition, measure, fmean(values))
        for (table, language, condition, measure), values in groups.items()
    ]


def sizes(models: dict[str, list[GmmModel]], language: str) -> list[Result]:
    return [
        Result("Size of the source models", language, column, "", measure, value, digits=0)
        for column, group in models.items()
        for measure, value in (
            ("phones", sum(len(model.phones) - 1 for model in group)),
            ("Gaussians", sum(len(model.mixtures.weights) for model in group)),
        )
    ]


@run_step
def main() -> None:
    parser = step_parser(__doc__, "--vocabulary --language decoded findings")
    fields = ("NAME", "FEATURES", "LEXICON", "MODEL", "LDA_MODEL")
    parser.add_repeated("--system", *fields)
    parser.add_argument("--pooled", nargs=2, required=True, metavar=fields[3:])
    args = parser.parse_args()

    pooled, results = [load_gmm(path) for path in args.pooled], []
    models = dict(zip(COLUMNS, ([], pooled[:1], [], pooled[1:]), strict=True))
    for name, features, lexicon_path, *paths in args.system:
        lexicon = load_lexicon(Path(lexicon_path))
        cuts: list[Cut] = []
        train = load_training_set(Path(features, "train"), lexicon)
        for own, shared, columns in zip(
            map(load_gmm, paths), pooled, (COLUMNS[:2], COLUMNS[2:]), strict=True
        ):
            dev, test = (
                load_training_set(Path(features, split), lexicon, own.front_end).examples
                for split in ("dev", "test")
            )
            cuts = cuts or cut_words(own, test, args.vocabulary)
            models[columns[0]].append(own)
            for column, model in zip(columns, (own, transfer(shared, train)), strict=True):
                labels = {"table": "Own and pooled models", "system": name, "condition": column}
                trial = Trial.tuned(model, dev, test)
                results += accuracies(args.decoded, trial, cuts, language=args.language, **labels)
    write_findings(
        args.findings,
        Findings([*results, *means(results), *sizes(models, args.language)], notes=[NOTE]),
    )
