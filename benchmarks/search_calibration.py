"""Fit the constants of the search on transcribed speech that no model has learnt from.

Every word of six or more phones is a keyword, and its times come from automatic alignment.
"""

import argparse
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from phoneport.acoustic.decoding.align import align, word_spans
from phoneport.acoustic.storage import load_model
from phoneport.acoustic.training_set import prepare
from phoneport.formats.corpora.reader import read_corpus
from phoneport.scoring.detection import Judged, Reference, judge
from phoneport.search.frames import spot
from phoneport.search.frames.index import build_index

FEWEST_PHONES = 6
BINS = (0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 1.01)


def search_every_word(model_path: Path, corpus_path: Path) -> Judged:
    model, corpus = load_model(model_path), read_corpus(corpus_path)
    examples = prepare(corpus, model.lexicon, model.front_end).examples
    spans = defaultdict(list)
    for example, path in zip(examples, align(model, examples), strict=True):
        for word in word_spans(model, example.utterance, path) if path else ():
            spans[word.text, example.utterance.recording].append((word.start, word.end))
    said = {word: model.lexicon.pronounce(word) for word, _ in spans}
    keywords = {word: ways for word, ways in said.items() if len(ways[0]) >= FEWEST_PHONES}
    with tempfile.TemporaryDirectory() as folder:
        index = build_index(model, corpus, Path(folder))
        chains = [spot.keyword_chain(index, word, ways[0]) for word, ways in keywords.items()]
        states = np.array([chain.states for chain in chains])
        tail, middle = np.array([spot.chance_costs(index, chain) for chain in chains]).T
        slope, intercept = np.polyfit(states, tail, 1)
        spread = np.median((middle - tail) / states**0.5)
        print(f"{model_path}: tail {intercept:.1f} + {slope:.2f} a state; spread {spread:.1f}")
        hits = spot.search(index, keywords, keep_all=True)
    return judge(hits, Reference(list(keywords), spans, index.seconds))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pairs", type=Path, nargs="+", metavar="MODEL CORPUS")
    pairs = parser.parse_args().pairs
    runs = [search_every_word(*pair) for pair in zip(pairs[::2], pairs[1::2], strict=True)]
    scores = np.array([hit.score for run in runs for hit in run.hits])
    signs = np.where(np.concatenate([run.correct for run in runs]), -1, 1)
    fit = minimize(lambda p: np.logaddexp(0, signs * p[0] * (scores - p[1])).mean(), [2.0, 2.0])
    print(f"confidence: slope {fit.x[0]:.2f}, even odds at {fit.x[1]:.2f}")
    print("share right (hits), by the confidence that search gives now, from", *BINS[:-1])
    for model, run in zip(pairs[::2], runs, strict=True):
        bins = np.digitize([hit.confidence or 0 for hit in run.hits], BINS)
        groups = [run.correct[bins == number] for number in range(1, len(BINS))]
        print(model, *(f"{group.mean():.2f} ({len(group)})" for group in groups if len(group)))
        print("   ", {name: round(value, 3) for name, value in run.measures().items()})


if __name__ == "__main__":
    main()
