from collections import Counter
from itertools import pairwise, product
from math import comb, factorial

import numpy as np
from toy_translation import toy_corpus, unsegmented

from phoneport.discovery.aligner import AlignerOptions
from phoneport.discovery.corpus import ParallelCorpus
from phoneport.discovery.discover import PAPER, align_all, discover
from phoneport.discovery.model3p import null_factors
from phoneport.discovery.model3p_search import Line, Words, diagonals, redraw

PHONES, LONGEST, SOURCES, NULL_SHARE = 4, 3, 2, 0.3


def probability(edges, links, words, fertilities, offsets):
    """IBM Model 3's formula, written out."""
    m, nulls = len(links), links.count(0)
    value = comb(m - nulls, nulls) * NULL_SHARE**nulls * (1 - NULL_SHARE) ** (m - 2 * nulls)
    for i in range(1, SOURCES + 1):
        value *= factorial(links.count(i)) * fertilities[i, links.count(i)]
    for j, ((start, end), i) in enumerate(zip(pairwise(edges), links, strict=True)):
        value *= words[start, end - start, i] if end - start <= LONGEST else 0
        if i:
            places = offsets[PHONES + np.arange(m) - int((i - 0.5) * m / SOURCES)]
            value *= places[j] / places.sum()
    return value


def test_alignments_are_drawn_with_model_3s_probabilities():
    random = np.random.default_rng(1)
    words = random.uniform(0.3, 3, (PHONES, LONGEST + 1, SOURCES + 1))
    fertilities, offsets = random.uniform(0.1, 1, (3, 8)), random.uniform(0.1, 1, 2 * PHONES + 1)
    exact = {}
    for cuts in product((0, 1), repeat=PHONES - 1):
        edges = (0, *np.flatnonzero(cuts) + 1, PHONES)
        for links in product(range(SOURCES + 1), repeat=len(edges) - 1):
            exact[edges, links] = probability(edges, links, words, fertilities, offsets)
    growth = np.arange(1, 8) * fertilities[:, 1:] / fertilities[:, :-1]
    places = diagonals(offsets, PHONES, SOURCES)
    line = Line(words, growth, offsets, *places, null_factors(PHONES, NULL_SHARE))
    now = Words(np.array([0, 2, 4, 0, 0, 0]), np.array([1, 2, 0, 0, 0, 0]), np.array([0, 1, 1]))
    drawn, m, draws = Counter(), 2, 20000
    for _ in range(draws):
        m = redraw(line, now, m, random)
        drawn[tuple(now.edges[: m + 1].tolist()), tuple(now.links[:m].tolist())] += 1
    total = sum(exact.values())
    assert sum(abs(drawn[key] / draws - value / total) for key, value in exact.items()) < 0.07
    assert all(exact[key] > 0 for key in drawn)


def test_the_papers_method_finds_most_of_the_toy_languages_words():
    segments, translation, dictionary = toy_corpus()
    corpus = ParallelCorpus.encode(unsegmented(segments), {"toy": translation})
    options = AlignerOptions(aligner="model3p", chains=2, sweeps=15)
    found = discover(corpus, align_all(corpus, options), PAPER)
    glossed = {(word, e.phones) for e in found.lexicon for word, _ in e.glosses["toy"]}
    assert len(glossed & dictionary.items()) >= 0.6 * len(dictionary)
