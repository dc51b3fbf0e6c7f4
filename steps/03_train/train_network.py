"""Train one network on the outputs of align_for_network.py, each named by its folder."""

import json
import logging
from dataclasses import replace
from pathlib import Path

from phoneport.acoustic.neural.pretrain import SCHEDULE, Language, pretrain
from phoneport.acoustic.neural.pretrained.teacher import KIND
from phoneport.acoustic.neural.shard import read_shard
from phoneport.acoustic.storage import save_model
from phoneport.formats.stores.store import read_store
from phoneport.workflow.step import run_step, step_parser


@run_step
def main() -> None:
    parser = step_parser(__doc__, "aligned... out")
    for name in ("steps", "chunks", "seed"):
        parser.add_argument(f"--{name}", type=int, default=getattr(SCHEDULE, name))
    parser.add_argument(
        "--settings", type=json.loads, default={}, help="JSON: weight and respell, by name"
    )
    parser.add_argument("--checkpoint", type=Path, help="saved as it goes, and continued from")
    parser.add_argument("--targets", type=Path, help="the output of teach.py")
    args = parser.parse_args()

    logging.getLogger("phoneport.acoustic.neural").setLevel(logging.DEBUG)
    header, targets = read_store(args.targets, KIND, mapped=True) if args.targets else ({}, {})
    languages = []
    for path in args.aligned:
        given = args.settings.get(path.name, {})
        weight, respell = given.get("weight", 1), given.get("respell", {})
        own = targets.get(path.name)
        languages.append(Language(path.name, read_shard(path), weight, respell, own))
    schedule = replace(SCHEDULE, steps=args.steps, chunks=args.chunks, seed=args.seed)
    model = pretrain(languages, schedule, args.checkpoint)
    save_model(replace(model, made=model.made | {"teacher": header.get("teacher")}), args.out)
