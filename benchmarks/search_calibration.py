"""Check the probabilities of hits on transcribed speech that the model has not learnt from.

The keywords are the everyday words of each corpus, its long and short words, and words of the
lexicon that it never says. With --examples they are spoken instead: each word's first
occurrence, cut out by automatic alignment. A hit inside a longer word is ignored.
"""

import argparse
import tempfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from phoneport.acoustic.model import SILENCE
from phoneport.acoustic.storage import load_model
from phoneport.errors import InputError
from phoneport.formats.corpora.reader import read_corpus
from phoneport.formats.corpus import Corpus, Utterance
from phoneport.phones.lexicon import Lexicon, read_lexicon
from phoneport.scoring.everyday import count_words, everyday_words, verdicts
from phoneport.search.decisions import THRESHOLD
from phoneport.search.frames import spot
from phoneport.search.frames.calibration import SPOKEN, STRONG, TYPED, Calibration
from phoneport.search.frames.example import example_query
from phoneport.search.frames.index import Index
from phoneport.search.frames.update import build_index
from phoneport.search.queries import Form
from phoneport.search.recordings import digest

LONG, SHORT, UNSAID, EXAMPLES = 200, 20, 80, 100
BINS = (0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 1.01)
IGNORED = -1


class Trial(NamedTuple):
    """For each candidate: its keyword's number, phones and occurrences, and 1, 0 or IGNORED."""

    name: str
    seconds: float
    rows: np.ndarray
    keywords: np.ndarray
    phones: np.ndarray
    said: np.ndarray
    right: np.ndarray

    def probabilities(self, calibration: Calibration) -> np.ndarray:
        return calibration.probabilities(self.rows, self.seconds, self.keywords)

    def only(self, chosen: np.ndarray) -> "Trial":
        return Trial(self.name, self.seconds, *(array[chosen] for array in self[2:]))


def typed(index: Index, corpus: Corpus, lexicon: Lexicon) -> Iterator[tuple[str, spot.Query, str]]:
    counts, words = count_words(corpus.utterances), shuffled(lexicon)
    size = {word: len(lexicon.entries[word][0]) for word in words}
    chosen = everyday_words(corpus.utterances, lexicon)
    chosen += [word for word in words if counts[word] and size[word] >= 7][:LONG]
    chosen += [word for word in words if counts[word] and size[word] in (2, 3)][:SHORT]
    chosen += [word for word in words if not counts[word] and size[word] >= 4][:UNSAID]
    for word in dict.fromkeys(chosen):
        way = lexicon.pronounce_keyword(word, index.inventory, SILENCE)[0]
        yield word, spot.keyword_query(index, word, Form(way)), ""


