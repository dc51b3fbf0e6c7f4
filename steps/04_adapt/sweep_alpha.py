"""Das's ML and ML-MMI transfer: sweep alpha on dev data, then test the best of each."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from phoneport.acoustic.decoding.align import align
from phoneport.acoustic.gmm.model import GmmModel
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.porting.instance_transfer import Transfer, source_tokens
from phoneport.acoustic.storage import load_gmm
from phoneport.formats.stores.atomic import write_text
from phoneport.scoring.bootstrap import ratio_interval
from phoneport.scoring.error_rate import count_errors
from phoneport.scoring.results import Findings, Plot, Result, write_findings
from phoneport.workflow.corpora.data_dirs import training_minutes
from phoneport.workflow.inputs import load_languages, load_lexicon, load_training_set
from phoneport.workflow.step import run_step, step_parser
from phoneport.workflow.trials import Trial, score, true_phones

CRITERIA = {"ml": "ML transfer", "mmi": "ML-MMI transfer"}
NOTE = (
    "Each transfer row has the alpha above 0 with the fewest phone errors on dev. Frame accuracy "
    "is over speech frames, labelled by an automatic alignment with a model of all the target's "
    "training speech."
)


def frame_accuracy(
    guesses: Sequence[np.ndarray], truths: Sequence[np.ndarray | None], **labels: Any
) -> Result:
    pairs = [
        (guess, truth) for guess, truth in zip(guesses, truths, strict=True) if truth is not None
    ]
    right, total = np.array([(((g == t) & (t > 0)).sum(), (t > 0).sum()) for g, t in pairs]).T
    low, high = (100 * bound for bound in ratio_interval(right, total))
    counts = {"errors": int((total - right).sum()), "total": int(total.sum())}
    value = 100 * right.sum() / total.sum()
    return Result(
        measure="frame accuracy %", value=value, low=low, high=high, counts=counts, **labels
    )


def cluster_table(transfer: Transfer, source: GmmModel) -> str:
    rows = zip(transfer.base.phones, transfer.similar, strict=True)
    return "".join(f"{phone}\t{' '.join(np.array(source.phones)[row])}\n" for phone, row in rows)


def main() -> None:
    parser = step_parser(__doc__)
    parser.add_argument(
        "--alphas", type=json.loads, default=[0.1, 0.3, 1], help="a JSON list; 0 is always added"
    )
    parser.add_argument("--clusters", type=int, default=0, help="default: one per target phone")
    parser.add_argument("--language", default="", help="for the tables' titles")
    parser.add_argument(
        "--aligner", required=True, metavar="MODEL", help="a target model, to label test frames"
    )
    parser.add_argument(
        "--source-data", nargs="+", type=Path, required=True, metavar="DATA LEXICON"
    )
    parser.add_argument(
        "--data", nargs="+", type=Path, required=True, help="amounts of target speech"
    )
    parser.add_argument("--source", required=True, metavar="MODEL")
    for name in ("dev", "test", "lexicon"):
        parser.add_argument(name, type=Path)
    parser.add_argument(
        "decoded", type=Path, help="a folder for the clusters and what is recognised"
    )
    parser.add_argument("out", type=Path, help="a JSON file")
    args = parser.parse_args()

    source, aligner, lexicon = (
        load_gmm(args.source),
        load_gmm(args.aligner),
        load_lexicon(args.lexicon),
    )
    tokens = source_tokens(source, load_languages(args.source_data))
    dev, test = (
        load_training_set(f, lexicon, source.front_end).examples for f in (args.dev, args.test)
    )
    paths = align(aligner, load_training_set(args.test, lexicon, aligner.front_end).examples)
    truths = [path.frame_phones if path else None for path in paths]
    alphas, sweep, results, curves = sorted({0, *args.alphas}), [], [], {}
    for folder in args.data:
        data, amount = (
            load_training_set(folder, lexicon, source.front_end),
            f"{training_minutes(folder):g} min",
        )
        transfer = Transfer.prepare(source, tokens, data, args.clusters)
        write_text(args.decoded / f"clusters.{folder.name}.tsv", cluster_table(transfer, source))
        chosen: dict[str, AcousticModel] = {}
        for criterion, name in CRITERIA.items():
            models, rates = [], []
            for alpha in alphas:
                trial = Trial.tuned(transfer.train(criterion, alpha), dev, dev)
                models.append(trial.model)
                rates.append(count_errors(true_phones(dev), trial.phones()).rate)
                sweep.append(
                    Result(
                        "Sweep of alpha on dev",
                        args.language,
                        f"{name}, {amount}",
                        f"{alpha:g}",
                        "PER %",
                        rates[-1],
                    )
                )
            curves[f"{name}, {amount}"] = (alphas, rates)
            chosen |= {"target only": models[0], name: models[1 + int(np.argmin(rates[1:]))]}
        for name, model in chosen.items():
            trial = Trial(model, test)
            labels = {
                "table": f"Transfer learning with {amount}",
                "language": args.language,
                "system": name,
                "condition": "",
            }
            results += [
                Result(**labels, measure="alpha", value=model.made["alpha"], digits=2),
                frame_accuracy(trial.frame_classes(transfer.occupancy), truths, **labels),
                score(
                    args.decoded / folder.name,
                    true_phones(test),
                    trial.phones(),
                    measure="PER %",
                    **labels,
                ),
            ]
    plot = Plot(f"Sweep of alpha on dev, {args.language}", "alpha", "PER %", curves)
    write_findings(args.out, Findings([*sweep, *results], [plot], notes=[NOTE]))


if __name__ == "__main__":
    run_step(main)
