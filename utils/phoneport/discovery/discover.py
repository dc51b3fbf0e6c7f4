"""The whole task: align, settle on a segmentation, extract, and combine translations."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from phoneport.discovery.aligner import AlignerOptions, Samples
from phoneport.discovery.corpus import ParallelCorpus
from phoneport.discovery.dictionary import DictionaryEntry, concatenate
from phoneport.discovery.extraction import cluster, error_rate, extract
from phoneport.discovery.guided import Guides, align_guided
from phoneport.discovery.mending import mend_edges
from phoneport.discovery.segmentation import Segmentation, boundary_posterior, segment

THRESHOLD = 0.5


@dataclass(frozen=True)
class ExtractionOptions:
    """What the paper leaves as future work."""

    merge: bool = True
    feedback: bool = True
    pool: bool = True
    filter: bool = True


PAPER = ExtractionOptions(merge=False, feedback=False, pool=False, filter=False)


@dataclass(frozen=True)
class Discovery:
    """`words` is [running words], an index into `entries`."""

    segmentation: Segmentation
    entries: list[DictionaryEntry]
    words: np.ndarray
    filtered: bool

    def kept(self, entry: DictionaryEntry) -> bool:
        return entry.reliable or not self.filtered

    @property
    def lexicon(self) -> list[DictionaryEntry]:
        return list(filter(self.kept, self.entries))


def align_all(
    corpus: ParallelCorpus, options: AlignerOptions, guides: Guides | None = None
) -> dict[str, Samples]:
    return {
        name: align_guided(corpus.phones, source, options, stream, guides or Guides())
        for stream, (name, source) in enumerate(corpus.translations.items())
    }


def combine(discoveries: list[Discovery]) -> Discovery:
    """The first one's segmentation, with the dictionaries of all."""
    first, entries = discoveries[0], concatenate([one.entries for one in discoveries])
    place = {entry.phones: number for number, entry in enumerate(entries)}
    renumbered = np.array([place[entry.phones] for entry in first.entries])
    return replace(first, entries=entries, words=renumbered[first.words])


def discover(
    corpus: ParallelCorpus, samples: Mapping[str, Samples], options: ExtractionOptions
) -> Discovery:
    if len(samples) > 1 and not options.pool:
        return combine([discover(corpus, {name: one}, options) for name, one in samples.items()])
    posterior = boundary_posterior(samples)
    segmentation = segment(corpus, samples, posterior >= THRESHOLD)
    clusters = cluster(corpus, segmentation)
    if options.feedback:
        segmentation = segment(corpus, samples, mend_edges(segmentation, clusters, posterior))
        clusters = cluster(corpus, segmentation)
    rate = error_rate(clusters, max(one.steadiness for one in samples.values()))
    entries, words = extract(corpus, segmentation, clusters, rate, options.merge)
    return Discovery(segmentation, entries, words, options.filter)
