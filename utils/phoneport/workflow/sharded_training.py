"""Monophone training as rounds of independent jobs, one for each shard of the data.

A round's job adds up the previous round's statistics, updates the model, and gathers statistics
for its own shard. Every job makes the same update, which saves a job between rounds.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from operator import add
from pathlib import Path

import numpy as np

from phoneport.acoustic.gmm import monophones
from phoneport.acoustic.gmm.mixtures import Statistics
from phoneport.acoustic.gmm.model import GmmModel
from phoneport.acoustic.storage import load_model, save_model
from phoneport.acoustic.training_set import TrainingSet
from phoneport.errors import InputError
from phoneport.formats.stores.store import read_store, write_store
from phoneport.workflow.corpora.data_dirs import own_folder

ROUNDS = len(monophones.mono_schedule(1, 1))
MODEL, STATISTICS = "model", "statistics"


def start(data: TrainingSet, gaussians: int | None, out: Path) -> None:
    """Round 0: the warm start, which carries the schedule."""
    gaussians = gaussians or monophones.default_gaussians(data)
    model = monophones.warm_start(data, gaussians)
    made = {
        "method": "scratch",
        "minutes": round(data.minutes, 2),
        "log_likelihoods": [],
        "schedule": monophones.mono_schedule(len(model.mixtures.weights), gaussians),
    }
    save_model(replace(model, made=made), out / MODEL)


def updated_model(previous: Sequence[Path]) -> GmmModel:
    """From all the shards of a round. The schedule that it carries is what remains to be done."""
    model = load_model(previous[0] / MODEL)
    if not isinstance(model, GmmModel) or "schedule" not in model.made:
        raise InputError("is not a round of sharded training", previous[0])
    if not (previous[0] / STATISTICS).exists():
        return model
    headers, arrays = zip(*(read_store(f / STATISTICS, STATISTICS) for f in previous), strict=True)
    parts = zip(headers, arrays, strict=True)
    total = reduce(add, (Statistics(a["sums"], a["visits"], h["log_likelihood"]) for h, a in parts))
    if not (frames := float(total.occupancy.sum())):
        raise InputError("every clip is too short for its transcript")
    (_, gaussians), *remaining = model.made["schedule"]
    made = model.made | {
        "log_likelihoods": [
            *model.made["log_likelihoods"],
            round(total.log_likelihood / frames, 4),
        ],
        "too_short": [key for header in headers for key in header["too_short"]],
        "schedule": remaining,
    }
    if not remaining:
        del made["schedule"]
    return replace(monophones.update(model, total, gaussians), made=made)


def _stored_alignments(folder: Path) -> monophones.FramePdfs:
    _, arrays = read_store(folder / STATISTICS, STATISTICS)
    pieces = np.split(arrays["pdfs"], np.cumsum(arrays["lengths"]))[:-1]
    return [pdfs if len(pdfs) else None for pdfs in pieces]


def run_round(data: TrainingSet, number: int, previous: Sequence[Path], out: Path) -> None:
    """`data` is shard `number` (from 1), and `previous` holds every shard of the last round."""
    model = updated_model(previous)
    realign, _ = model.made["schedule"][0]
    if realign:
        alignments = monophones.align_pdfs(model, data.examples)
    else:
        alignments = _stored_alignments(previous[number - 1])
    statistics = monophones.accumulate(model, data.examples, alignments)
    nothing = np.zeros(0, np.int32)
    pdfs = [nothing if alignment is None else alignment for alignment in alignments]
    header = {
        "log_likelihood": statistics.log_likelihood,
        "too_short": [
            e.utterance.id for e, own in zip(data.examples, pdfs, strict=True) if not len(own)
        ],
    }
    arrays = {
        "sums": statistics.sums,
        "visits": statistics.visits,
        "pdfs": np.concatenate([nothing, *pdfs]),
        "lengths": np.array(list(map(len, pdfs)), np.int64),
    }
    with own_folder(out, STATISTICS) as folder:
        save_model(model, folder / MODEL)
        write_store(folder / STATISTICS, STATISTICS, header, arrays)
