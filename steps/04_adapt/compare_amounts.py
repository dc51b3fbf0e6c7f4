"""Köhler's Figure 1: accuracy after SCRATCH, BOOT and MAP, by the amount of target speech."""

from dataclasses import replace
from pathlib import Path

from phoneport.acoustic.gmm.lda import train_mono_like
from phoneport.acoustic.porting import boot_map
from phoneport.acoustic.storage import load_gmm
from phoneport.scoring.results import Findings, write_findings
from phoneport.workflow.corpora.data_dirs import training_minutes
from phoneport.workflow.inputs import load_lexicon, load_training_set
from phoneport.workflow.porting_trials import TargetTest, add_target_arguments, porting_methods
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(
        __doc__, "--vocabulary --language source dev test lexicon decoded findings"
    )
    parser.add_argument("--data", nargs="+", type=Path, required=True, help="amounts of speech")
    add_target_arguments(parser)
    args = parser.parse_args()

    source, lexicon = load_gmm(args.source), load_lexicon(args.lexicon)
    test = TargetTest.load(args, lexicon, source.front_end)
    methods = {"SCRATCH": train_mono_like, **porting_methods(args.boot_iterations)}
    results = []
    for folder in args.data:
        data = load_training_set(folder, lexicon, source.front_end)
        seed, minutes = boot_map.transfer(source, data), training_minutes(folder)
        for name, adapt in methods.items():
            labels = {"table": "Learning curves", "system": name, "condition": f"{minutes:g} min"}
            rows = test.accuracies(adapt(seed, data), **labels)
            results += [replace(row, minutes=minutes) for row in rows]
    write_findings(args.findings, Findings(results))
