from collections import Counter
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from toy_translation import toy_corpus, unsegmented

from phoneport.discovery import alignment, chains, sweeps, word_model
from phoneport.discovery.aligner import AlignerOptions, align
from phoneport.discovery.baselines import ibm_boundaries, sentencepiece_boundaries, vocabularies
from phoneport.discovery.cached_chain import CachedChain
from phoneport.discovery.corpus import ParallelCorpus, Text, word_edges
from phoneport.discovery.discover import ExtractionOptions, align_all, discover
from phoneport.discovery.granularity import expected_length
from phoneport.discovery.ibm import align_ibm
from phoneport.discovery.noise import add_errors
from phoneport.discovery.substrings import UNIQUE, number_substrings
from phoneport.discovery.translation_model import NULL
from phoneport.discovery.writing import by_line
from phoneport.scoring.error_rate import count_errors
from phoneport.scoring.segmentation import score_segmentation

SEGMENTS, TRANSLATION, DICTIONARY = toy_corpus()
CORPUS = ParallelCorpus.encode(unsegmented(SEGMENTS), {"toy": TRANSLATION})
SOURCE = CORPUS.translations["toy"]
QUICK = AlignerOptions(chains=3, sweeps=15)


def boundary_f(edges, corpus=CORPUS):
    found = by_line(corpus, edges, corpus.phones.cut(edges))
    return score_segmentation((SEGMENTS[key], words) for key, words in found.items()).boundary_f


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.lists(st.text("abc", min_size=1, max_size=9), min_size=1, max_size=6))
def test_substrings_share_an_id_exactly_when_they_are_equal(lines):
    text = Text.encode(lines)
    ids, numbers = number_substrings(text, 5).ids, {}
    for line, first in zip(lines, text.starts, strict=False):
        for at, length in product(range(len(line)), range(1, 6)):
            if at + length <= len(line):
                numbers.setdefault(line[at : at + length], []).append(ids[first + at, length])
    assert all((found == [UNIQUE]) == (len(found) == 1) for found in numbers.values())
    repeated = [set(found) for found in numbers.values() if len(found) > 1]
    assert len(set().union(*repeated) - {UNIQUE}) == sum(map(len, repeated)) == len(repeated)


def test_spelling_sums_to_one_and_uncounting_leaves_nothing():
    probes = ["ab" + phone for phone in "abc"]
    text = Text.encode(["abcabba", "abcab", "cabbab", *probes])
    substrings = number_substrings(text, 5)
    counts = word_model.empty_word_counts(substrings, 3)
    lengths = np.zeros(len(text.tokens), np.int16)
    lengths[[0, 3, 7, 10, 12, 15]] = 3, 4, 3, 2, 3, 3
    lines = list(pairwise(text.starts))
    for first, last in lines[:3]:
        word_model.count_words(counts, substrings.ids, lengths, first, last, 1)
    assert counts.totals.tolist() == [6, 5]
    spelt = np.zeros((3, 2, 4, word_model.ORDER))
    for out, (first, last) in zip(spelt, lines[3:], strict=True):
        word_model.spell_phones(counts, substrings.ids, first, last, word_model.ORDER, out)
    # After "ab", "b" or nothing, a word goes on with one of three phones, or ends.
    assert spelt[:, 0, 2, :3].sum(axis=0) + spelt[0, 1, 2, :3] == pytest.approx(1)
    for first, last in lines[:3]:
        word_model.count_words(counts, substrings.ids, lengths, first, last, -1)
    assert not any(array.any() for array in counts[:-1])


def test_alignments_are_drawn_with_the_probability_that_enumeration_gives():
    random, stems = np.random.default_rng(0), np.arange(2, dtype=np.int32)
    arcs, gains = random.uniform(0.2, 1, (4, 3)), random.uniform(0.1, 3, (12, 2))
    rows, moves = np.arange(12, dtype=np.int32).reshape(4, 3), alignment.initial_moves(2)
    matrix, null = alignment.transition_matrix(moves, stems), alignment.NULL_SHARE
    assert matrix[:, 1:].sum(axis=1) == pytest.approx(1)
    exact = {}
    for sizes in [(1, 1, 1), (1, 2), (2, 1)]:
        for links in product((NULL, 0, 1), repeat=len(sizes)):
            weight, state = 1.0, 0
            for end, size, link in zip(np.cumsum(sizes), sizes, links, strict=True):
                linked = (1 - null) * matrix[state, link + 1] * gains[rows[end, size], link]
                weight *= arcs[end, size] * (null if link == NULL else linked)
                state = state if link == NULL else link + 1
            exact[sizes, links] = weight * matrix[state, 0]
    seen, drawn = alignment.Moves(*map(np.zeros_like, moves)), Counter()
    lengths, links = np.zeros((2, 3), np.int16)
    for _ in range(8000):
        state = (moves, seen, lengths, links, random)
        alignment.sample_alignment(arcs.copy(), rows, gains, stems, *state)
        drawn[tuple(lengths[lengths > 0]), tuple(links[lengths > 0])] += 1
    total = sum(exact.values())
    assert sum(abs(drawn[key] / 8000 - weight / total) for key, weight in exact.items()) < 0.06


