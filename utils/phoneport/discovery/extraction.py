"""From aligned words to dictionary entries: cluster each source word's forms, then vote.

A form is a word as it was cut from the phones, held as one character per phone.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from rapidfuzz.distance import Levenshtein

from phoneport.discovery.clustering import Counts, consensus, dbscan
from phoneport.discovery.corpus import ParallelCorpus
from phoneport.discovery.dictionary import DictionaryEntry
from phoneport.discovery.segmentation import Segmentation
from phoneport.discovery.translation_model import NULL

GLOSSES = 3
CANDIDATES = 30  # of one source word's pronunciations, the commonest are compared with its forms
CLEAN_RATE = 0.02  # what similar words look like with no errors at all
VARIANT_ODDS = 10.0
RADIUS = 4.0
# Affixes and misplaced boundaries change a word's edges, so errors are counted further in.
EDGE = 2
RARE = 0.05
CLEAN_STEADINESS, PRIOR_PHONES = 0.89, 300
DOUBT = 20.0  # errors make rare forms by themselves, so an entry needs more occurrences


@dataclass(frozen=True)
class Clusters:
    """For each source word, its forms with their counts, and its clusters' centres with theirs."""

    sources: list[int]  # [words]
    forms: list[str]  # [words]
    counts: Mapping[int, Counts]
    centres: Mapping[int, Counts]
    centre_of: Mapping[tuple[int, str], str]  # lacks the forms that DBSCAN calls noise


def _first_sources(segmentation: Segmentation) -> list[int]:
    """Each word's source in the first translation that links it, numbered across translations."""
    keys = np.full(len(segmentation.lines), NULL)
    for number, sources in enumerate(segmentation.sources.values()):
        fill = (keys == NULL) & (sources != NULL)
        keys[fill] = sources[fill] * len(segmentation.sources) + number
    return list(keys.tolist())


def cluster(corpus: ParallelCorpus, segmentation: Segmentation) -> Clusters:
    phones, sources = corpus.phones.as_string(), _first_sources(segmentation)
    forms = [phones[start:end] for start, end in pairwise(segmentation.edges.tolist())]
    counts: dict[int, dict[str, int]] = defaultdict(dict)
    for (source, form), count in Counter(zip(sources, forms, strict=True)).items():
        counts[source][form] = count
    centres, centre_of = {}, {}
    for source, seen in counts.items():
        sizes = Counter[str]()
        for members in dbscan(seen)[0]:
            centre = consensus(members)
            sizes[centre] += sum(members.values())
            centre_of.update({(source, form): centre for form in members})
        centres[source] = dict(sizes.most_common(CANDIDATES))
    return Clusters(sources, forms, counts, centres, centre_of)


def error_rate(clusters: Clusters, steadiness: float) -> float:
    """Recognition errors per phone, judged by how a source word's main long form varies inside.

    With few such forms, the aligner's `steadiness` decides: errors lower it.
    """
    errors, phones = PRIOR_PHONES * 2 * max(0.0, CLEAN_STEADINESS - steadiness), PRIOR_PHONES
    for source, centres in clusters.centres.items():
        centre = next(iter(centres), "")
        if source == NULL or len(centre) <= 2 * EDGE:
            continue
        for form, count in clusters.counts[source].items():
            edits = Levenshtein.editops(centre, form)
            if 2 * len(edits) <= len(centre):
                inner = sum(EDGE <= edit.src_pos < len(centre) - EDGE for edit in edits)
                # Errors seldom repeat themselves; a form that does is another word.
                errors += count * inner * (count == 1 or count < RARE * centres[centre])
                phones += count * (len(centre) - 2 * EDGE)
    return errors / phones


def _separate(clusters: Clusters) -> dict[tuple[int, str], tuple[int, str]]:
    """The paper's entries: one for each cluster of each source word, and one for its noise."""
    entries = {}
    for source, seen in clusters.counts.items():
        noise = {form: n for form, n in seen.items() if (source, form) not in clusters.centre_of}
        rest = consensus(noise) if noise else ""
        for form in seen:
            entries[source, form] = source, clusters.centre_of.get((source, form), rest)
    return entries


def _merged(clusters: Clusters, rate: float) -> dict[tuple[int, str], tuple[int, str]]:
    """One entry for each pronunciation, whatever its source words.

    A form joins a centre of its source word only where recognition errors can account for it.
    So with clean phones, `son` and `sons` stay apart although they are one edit from each other.
    """
    overall, odds = Counter(clusters.forms), min(1.0, VARIANT_ODDS * rate)
    entries = {}
    for source, seen in clusters.counts.items():
        centres = {} if source == NULL else clusters.centres[source]
        for form in seen:
            best, most = form, float(max(overall[form], centres.get(form, 0)))
            for centre, size in centres.items():
                if size * odds <= most:
                    break
                radius = min(1 + int(RADIUS * rate * len(centre)), len(centre) // 2)
                distance = Levenshtein.distance(form, centre, score_cutoff=radius)
                expected = size * odds**distance
                if distance <= radius and expected > most:
                    best, most = centre, expected
            entries[source, form] = NULL, best
    return entries


def _glosses(
    words: np.ndarray, sources: np.ndarray, symbols: tuple[str, ...]
) -> Mapping[int, list[tuple[str, int]]]:
    linked = sources != NULL
    pairs, counts = np.unique(words[linked] * len(symbols) + sources[linked], return_counts=True)
    order = np.argsort(-counts, kind="stable")
    glosses: dict[int, list[tuple[str, int]]] = defaultdict(list)
    for pair, count in zip(pairs[order].tolist(), counts[order].tolist(), strict=True):
        word, source = divmod(pair, len(symbols))
        if len(glosses[word]) < GLOSSES:
            glosses[word].append((symbols[source], count))
    return glosses


def _ranks(keys: Iterable[tuple[int, str]]) -> dict[tuple[int, str], int]:
    return {key: rank for rank, (key, _) in enumerate(Counter(keys).most_common())}


def extract(
    corpus: ParallelCorpus, segmentation: Segmentation, clusters: Clusters, rate: float, merge: bool
) -> tuple[list[DictionaryEntry], np.ndarray]:
    """The entries, commonest first, and each running word's entry. `rate` is `error_rate`'s."""
    entry_of = _merged(clusters, rate) if merge else _separate(clusters)
    keys = [entry_of[pair] for pair in zip(clusters.sources, clusters.forms, strict=True)]
    ranks = _ranks(keys)
    words = np.array([ranks[key] for key in keys])
    right = segmentation.confidence / (1 + DOUBT * max(0.0, rate - CLEAN_RATE))
    counts, support = np.bincount(words).tolist(), np.bincount(words, right).tolist()
    glosses = {
        name: _glosses(words, sources, corpus.translations[name].symbols)
        for name, sources in segmentation.sources.items()
    }
    entries = [
        DictionaryEntry(
            corpus.phones.from_string(form),
            counts[rank],
            support[rank],
            {name: found[rank] for name, found in glosses.items()},
        )
        for (_, form), rank in ranks.items()
    ]
    return entries, words
