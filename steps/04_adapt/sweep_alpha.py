"""Das's ML and ML-MMI transfer: sweep alpha on dev data, then test the best of each."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from phoneport.acoustic.decoding.align import align
from phoneport.acoustic.decoding.phone_loop import tune_weights
from phoneport.acoustic.gmm.model import GmmModel
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.porting.instance_transfer import Sizes, Transfer, source_tokens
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


def variant_names(gaussians: Sizes = "target", centred: bool = True) -> tuple[str, str]:
    """What a variant adds to the name of its target-only row, and to the names of the others."""
    fixed = f", {gaussians} Gaussians" if isinstance(gaussians, int) else ""
    sizes = ", pooled sizes" if gaussians == "pooled" else fixed
    return fixed, sizes if centred else f"{sizes}, plain clusters"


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


@run_step
def main() -> None:
    parser = step_parser(__doc__, "--language dev test lexicon decoded findings")
    add = parser.add_argument
    add("--alphas", type=json.loads, default=[0.1, 0.3, 1], help="a JSON list; 0 is always added")
    add("--clusters", type=int, default=0, help="default: one per target phone")
    add("--variants", type=json.loads, default=[{}], help="JSON, as the recipe's key")
    add("--aligner", required=True, metavar="MODEL", help="a target model, to label test frames")
    add("--source-data", nargs="+", type=Path, required=True, metavar="DATA LEXICON")
    add("--data", nargs="+", type=Path, required=True, help="amounts of target speech")
    add("--source", required=True, metavar="MODEL")
    args = parser.parse_args()

    source, aligner = load_gmm(args.source), load_gmm(args.aligner)
    lexicon = load_lexicon(args.lexicon)
    tokens = source_tokens(source, load_languages(args.source_data))
    dev, test = (
        load_training_set(f, lexicon, source.front_end).examples for f in (args.dev, args.test)
    )
    paths = align(aligner, load_training_set(args.test, lexicon, aligner.front_end).examples)
    truths = [path.frame_phones if path else None for path in paths]
    alphas, results, curves = sorted({0, *args.alphas}), [], {}
    for folder in args.data:
        data = load_training_set(folder, lexicon, source.front_end)
        amount = f"{training_minutes(folder):g} min"
        chosen: dict[str, AcousticModel] = {}
        for variant in args.variants:
            transfer = Transfer.prepare(source, tokens, data, args.clusters, **variant)
            kind = "" if variant.get("centred", True) else ".plain"
            clusters = cluster_table(transfer, source)
            write_text(args.decoded / f"clusters.{folder.name}{kind}.tsv", clusters)
            fixed, suffix = variant_names(**variant)
            if (alone := f"target only{fixed}") not in chosen:
                chosen[alone] = tune_weights(transfer.ml(0), dev)
            for criterion, name in CRITERIA.items():
                models = [chosen[alone]]
                for alpha in alphas[1:]:
                    # The walk is short from the weights of the last alpha.
                    near = {key: getattr(models[-1], key) for key in ("lm_weight", "phone_penalty")}
                    models.append(
                        tune_weights(replace(transfer.train(criterion, alpha), **near), dev)
                    )
                rates = [
                    count_errors(true_phones(dev), Trial(m, dev).phones()).rate for m in models
                ]
                curves[f"{name}{suffix}, {amount}"] = (alphas, rates)
                chosen[name + suffix] = models[1 + int(np.argmin(rates[1:]))]
        for name, model in chosen.items():
            trial, table = Trial(model, test), f"Transfer learning with {amount}"
            labels = {"table": table, "language": args.language, "system": name, "condition": ""}
            heard = (args.decoded / folder.name, true_phones(test), trial.phones())
            results += [
                Result(**labels, measure="alpha", value=model.made["alpha"], digits=2),
                frame_accuracy(trial.frame_classes(transfer.occupancy), truths, **labels),
                score(*heard, measure="PER %", **labels),
            ]
    sweep = [
        Result("Sweep of alpha on dev", args.language, system, f"{alpha:g}", "PER %", rate)
        for system, curve in curves.items()
        for alpha, rate in zip(*curve, strict=True)
    ]
    plot = Plot(f"Sweep of alpha on dev, {args.language}", "alpha", "PER %", curves)
    write_findings(args.findings, Findings([*sweep, *results], [plot], notes=[NOTE]))
