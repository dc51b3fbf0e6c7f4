"""Run a recipe: prepare its data, train and compare its systems, and write tables and a report."""

import argparse
from pathlib import Path

PASSTHROUGH = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Arguments after -- go to Snakemake, as in: -- --dry-run"
    parser.add_argument("recipe", help="the name of a bundled recipe, such as demo, or a YAML file")
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: exp/RECIPE")
    for flag, what in (
        ("--stage", "run stages N to 9 again"),
        ("--stop-stage", "stop after stage N"),
    ):
        parser.add_argument(flag, type=int, choices=range(1, 10), metavar="N", help=what)
    parser.add_argument(
        "--profile", default="local", help="local (default), slurm, or a Snakemake profile's folder"
    )


def run(args: argparse.Namespace) -> int:
    from phoneport.workflow.launch import run_recipe

    return run_recipe(
        args.recipe, args.out, args.stage, args.stop_stage, args.profile, args.passthrough
    )
