"""Networks of words, and the two plain files that describe them: word lists and grammars."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.text.lines import read_lines

START, END = 0, 1
_CLOSERS = {"(": ")", "[": "]"}
_TOKEN = re.compile(r"[()\[\]|]|[^\s()\[\]|]+")


@dataclass
class WordNetwork:
    """Sentences are the paths from START to END.

    An arc is (from, to, word, log probability); the word "" is nothing said. `lines` has the
    line of `path` on which each word first stands.
    """

    path: Path | None = None
    nodes: int = 2
    arcs: list[tuple[int, int, str, float]] = field(default_factory=list)
    lines: dict[str, int] = field(default_factory=dict)

    def node(self) -> int:
        self.nodes += 1
        return self.nodes - 1


def phrase_network(phrases: Iterable[Sequence[str]]) -> WordNetwork:
    """Exactly one of `phrases`. Those that begin alike share their arcs."""
    network = WordNetwork()
    following: dict[tuple[int, str], int] = {}
    for *words, last in dict.fromkeys(map(tuple, phrases)):
        here = START
        for word in words:
            if (here, word) not in following:
                following[here, word] = network.node()
                network.arcs.append((here, following[here, word], word, 0.0))
            here = following[here, word]
        network.arcs.append((here, END, last, 0.0))
    return network


def _content(path: Path, encoding: str | None) -> list[tuple[int, str]]:
    lines = [(n, line) for n, line in read_lines(path, encoding) if not line.startswith("#")]
    if not lines:
        raise InputError("holds no words", path, remedy="Write one word or phrase a line")
    return lines


def read_word_list(path: Path, encoding: str | None = None) -> WordNetwork:
    """Any sequence of the file's words, all equally likely."""
    network = WordNetwork(path)
    for number, line in _content(path, encoding):
        for word in line.split():
            network.lines.setdefault(word, number)
    network.arcs = [(START, START, word, -math.log(len(network.lines))) for word in network.lines]
    network.arcs.append((START, END, "", 0.0))
    return network


def read_grammar(path: Path, encoding: str | None = None) -> WordNetwork:
    """One phrase a line, in which `(a | b c)` is a choice and `[a]` may be left out."""
    network = WordNetwork(path)
    for number, line in _content(path, encoding):
        # The brackets that are open: the sign that closes each, and its first and last node.
        groups, here, empty = [("", START, END)], START, True
        for token in [*_TOKEN.findall(line), ""]:
            closer, first, last = groups[-1]
            if token in _CLOSERS:
                groups.append((_CLOSERS[token], here, network.node()))
                empty = True
                if token == "[":
                    network.arcs.append((here, groups[-1][2], "", 0.0))
            elif token not in ("|", ")", "]", ""):
                network.arcs.append((here, here := network.node(), token, 0.0))
                network.lines.setdefault(token, number)
                empty = False
            elif token not in ("|", closer):
                cause = f"{closer!r} is missing" if closer else f"{token!r} closes no bracket"
                raise InputError(cause, path, number, "Pair the brackets within each line")
            elif empty:
                remedy = "Put words that may be left out in [ ]"
                raise InputError("one of the choices is empty", path, number, remedy)
            else:
                network.arcs.append((here, last, "", 0.0))
                here, empty = (first, True) if token == "|" else (groups.pop()[2], False)
    return network
