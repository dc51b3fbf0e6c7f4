from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist
from scipy.sparse.csgraph import connected_components

from phoneport.discovery.aligner import Samples
from phoneport.discovery.clustering import consensus, dbscan
from phoneport.discovery.corpus import ParallelCorpus
from phoneport.discovery.dictionary import DictionaryEntry, concatenate
from phoneport.discovery.discover import PAPER, ExtractionOptions, discover


def sampled(*versions):
    """A corpus with one sample for each version of its lines, which read `form/gloss ...`."""
    parsed = [[[word.split("/") for word in line.split()] for line in v] for v in versions]
    corpus = ParallelCorpus.encode(
        {str(n): "".join(form for form, _ in line) for n, line in enumerate(parsed[0])},
        {"de": {str(n): [gloss for _, gloss in line] for n, line in enumerate(parsed[0])}},
    )
    places = np.array(
        [
            [(k, j) for line in v for j, (form, _) in enumerate(line) for k in range(len(form))]
            for v in parsed
        ]
    )
    return corpus, Samples(places[..., 0] == 0, places[..., 1], np.ones(places.shape[1], bool))


def extracted(options, *versions):
    corpus, samples = sampled(*versions)
    found = discover(corpus, {"de": samples}, options)
    return sorted(("".join(entry.phones), entry.count) for entry in found.lexicon)


@settings(derandomize=True, deadline=None)
@given(st.dictionaries(st.text("abc", min_size=1, max_size=5), st.integers(1, 3), min_size=1))
def test_dbscan_agrees_with_its_definition(counts):
    forms = np.array(list(counts))
    near = cdist(list(counts), list(counts), scorer=Levenshtein.distance) <= 1
    core = near @ list(counts.values()) >= 3
    number, labels = connected_components(near[core][:, core]) if core.any() else (0, [])
    clusters, noise = dbscan(counts)
    assert sorted(sorted(set(forms[core]) & set(c)) for c in clusters) == sorted(
        sorted(forms[core][labels == label]) for label in range(number)
    )
    assert set(noise) == set(forms[~near[:, core].any(axis=1)])
    assert sorted(item for part in (*clusters, noise) for item in part.items()) == sorted(
        counts.items()
    )


def test_the_consensus_can_be_a_form_that_nobody_said():
    assert consensus({"sbiCre": 1, "uspiC": 1, "spiS": 1}) == "spiC"
    assert consensus({"bcdef": 2, "abdef": 2, "abcde": 2}) == "abcdef"


def test_the_paper_keeps_source_words_apart_and_merging_joins_them():
    lines = ["the/der son/sohn"] * 3 + ["the/die language/sprache"] * 3 + ["sons/sohn"]
    assert extracted(PAPER, lines) == [("language", 3), ("son", 4), ("the", 3), ("the", 3)]
    merged = [("language", 3), ("son", 3), ("sons", 1), ("the", 6)]
    assert extracted(replace(PAPER, merge=True), lines) == merged


def test_merging_absorbs_variants_where_phones_are_noisy():
    forms = ["elephant"] * 30 + [f"ele{x}hant" for x in "abcdefg"] + [f"elep{x}ant" for x in "abcd"]
    assert extracted(ExtractionOptions(), [f"{form}/elefant" for form in forms]) == [
        ("elephant", 41)
    ]


def test_feedback_mends_an_edge_that_the_samples_doubt():
    sure = ["his/sein cat/katze", "red/rot fists/fäuste"] * 3
    wrong, right = [*sure, "hi/sein sfists/fäuste"], [*sure, "his/sein fists/fäuste"]
    versions, off = [wrong, wrong, right], ExtractionOptions(feedback=False)
    assert ("sfists", 1) in extracted(off, *versions)
    mended = [("cat", 3), ("fists", 4), ("his", 4), ("red", 3)]
    assert extracted(ExtractionOptions(), *versions) == mended


def test_the_filter_drops_what_the_samples_disagree_on():
    versions = [["ab/x cdef/y"], ["abc/x def/y"], ["abcd/x ef/y"]]
    assert extracted(ExtractionOptions(filter=False), *versions) == [("abcdef", 1)]
    assert extracted(ExtractionOptions(), *versions) == []


def test_pooled_translations_outvote_one_and_concatenation_keeps_all():
    corpus, odd = sampled(["ab/x cde/y"])
    usual = sampled(["abc/x de/y"])[1]
    corpus = replace(corpus, translations=dict.fromkeys("123", corpus.translations["de"]))

    def lexicon(options):
        found = discover(corpus, {"1": odd, "2": usual, "3": usual}, options)
        return sorted("".join(entry.phones) for entry in found.lexicon)

    assert lexicon(ExtractionOptions()) == lexicon(ExtractionOptions(pool=False)) == ["abc", "de"]
    assert lexicon(PAPER) == ["ab", "abc", "cde", "de"]


def test_concatenation_removes_homophones_and_keeps_their_glosses():
    one = [
        DictionaryEntry(("a",), 5, 5, {"de": [("der", 5)]}),
        DictionaryEntry(("a",), 2, 2, {"de": [("die", 2)]}),
    ]
    (entry,) = concatenate([one, [DictionaryEntry(("a",), 6, 6, {"fr": [("le", 6)]})]])
    assert entry.glosses == {"de": [("der", 5)], "fr": [("le", 6)]}