def test_the_toy_language_is_recovered_and_the_baselines_do_worse():
    found = discover(CORPUS, align_all(CORPUS, QUICK), ExtractionOptions())
    glossed = {entry.glosses["toy"][0][0]: entry.phones for entry in reversed(found.lexicon)}
    assert len(glossed.items() & DICTIONARY.items()) >= 0.9 * len(DICTIONARY)
    pieces = [sentencepiece_boundaries(CORPUS.phones, n, k) for k, n in vocabularies(CORPUS.phones)]
    others = [boundary_f(word_edges(b)) for b in (*pieces, ibm_boundaries(CORPUS.phones, SOURCE))]
    assert boundary_f(found.segmentation.edges) > max(97, *others)
    assert min(others) > 30


def test_noisy_phones_still_give_the_frequent_words():
    noisy = ParallelCorpus(CORPUS.ids, add_errors(CORPUS.phones, 0.1, 0), CORPUS.translations)
    found = discover(noisy, align_all(noisy, QUICK), ExtractionOptions())
    assert boundary_f(found.segmentation.edges, noisy) > 85
    assert set(list(DICTIONARY.values())[:15]) <= {entry.phones for entry in found.lexicon}
    assert len(found.lexicon) < len(found.entries)


def test_a_seed_repeats_on_any_number_of_threads(monkeypatch):
    def run(threads, seed):
        monkeypatch.setenv("PHONEPORT_THREADS", threads)
        samples = align(CORPUS.phones, SOURCE, AlignerOptions(seed, chains=2, sweeps=3))
        return np.hstack([samples.boundaries, samples.links]).tolist()

    assert run("1", 5) == run("2", 5) != run("2", 6)


def test_odds_multiply_the_paths_through_their_boundaries():
    random = np.random.default_rng(0)
    arcs, odds = random.uniform(0.2, 1, (5, 3)), random.uniform(0.1, 9, 4)
    arcs[:, 0] = arcs[1, 2] = 0
    sweeps.weigh_boundaries(weighed := arcs.copy(), odds)
    paths = [np.array(path) for path in [(1, 1, 1, 1), (2, 1, 1), (1, 2, 1), (1, 1, 2), (2, 2)]]
    exact = np.array([(arcs[p.cumsum(), p] * odds[p.cumsum() - p]).prod() for p in paths])
    assert [weighed[p.cumsum(), p].prod() for p in paths] == pytest.approx(exact / exact.sum())


def test_without_the_cache_no_pair_of_words_is_remembered():
    task = chains.Task(CORPUS.phones, SOURCE, number_substrings(CORPUS.phones, 12), 4, np.ones(0))
    for cache in (True, False):
        chain = CachedChain(task, random := np.random.default_rng(0), True, cache)
        boundaries, _ = chains.run_sweeps(chain, task, random, 15)[-1]
        assert boundary_f(word_edges(boundaries)) > 85
        assert chain.translations.pairs.any() == cache


def test_a_chain_takes_in_all_lines_and_stops_when_its_counts_do(monkeypatch, caplog):
    monkeypatch.setattr(chains, "FIRST_PHONES", len(CORPUS.phones.tokens) // 5)
    samples = align(CORPUS.phones, SOURCE, AlignerOptions(chains=1, converge=True))
    assert boundary_f(word_edges(samples.boundaries.mean(axis=0) >= 0.5)) > 95
    assert "not converged" not in caplog.text
    align(CORPUS.phones, SOURCE, AlignerOptions(chains=1, sweeps=3, converge=True))
    assert "not converged after 3 sweeps" in caplog.text
    falling = [(5000, 1000 - 5 * sweep) for sweep in range(12)]
    assert not chains.has_converged(falling)
    assert chains.has_converged(falling + [(5000, 940), (5010, 942)] * 4)


def test_the_expected_length_follows_the_translation(caplog):
    phones = Text.encode(["a" * 60, "untranslated"])
    assert expected_length(phones, Text.encode(["x" * 5, ""]), 2.0) == 6
    assert not caplog.text
    assert expected_length(phones, Text.encode(["x", ""]), 1.0) == 12
    assert "suggests words of 60.0 phones" in caplog.text


def test_ibm_links_words_to_their_translations():
    words = Text.encode([list(map("".join, line)) for line in SEGMENTS.values()])
    found = align_ibm(words, SOURCE)
    at = np.repeat(SOURCE.starts[:-1], words.lengths) + found.links - 1
    said = ["".join(DICTIONARY[SOURCE.symbols[token]]) for token in SOURCE.tokens[at]]
    assert np.mean(np.array(said) == np.array(words.symbols)[words.tokens]) > 0.97
    unrelated = Text.encode(reversed(TRANSLATION.values()))
    assert 1 < found.perplexity < align_ibm(words, unrelated).perplexity / 2


@pytest.mark.parametrize("rate", [0, 0.1, 0.25, 0.45])
def test_simulated_errors_have_the_rate_asked_for(rate):
    noisy = add_errors(CORPUS.phones, rate, 0)
    heard = dict(zip(CORPUS.ids, noisy.cut(noisy.starts), strict=True))
    assert count_errors(unsegmented(SEGMENTS), heard).rate == pytest.approx(100 * rate, rel=0.12)
