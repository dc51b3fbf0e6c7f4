"""Unsegmented phones and their translations, as flat integer arrays."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

FIRST_CHARACTER = 0x4E00  # starts a long block of letters of one script

Lines = Mapping[str, Sequence[str]]
Pronunciation = tuple[str, ...]


@dataclass(frozen=True)
class Text:
    """Line n is `tokens[starts[n]:starts[n + 1]]`, and a token is an index into `symbols`."""

    symbols: tuple[str, ...]
    tokens: np.ndarray
    starts: np.ndarray

    @classmethod
    def encode(cls, lines: Iterable[Sequence[str]]) -> "Text":
        index: dict[str, int] = {}
        tokens: list[int] = []
        starts = [0]
        for line in lines:
            tokens += [index.setdefault(symbol, len(index)) for symbol in line]
            starts.append(len(tokens))
        return cls(tuple(index), np.array(tokens, np.int32), np.array(starts, np.int64))

    @property
    def lengths(self) -> np.ndarray:
        return np.diff(self.starts)

    def line_starts(self) -> np.ndarray:
        """[tokens], true at the first token of each line."""
        first = np.zeros(len(self.tokens), bool)
        first[self.starts[:-1][self.lengths > 0]] = True
        return first

    def in_lines(self, lines: np.ndarray) -> np.ndarray:
        """[tokens], true in the lines with these numbers."""
        chosen = np.zeros(len(self.lengths), bool)
        chosen[lines] = True
        return np.repeat(chosen, self.lengths)

    def as_string(self) -> str:
        """One character for each token, for the tools that compare or split strings."""
        return (self.tokens + FIRST_CHARACTER).astype("<u4").tobytes().decode("utf-32-le")

    def from_string(self, string: str) -> tuple[str, ...]:
        return tuple(self.symbols[ord(character) - FIRST_CHARACTER] for character in string)

    def cut(self, edges: np.ndarray) -> list[tuple[str, ...]]:
        """The symbols between each edge and the next."""
        symbols = tuple(self.symbols[token] for token in self.tokens.tolist())
        return [symbols[start:end] for start, end in pairwise(edges.tolist())]


@dataclass(frozen=True)
class ParallelCorpus:
    """Every text has one line per ID. A translation's line is empty where it lacks that ID."""

    ids: tuple[str, ...]
    phones: Text
    translations: Mapping[str, Text]

    @classmethod
    def encode(cls, phones: Lines, translations: Mapping[str, Lines]) -> "ParallelCorpus":
        texts = {
            name: Text.encode(lines.get(key, ()) for key in phones)
            for name, lines in translations.items()
        }
        return cls(tuple(phones), Text.encode(phones.values()), texts)


def word_edges(boundaries: np.ndarray) -> np.ndarray:
    """[words + 1] phone positions, from a [phones] mask of the phones that start a word."""
    return np.append(np.flatnonzero(boundaries), len(boundaries))
