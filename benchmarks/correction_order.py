"""Simulate a user who corrects drafts, in the suggested order and at random.

The user starts from the transcripts of START. The ARCHIVE's are hidden until a sentence is
corrected. At each of --minutes the model is adapted again, and its drafts of TEST are scored.
All three are Kaldi data directories, and an utterance stands for a sentence.
"""

import argparse
import json
import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

import phoneport
from phoneport.acoustic.drafting.draft import draft_each
from phoneport.acoustic.storage import load_model
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpora.reader import read_corpus
from phoneport.formats.corpus import Corpus, Utterance
from phoneport.formats.stores.atomic import write_text
from phoneport.scoring.bootstrap import ratio_interval
from phoneport.search.recordings import digest
from phoneport.workspace.learning import draft_errors
from phoneport.workspace.suggestions import suggest, voice_of
from phoneport.workspace.timeline import Line

# For "characters" and "words": [2, test utterances] errors and lengths.
Scores = dict[str, np.ndarray]


def first_minutes(utterances: Iterable[Utterance], minutes: float) -> Iterator[Utterance]:
    seconds = 0.0
    for utterance in utterances:
        if seconds >= 60 * minutes:
            return
        seconds += duration(utterance)
        yield utterance


def shuffled(utterances: Sequence[Utterance], seed: int) -> list[Utterance]:
    return random.Random(seed).sample(utterances, len(utterances))


def suggested(
    model: Path, known: Sequence[Utterance], left: Sequence[Utterance]
) -> Iterator[Utterance]:
    """`left` in the order of the page, which sees their drafts and sound, and nothing else."""
    hidden = [replace(utterance, words=None) for utterance in left]
    drafts = [
        Line(u.id, 0, duration(u), " ".join(s.text for s in own), "draft", voice=voice_of(u))
        for u, own in draft_each(load_model(model), hidden)
        if own
    ]
    done = [
        Line(u.id, 0, duration(u), " ".join(u.words or ()), "corrected", voice=voice_of(u))
        for u in known
    ]
    by_id = {utterance.id: utterance for utterance in left}
    return (by_id[found.line.recording] for found in suggest(drafts, done))


def learn(known: Sequence[Utterance], test: Sequence[Utterance], out: Path) -> tuple[Path, Scores]:
    """Both are kept in `out`, so that a run which was stopped goes on from there."""
    model = out / digest([utterance.id for utterance in known])
    scores = out / f"{model.name}-{digest([utterance.id for utterance in test])}.json"
    if not model.exists():
        phoneport.adapt(Corpus(out, tuple(known)), model)
    if not scores.exists():
        counts = draft_errors(load_model(model), test).items()
        rows = {unit: [c.errors.tolist(), c.lengths.tolist()] for unit, c in counts}
        write_text(scores, json.dumps(rows))
    return model, {unit: np.array(rows) for unit, rows in json.loads(scores.read_text()).items()}


def rates(scores: Scores) -> str:
    return " / ".join(
        f"{100 * errors.sum() / total.sum():.1f}" for errors, total in scores.values()
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("start", type=Path)
    add("test", type=Path)
    add("archive", type=Path, nargs="+")
    add("--out", type=Path, required=True, help="a folder for the models and their scores")
    add("--minutes", type=float, nargs="+", default=[2, 5], help="corrected in all, at each point")
    add("--most", type=float, default=40, help="minutes of the archive to keep, drawn at random")
    add("--draws", type=int, default=1, help="random orders to average")
    args = parser.parse_args()
    start, test = (read_corpus(path).utterances for path in (args.start, args.test))
    given = {utterance.id for utterance in start}
    others = [u for path in args.archive for u in read_corpus(path).utterances if u.id not in given]
    archive = sorted(first_minutes(shuffled(others, 0), args.most), key=lambda u: u.id)

    model, scores = learn(start, test, args.out)
    print("| minutes corrected | suggested: CER / WER | random | CER gained (95% interval) |")
    print(f"|---|---|---|---|\n| 0 | {rates(scores)} | {rates(scores)} | |", flush=True)
    chosen: list[Utterance] = []
    for minutes in args.minutes:
        order = suggested(model, [*start, *chosen], [u for u in archive if u not in chosen])
        chosen += first_minutes(order, minutes - sum(map(duration, chosen)) / 60)
        model, scores = learn([*start, *chosen], test, args.out)
        draws = [
            learn([*start, *first_minutes(shuffled(archive, seed), minutes)], test, args.out)[1]
            for seed in range(1, args.draws + 1)
        ]
        chance = {unit: np.mean([draw[unit] for draw in draws], axis=0) for unit in scores}
        errors, total = scores["characters"]
        gained = chance["characters"][0] - errors
        low, high = (100 * bound for bound in ratio_interval(gained, total))
        gain = f"{100 * gained.sum() / total.sum():.1f} ({low:.1f} to {high:.1f})"
        print(f"| {minutes:g} | {rates(scores)} | {rates(chance)} | {gain} |", flush=True)


if __name__ == "__main__":
    main()
