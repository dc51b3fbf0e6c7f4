"""What the steps for Köhler's Figure 1 and Table 3 share: his methods, and the target's test."""

import argparse
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from phoneport.acoustic.features import FrontEnd
from phoneport.acoustic.gmm.model import GmmModel
from phoneport.acoustic.porting import boot_map
from phoneport.acoustic.storage import load_gmm
from phoneport.acoustic.training_set import Example, TrainingSet
from phoneport.phones.lexicon import Lexicon
from phoneport.scoring.results import Result
from phoneport.workflow.inputs import load_training_set
from phoneport.workflow.trials import TASKS, Cut, Trial, accuracies, cut_words

Porting = Callable[[GmmModel, TrainingSet], GmmModel]


def porting_methods(boot_iterations: Sequence[int]) -> dict[str, Porting]:
    """By their names in the tables. Each takes a seed with the target's phones."""
    methods: dict[str, Porting] = {"direct": lambda seed, _: seed}
    for count in boot_iterations:
        usual = list(boot_iterations) == [boot_map.BOOT_ITERATIONS]
        name = "BOOT" if usual else f"BOOT, {count} iterations"
        methods[name] = partial(boot_map.boot, iterations=count)
    return methods | {"MAP": boot_map.map_adapt}


def add_target_arguments(parser: argparse.ArgumentParser) -> None:
    add, usual = parser.add_argument, [boot_map.BOOT_ITERATIONS]
    add("--aligner", type=Path, required=True, help="a target model, to cut out test words")
    add("--boot-iterations", type=json.loads, default=usual, help="a JSON list")
    add("--tasks", type=json.loads, default=TASKS, help='a JSON list of "phones" and "words"')


@dataclass(frozen=True, eq=False)
class TargetTest:
    dev: Sequence[Example]
    test: Sequence[Example]
    cuts: Sequence[Cut]
    tasks: Sequence[str]
    language: str
    decoded: Path

    @classmethod
    def load(cls, args: argparse.Namespace, lexicon: Lexicon, front_end: FrontEnd) -> "TargetTest":
        # Only phone recognition has weights to tune.
        tuned = "phones" in args.tasks
        dev = load_training_set(args.dev, lexicon, front_end).examples if tuned else ()
        test, cuts = load_training_set(args.test, lexicon, front_end).examples, []
        if "words" in args.tasks:
            aligner = load_gmm(args.aligner)
            aligned = load_training_set(args.test, lexicon, aligner.front_end)
            cuts = cut_words(aligner, aligned.examples, args.vocabulary)
        return cls(dev, test, cuts, args.tasks, args.language, args.decoded)

    def accuracies(self, model: GmmModel, **labels: Any) -> list[Result]:
        trial = Trial.tuned(model, self.dev, self.test)
        labels["language"] = self.language
        return accuracies(self.decoded, trial, self.cuts, self.tasks, **labels)
