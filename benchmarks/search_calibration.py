"""Check the probabilities of hits on transcribed speech that the model has not learnt from.

Each set is checked as it is and as indexes of 5 minutes. One of over an hour is also repeated for
100 hours. With --fit, a language's rows use weights that were fitted without it; sets that name
the same lexicon are of one language.
"""

import argparse
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from search_keywords import Chooser, parts, spoken, typed
from search_trials import IGNORED, Judge, Trial

from phoneport.acoustic.storage import load_model
from phoneport.formats.corpora.reader import read_corpus
from phoneport.phones.lexicon import read_lexicon
from phoneport.search.decisions import THRESHOLD
from phoneport.search.frames import calibration as released
from phoneport.search.frames.calibration import Calibration
from phoneport.search.frames.update import build_index
from phoneport.search.normalisation import found_elsewhere, probability
from phoneport.search.recordings import digest

BINS, FEWEST_HITS = (0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 1.01), 20
KINDS: dict[str, Chooser] = {"TYPED": typed, "PART": parts, "SPOKEN": spoken}
AS_IT_IS, SHORT, LONG = "as it is", "5 minutes", "100 hours, by repeating"
ROUNDS, NEWTON_STEPS = 4, 7
RATES = [Calibration._fields.index(name) for name in ("rate", "long_rate")]


class Case(NamedTuple):
    name: str
    language: str
    size: str
    fitted: bool
    trial: Trial


def in_all_sizes(trial: Trial) -> Iterator[tuple[str, Trial]]:
    yield AS_IT_IS, trial
    # Many repeats of a short set would make a common word of each of its false alarms.
    if trial.lengths.sum() > 3600:
        yield LONG, trial.repeated(100 * 3600)
    else:
        yield SHORT, trial.cut(300)


