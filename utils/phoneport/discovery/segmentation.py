"""One segmentation from many samples: a boundary wherever most samples have one."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from phoneport.discovery.aligner import Samples
from phoneport.discovery.corpus import ParallelCorpus, word_edges
from phoneport.discovery.translation_model import NULL


@dataclass(frozen=True)
class Segmentation:
    """Word n covers the phones from `edges[n]` to `edges[n + 1]`. Other arrays are [words].

    `confidence` is the share of samples that hold exactly this word. For each translation,
    `links` is the place of the source word in its line and `sources` is its symbol, or NULL.
    """

    edges: np.ndarray
    lines: np.ndarray
    confidence: np.ndarray
    links: Mapping[str, np.ndarray]
    sources: Mapping[str, np.ndarray]


def _weights(samples: Mapping[str, Samples]) -> list[np.ndarray]:
    """[phones] for each translation: equal shares among those that have the line."""
    count = np.sum([one.translated for one in samples.values()], axis=0, dtype=np.float32)
    return [
        np.where(count > 0, one.translated / np.maximum(count, 1), np.float32(1 / len(samples)))
        for one in samples.values()
    ]


def boundary_posterior(samples: Mapping[str, Samples]) -> np.ndarray:
    """[phones] the probability that a word starts here."""
    pairs = zip(_weights(samples), samples.values(), strict=True)
    total = sum(weight * one.boundaries.mean(axis=0, dtype=np.float32) for weight, one in pairs)
    return np.round(total, 5)


def _majority(votes: np.ndarray) -> np.ndarray:
    """The commonest value in each column."""
    agreeing = np.array([(votes == row).sum(axis=0, dtype=np.int32) for row in votes])
    return np.asarray(votes[agreeing.argmax(axis=0), np.arange(votes.shape[1])])


def segment(
    corpus: ParallelCorpus, samples: Mapping[str, Samples], boundaries: np.ndarray
) -> Segmentation:
    """The words between these [phones] boundaries, with what the samples say about each."""
    edges = word_edges(boundaries)
    starts, middles = edges[:-1], (edges[:-1] + edges[1:] - 1) // 2
    lines = np.searchsorted(corpus.phones.starts, starts, side="right") - 1
    confidence, links, sources = np.zeros(len(starts)), {}, {}
    for weight, (name, one) in zip(_weights(samples), samples.items(), strict=True):
        for sample in one.boundaries:
            edged = np.append(sample, True)[edges]
            whole = edged[:-1] & edged[1:] & (np.add.reduceat(sample, starts, dtype=np.int32) == 1)
            confidence += whole * weight[starts] / len(one.boundaries)
        text, link = corpus.translations[name], _majority(one.links[:, middles])
        links[name], sources[name] = link, np.full(len(starts), NULL)
        sources[name][link != NULL] = text.tokens[(text.starts[lines] + link)[link != NULL]]
    return Segmentation(edges, lines, confidence, links, sources)
