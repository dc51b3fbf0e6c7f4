"""Lines whose words are known, and their boundaries among the phones that were heard."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

from phoneport.discovery.corpus import ParallelCorpus
from phoneport.discovery.reading import BOUNDARY, read_numbered, split_words
from phoneport.errors import InputError
from phoneport.formats.corpus import Problem

MOST_ERRORS = 0.8  # of an example's phones; beyond that it is another line, or another alphabet


@dataclass(frozen=True)
class Examples:
    """[phones] each: whether this is in an example, and whether a word of it starts here."""

    known: np.ndarray
    boundaries: np.ndarray


def project_edges(reference: Sequence[Sequence[str]], heard: Sequence[str]) -> list[int]:
    """The reference's word edges, carried over to other phones along their edit alignment.

    A phone inserted between two words goes to the first. Words with no phone left disappear.
    """
    said = [phone for word in reference for phone in word]
    edges = [0, *accumulate(map(len, reference))]
    if said == list(heard):
        return edges
    place = np.full(len(said) + 1, len(heard))
    for block in Levenshtein.opcodes(said, heard):
        steps = np.arange(block.src_end - block.src_start) * (block.tag != "delete")
        place[block.src_start : block.src_end] = block.dest_start + steps
    return sorted({0, *place[edges[1:]].tolist()})


def read_examples(
    path: Path, corpus: ParallelCorpus, encoding: str | None = None
) -> tuple[Examples, list[Problem]]:
    """From lines of `id p h o | n e s`, and those that were skipped."""
    phones, problems = corpus.phones, []
    heard = dict(
        zip(corpus.ids, zip(phones.starts, phones.cut(phones.starts), strict=False), strict=True)
    )
    known, boundaries = np.zeros((2, len(phones.tokens)), bool)
    for key, (number, tokens) in read_numbered(path, encoding).items():
        if glued := [token for token in tokens if BOUNDARY in token and token != BOUNDARY]:
            cause = f"{glued[0][:40]!r} is neither a phone nor a boundary"
            raise InputError(cause, path, number, f"Put a space on both sides of {BOUNDARY}")
        words, (first, line) = split_words(tokens), heard.get(key, (0, ()))
        if Levenshtein.normalized_distance(sum(words, ()), line) > MOST_ERRORS or not line:
            fault = "is too unlike that line's phones" if line else "is not a usable line of phones"
            problems.append(Problem("unused example", path, f"line {number}: {key} {fault}"))
            continue
        known[first : first + len(line)] = True
        boundaries[first + np.array(project_edges(words, line)[:-1])] = True
    if not (boundaries & ~phones.line_starts()).any():
        first_fault = f" ({problems[0].detail})" if problems else ""
        remedy = f"Write lines of the phones' file, under their IDs, as: id p h o {BOUNDARY} n e s"
        raise InputError(
            f"has no usable line of two words or more{first_fault}", path, None, remedy
        )
    return Examples(known, boundaries), problems
