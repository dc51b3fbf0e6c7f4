"""Segmentations to compare with. Each is a [phones] mask of the phones that start a word."""

import io
from itertools import pairwise

import numpy as np
import sentencepiece

from phoneport.discovery.corpus import Text, word_edges
from phoneport.discovery.ibm import align_ibm

SIZE_FACTORS = {"unigram": (1.2, 2.4, 4.8), "bpe": (0.6, 1.2, 2.4, 4.8, 7, 10, 15, 22, 33)}


def ibm_boundaries(phones: Text, source: Text) -> np.ndarray:
    """A boundary wherever two neighbouring phones are linked to different words."""
    links = align_ibm(phones, source).links
    return np.asarray(phones.line_starts() | (links != np.roll(links, 1)))


def vocabularies(phones: Text) -> list[tuple[str, int]]:
    """SentencePiece's kinds and sizes to try. The best size grows like the root of the corpus."""
    root = len(phones.tokens) ** 0.5
    return [
        (kind, size)
        for kind, factors in SIZE_FACTORS.items()
        for size in sorted({int(float(f"{factor * root:.2g}")) for factor in factors})
    ]


def sentencepiece_boundaries(phones: Text, vocabulary: int, kind: str = "unigram") -> np.ndarray:
    """`kind` is unigram or bpe. A small corpus may yield fewer pieces than `vocabulary`."""
    string, edges = phones.as_string(), word_edges(phones.line_starts())
    lines = [string[start:end] for start, end in pairwise(edges)]
    model = io.BytesIO()
    sentencepiece.SentencePieceTrainer.train(
        sentence_iterator=iter(lines),
        model_writer=model,
        model_type=kind,
        vocab_size=max(vocabulary, len(phones.symbols) + 4),
        hard_vocab_limit=False,
        character_coverage=1.0,
        add_dummy_prefix=False,
        normalization_rule_name="identity",
        num_threads=1,
        minloglevel=2,
    )
    pieces = sentencepiece.SentencePieceProcessor(model_proto=model.getvalue()).encode(
        lines, out_type=str, num_threads=1
    )
    boundaries = np.zeros(len(string), bool)
    boundaries[np.cumsum([0, *(len(piece) for line in pieces for piece in line)])[:-1]] = True
    return boundaries