def _regression(terms: np.ndarray, right: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Logistic, by Newton's method. A term that is all zeros gets no weight."""
    found = np.zeros(terms.shape[1])
    for _ in range(NEWTON_STEPS):
        chances = probability(terms @ found)
        curvature = (terms.T * (shares * chances * (1 - chances))) @ terms
        found += np.linalg.lstsq(curvature, terms.T @ (shares * (right - chances)))[0]
    return found


def fit(cases: Sequence[Case], weights: Calibration) -> Calibration:
    """On the strong candidates, in turn with counting the keywords anew.

    Each case's right hits weigh the same.
    """
    trials = [case.trial.only(case.trial.rows["ratio"] > weights.strong) for case in cases]
    units = [Calibration(*unit) for unit in np.eye(len(weights))[:-1].tolist()]
    chosen, each, random = [], [], np.random.default_rng(0)
    for trial in trials:
        own = trial.weights * (trial.facts["right"] != IGNORED) * (trial.facts["given"] == 0)
        own = own / own[trial.facts["right"] == 1].sum()
        # The many candidates that are wrong and weak are sampled.
        rate = (trial.probabilities(weights) * 10 + (trial.facts["right"] == 1)).clip(0.1, 1)
        chosen.append((random.random(len(own)) < rate) & (own > 0))
        each.append((own / rate)[chosen[-1]])
    right = np.concatenate([t.facts["right"][own] for t, own in zip(trials, chosen, strict=True)])

    def terms(trial: Trial, own: np.ndarray) -> np.ndarray:
        counted, rows = trial.copies * (trial.facts["given"] == 0), trial.rows[own]
        others = found_elsewhere(trial.probabilities(weights), counted, trial.facts["keyword"])[own]
        return np.column_stack([u.evidence(rows) + u.prior(trial.seconds, others) for u in units])

    for _ in range(ROUNDS):
        table = np.vstack([*map(terms, trials, chosen)])
        found = _regression(table, right, shares := np.concatenate(each))
        # A keyword must not grow likelier for being rare in a longer index.
        while negative := [at for at in RATES if found[at] < -1e-6]:
            table[:, negative] = 0
            found = _regression(table, right, shares)
        weights = Calibration._make([*(found.round(3) + 0).tolist(), weights.strong])
    return weights


def print_row(name: str, cases: Sequence[tuple[Case, np.ndarray]], **limits: range) -> None:
    """`limits` keep to some values of the FACTS."""
    if not cases:
        return
    columns = ((c.trial.facts, c.trial.weights, chances) for c, chances in cases)
    facts, weights, chances = map(np.concatenate, zip(*columns, strict=True))
    bins = np.digitize(chances, BINS) * (facts["right"] != IGNORED)
    for fact, values in limits.items():
        bins *= (values.start <= facts[fact]) & (facts[fact] < values.stop)
    cells = (
        f"{np.average(facts['right'][own], weights=weights[own]):.2f}"
        if (own := bins == number).sum() >= FEWEST_HITS
        else ""
        for number in range(1, len(BINS))
    )
    print(f"| {name} | {' | '.join(cells)} |")


def print_tables(cases: Sequence[tuple[Case, np.ndarray]]) -> None:
    print("Share of right hits, by probability from", *BINS[:-1])
    sized = {size: [c for c in cases if c[0].size == size] for size in (AS_IT_IS, SHORT, LONG)}
    for pair in sized[AS_IT_IS]:
        print_row(pair[0].name, [pair])
    print_row(f"Cut to {SHORT}", sized[SHORT])
    print_row(LONG, sized[LONG])
    print_row("Said twice or less", sized[AS_IT_IS], said=range(3))
    print_row("Said ten times or more", sized[AS_IT_IS], said=range(10, 1 << 30))
    print_row("4 phones or fewer", sized[AS_IT_IS], phones=range(5))
    print_row("8 phones or more", sized[AS_IT_IS], phones=range(8, 1 << 30))
    for case, chances in sized[AS_IT_IS] + sized[LONG]:
        facts, said = case.trial.facts, case.trial.holding.sum(axis=1)
        shown = (chances >= THRESHOLD) * (facts["right"] != IGNORED) * case.trial.weights
        found, alarms = shown[facts["right"] == 1].sum(), shown[facts["said"] == 0].sum()
        print(
            f"{case.name}, {case.size}: F {2 * found / (shown.sum() + said.sum()):.2f};",
            f"{alarms / max((said == 0).sum(), 1):.2f} hits for what is never said",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--set", nargs=3, action="append", required=True, metavar=("MODEL", "CORPUS", "LEXICON"))
    add("--check", nargs=3, action="append", default=[], help="a set that --fit does not see")
    add("--among", type=Path, help="other languages' speech, indexed with each --check")
    add("--words", action="append_const", dest="kinds", const="TYPED", help="the default")
    add("--parts", action="append_const", dest="kinds", const="PART", help="parts of words")
    add("--examples", action="append_const", dest="kinds", const="SPOKEN", help="spoken examples")
    add("--fit", action="store_true", help="fit the weights first, and print them")
    add("--keep", type=Path, help="a folder for the indexes")
    args = parser.parse_args()
    kinds: dict[str, list[Case]] = {kind: [] for kind in args.kinds or ["TYPED"]}
    with tempfile.TemporaryDirectory() as scratch:
        for number, (model, data, words) in enumerate([*args.set, *args.check]):
            corpus = everything = read_corpus(Path(data))
            if among := number >= len(args.set) and args.among:
                others = (replace(u, words=None) for u in read_corpus(among).utterances)
                everything = corpus.keeping([*corpus.utterances, *others])
            path = Path(args.keep or scratch, digest(model, data, among))
            aligned = corpus if "SPOKEN" in kinds else None
            index = build_index(load_model(model), everything, path, aligned)
            name = f"{Path(model).name} on {data}, {index.seconds / 60:.0f} minutes"
            lexicon, judge = read_lexicon(Path(words)), Judge(index, everything)
            for kind, cases in kinds.items():
                trial = judge.trial([*KINDS[kind](index, everything, lexicon)])
                for size, own in in_all_sizes(trial):
                    cases.append(Case(name, words, size, number < len(args.set), own))
    for kind, cases in kinds.items():
        weights, fitted = getattr(released, kind), [case for case in cases if case.fitted]
        weights = fit(fitted, weights) if args.fit else weights
        print(f"\n{kind} = Calibration{tuple(weights)}")
        held_out = dict.fromkeys((case.language for case in cases), weights)
        for language in {case.language for case in fitted if args.fit}:
            if rest := [case for case in fitted if case.language != language]:
                held_out[language] = fit(rest, weights)
        print_tables([(case, case.trial.probabilities(held_out[case.language])) for case in cases])
        long = [(case, case.trial.probabilities(weights)) for case in cases if case.size == LONG]
        print_row(f"{LONG}, with the weights of all languages", long if args.fit else [])


if __name__ == "__main__":
    main()