def spoken(index: Index, corpus: Corpus, lexicon: Lexicon) -> Iterator[tuple[str, spot.Query, str]]:
    """Also names the recording that the example is cut from."""
    counts, first = count_words(corpus.utterances), {}
    for sentence in reversed(index.read_transcripts().sentences):
        for word, start, end in sentence.words:
            audio = index.recordings[sentence.recording].audio
            first[word] = Utterance(word, sentence.recording, audio, "", None, start, end)
    words = [w for w in shuffled(lexicon) if w in first and len(lexicon.entries[w][0]) >= 4]
    once = [word for word in words if counts[word] == 1][: EXAMPLES // 5]
    for word in [*once, *(word for word in words if counts[word] > 1)][:EXAMPLES]:
        with suppress(InputError):
            yield word, example_query(index, first[word]), first[word].recording


def shuffled(lexicon: Lexicon) -> list[str]:
    return sorted(lexicon.entries, key=lambda word: zlib.crc32(word.encode()))


def run_trial(name: str, index: Index, corpus: Corpus, lexicon: Lexicon, examples: bool) -> Trial:
    calibration = SPOKEN if examples else TYPED
    columns: list[tuple[np.ndarray, ...]] = []
    by_recording = {utterance.recording: utterance for utterance in corpus.utterances}
    counts = count_words(corpus.utterances)
    for word, query, own in (spoken if examples else typed)(index, corpus, lexicon):
        rows = spot.candidates(index, [query], calibration, weak=True)
        rows = rows[np.argsort(-calibration.evidence(rows), kind="stable")]
        hits = list(spot.as_hits(index, word, rows, -np.arange(len(rows))))
        others = [hit for hit in hits if hit.recording != own]
        near = {hit.recording for hit in others}
        judged = dict(verdicts(others, [u for u in corpus.utterances if u.recording in near]))
        elsewhere = np.array([hit.recording != own for hit in hits])
        said = counts[word] - (by_recording[own].words or ()).count(word) if own else counts[word]
        facts = len(columns), len(lexicon.entries[word][0]), said
        right = np.array([judged.get(hit, IGNORED) for hit in others], int)
        columns.append((rows[elsewhere], *(np.full(len(right), fact) for fact in facts), right))
    return Trial(name, index.speech_seconds, *map(np.concatenate, zip(*columns, strict=True)))


def fit(trials: Sequence[Trial], start: Calibration) -> Calibration:
    """By the log loss of the strong candidates, with each trial's right hits weighing the same."""
    strong = [trial.only(trial.rows["ratio"] > STRONG) for trial in trials]

    def loss(weights: np.ndarray) -> float:
        total = 0.0
        for trial in strong:
            chances = trial.probabilities(Calibration(*weights))
            chances = np.where(trial.right == 1, chances, 1 - chances)[trial.right != IGNORED]
            total -= np.log(chances + 1e-9).sum() / (trial.right == 1).sum()
        return total / len(strong)

    # Too few common words have examples to show that frequency counts for them.
    limits = {"rate": (0.5, None), "at_least": (0.05, None)}
    bounds = [limits.get(name, (None, None)) for name in start._fields]
    return Calibration(*minimize(loss, start, bounds=bounds, tol=1e-5).x.round(3).tolist())


def print_row(name: str, chances: np.ndarray, right: np.ndarray) -> None:
    bins = np.digitize(chances, BINS)
    groups = (right[(bins == number) & (right != IGNORED)] for number in range(1, len(BINS)))
    cells = (f"{group.mean():.2f}" if len(group) >= 20 else "" for group in groups)
    print(f"| {name} | {' | '.join(cells)} |")


def print_tables(trials: Sequence[Trial], calibration: Calibration) -> None:
    print("Share of right hits, by probability from", *BINS[:-1])
    chances = [trial.probabilities(calibration) for trial in trials]
    for trial, own in zip(trials, chances, strict=True):
        print_row(f"{trial.name}, {trial.seconds / 60:.0f} min of speech", own, trial.right)
    phones, said, right = (np.concatenate([trial[i] for trial in trials]) for i in (4, 5, 6))
    kinds = {"said twice or less": said <= 2, "said ten times or more": said >= 10}
    kinds |= {"2 to 4 phones": phones <= 4, "8 phones or more": phones >= 8}
    for name, chosen in kinds.items():
        print_row(name, np.concatenate(chances)[chosen], right[chosen])
    for trial, own in zip(trials, chances, strict=True):
        unsaid = (trial.said == 0) & (trial.right != IGNORED)
        alarms = (own[unsaid] >= THRESHOLD).sum() / max(len(set(trial.keywords[unsaid])), 1)
        print(f"{trial.name}: {alarms:.2f} hits for a word that is never said")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--set", nargs=3, action="append", required=True, metavar=("MODEL", "CORPUS", "LEXICON"))
    add("--check", nargs=3, action="append", default=[], help="a set that --fit does not see")
    add("--among", type=Path, help="other languages' speech, indexed with each --check")
    add("--examples", action="store_true", help="search by spoken example")
    add("--fit", action="store_true", help="fit the weights first, and print them")
    add("--keep", type=Path, help="a folder for the indexes")
    args, trials = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as scratch:
        for number, (model, data, words) in enumerate([*args.set, *args.check]):
            corpus = everything = read_corpus(Path(data))
            if among := number >= len(args.set) and args.among:
                others = (replace(u, words=None) for u in read_corpus(among).utterances)
                everything = corpus.keeping([*corpus.utterances, *others])
            path = Path(args.keep or scratch, digest(model, data, among))
            index = build_index(
                load_model(model), everything, path, corpus if args.examples else None
            )
            name, lexicon = f"{Path(model).name} on {data}", read_lexicon(Path(words))
            trials.append(run_trial(name, index, everything, lexicon, args.examples))
    calibration = SPOKEN if args.examples else TYPED
    if args.fit:
        print(calibration := fit(trials[: len(args.set)], calibration))
    print_tables(trials, calibration)


if __name__ == "__main__":
    main()
