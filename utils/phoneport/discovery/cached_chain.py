"""A chain of our aligner, which remembers whole words: for each source word, and for all."""

import numpy as np

from phoneport.discovery.alignment import Moves, estimate_moves, initial_moves
from phoneport.discovery.chains import Task
from phoneport.discovery.corpus import Text, word_edges
from phoneport.discovery.granularity import Granularity
from phoneport.discovery.pairs import with_room
from phoneport.discovery.sweeps import Data, State, count_all_words, sweep
from phoneport.discovery.translation_model import NULL, empty_translation_counts, stem_tokens
from phoneport.discovery.word_model import empty_lattice, empty_word_counts

LINES_PER_CALL = 500


def _random_state(
    phones: Text, expected: float, longest: int, random: np.random.Generator
) -> State:
    at = np.arange(len(phones.tokens))
    starts = phones.line_starts() | (random.random(len(at)) < 1 / expected)
    starts |= (at - np.maximum.accumulate(at * starts)) % longest == 0
    lengths = np.zeros(len(at), np.int16)
    lengths[starts] = np.diff(word_edges(starts))
    return State(lengths, np.full(len(at), NULL, np.int16))


class CachedChain:
    """It starts from random boundaries, and warms up on the phones alone."""

    def __init__(
        self, task: Task, random: np.random.Generator, monolingual: bool, cache: bool
    ) -> None:
        phones, ids, inventory = task.phones, task.substrings.ids, len(task.phones.symbols)
        stems, classes = stem_tokens(task.source)
        self.task, self.random, self.monolingual = task, random, monolingual
        self.data = Data(phones.tokens, phones.starts, ids, stems, task.source.starts, task.odds)
        self.state = _random_state(phones, task.expected, task.longest, random)
        self.lattice = empty_lattice(int(phones.lengths.max()), task.longest)
        self.words = empty_word_counts(task.substrings, inventory)
        self.translations = empty_translation_counts(classes, inventory, task.longest, cache)
        self.moves = initial_moves(len(classes))
        self.granularity = Granularity(phones, task.expected)

    def sweep(self, lines: np.ndarray, warming: bool) -> None:
        task, data, state = self.task, self.data, self.state
        drawn = task.phones.in_lines(lines)
        if not self.words.totals[0]:
            state.lengths[~drawn] = 0
            count_all_words(data, state, self.words)
        bilingual = not (warming and self.monolingual)
        seen, before = Moves(*map(np.zeros_like, self.moves)), state.lengths > 0
        rest = (self.moves, seen, self.granularity.weights(task.longest), self.lattice)
        for first in range(0, len(lines), LINES_PER_CALL):
            some = lines[first : first + LINES_PER_CALL]
            pairs = with_room(self.translations.pairs, int(task.phones.lengths[some].sum()))
            self.translations = self.translations._replace(pairs=pairs)
            models = (self.words, self.translations, *rest)
            sweep(data, state, some, *models, self.monolingual, bilingual, self.random)
        self.granularity.observe(before[drawn], state.lengths[drawn] > 0, settled=bilingual)
        if bilingual:
            stems = data.stems[task.source.in_lines(lines)]
            self.moves = estimate_moves(seen, np.bincount(stems, minlength=len(seen.used)))
