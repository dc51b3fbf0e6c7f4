"""The word-to-phone aligner, after Model 3P: independent Gibbs chains and their samples."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from phoneport.discovery.alignment import Moves, estimate_moves, initial_moves
from phoneport.discovery.corpus import Text, word_edges
from phoneport.discovery.granularity import Granularity, expected_length
from phoneport.discovery.pairs import with_room
from phoneport.discovery.substrings import Substrings, number_substrings
from phoneport.discovery.sweeps import Data, State, count_all_words, sweep
from phoneport.discovery.translation_model import NULL, empty_translation_counts, stem_tokens
from phoneport.discovery.word_model import empty_lattice, empty_word_counts
from phoneport.errors import InputError
from phoneport.formats.stores.store import read_store, write_store
from phoneport.parallel import progress, thread_map

LINES_PER_CALL = 500
LIMITS = {"seed": (0, 2**32), "chains": (1, 100), "sweeps": (3, 1000), "word_ratio": (0.1, 10)}


@dataclass(frozen=True)
class AlignerOptions:
    """`chains` and `sweeps` follow the size of the corpus where they are None.

    `word_ratio` is the number of target words per word of the translation, if that is known.
    """

    seed: int = 0
    chains: int | None = None
    sweeps: int | None = None
    word_ratio: float | None = None
    monolingual: bool = True

    def __post_init__(self) -> None:
        for name, (low, high) in LIMITS.items():
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                raise InputError(f"--{name.replace('_', '-')} must be from {low} to {high}")


@dataclass(frozen=True)
class Samples:
    """[samples, phones] each: whether a word starts here, and the place of its source in the line.

    `translated` is [phones], false in the lines that this translation lacks.
    """

    boundaries: np.ndarray
    links: np.ndarray
    translated: np.ndarray

    @property
    def steadiness(self) -> float:
        """The usual share of boundaries that last from one sample to the next."""
        shares = [(one & other).sum() / one.sum() for one, other in pairwise(self.boundaries)]
        return float(np.median(shares or [1.0]))


def schedule(phones: int, options: AlignerOptions) -> tuple[int, int]:
    """Chains and sweeps. A small corpus leaves more doubt, and can afford more of both."""
    chains = 2 * int(np.clip(round(900 / phones**0.5), 1, 6))
    sweeps = int(np.clip(round(30 * (1e5 / phones) ** 0.28), 12, 42))
    return options.chains or chains, options.sweeps or sweeps


def _random_state(
    phones: Text, expected: float, longest: int, random: np.random.Generator
) -> State:
    at = np.arange(len(phones.tokens))
    starts = phones.line_starts() | (random.random(len(at)) < 1 / expected)
    starts |= (at - np.maximum.accumulate(at * starts)) % longest == 0
    lengths = np.zeros(len(at), np.int16)
    lengths[starts] = np.diff(word_edges(starts))
    return State(lengths, np.full(len(at), NULL, np.int16))


def _run_chain(
    phones: Text,
    source: Text,
    substrings: Substrings,
    expected: float,
    sweeps: int,
    monolingual: bool,
    seed: Sequence[int],
) -> list[tuple[np.ndarray, np.ndarray]]:
    """A third of the sweeps on the phones alone, a third to settle, and a third that are kept."""
    random = np.random.default_rng(seed)
    longest, inventory = len(substrings.ends) - 1, len(phones.symbols)
    stems, classes = stem_tokens(source)
    data = Data(phones.tokens, phones.starts, substrings.ids, stems, source.starts)
    state = _random_state(phones, expected, longest, random)
    lattice = empty_lattice(int(phones.lengths.max()), longest)
    words = empty_word_counts(substrings, inventory)
    count_all_words(data, state, words)
    translations = empty_translation_counts(classes, inventory, longest)
    moves, granularity, kept = initial_moves(len(classes)), Granularity(phones, expected), []
    for number in range(sweeps):
        bilingual = number >= sweeps // 3 or not monolingual
        seen, before = Moves(*map(np.zeros_like, moves)), state.lengths > 0
        weights, order = granularity.weights(longest), random.permutation(len(phones.lengths))
        for first in range(0, len(order), LINES_PER_CALL):
            lines = order[first : first + LINES_PER_CALL]
            pairs = with_room(translations.pairs, int(phones.lengths[lines].sum()))
            translations = translations._replace(pairs=pairs)
            models = (words, translations, moves, seen, weights, lattice)
            sweep(data, state, lines, *models, monolingual, bilingual, random)
        granularity.observe(before, state.lengths > 0, settled=bilingual)
        if bilingual:
            moves = estimate_moves(seen, np.bincount(stems))
        if number >= 2 * sweeps // 3:
            kept.append((state.lengths > 0, state.links.copy()))
    return kept


def align(phones: Text, source: Text, options: AlignerOptions, stream: int = 0) -> Samples:
    """Sample segmentations and links. Each translation takes its own `stream` of the seed."""
    expected = expected_length(phones, source, options.word_ratio)
    substrings = number_substrings(phones, round(3.5 * expected) + 3)
    chains, sweeps = schedule(len(phones.tokens), options)
    run = partial(_run_chain, phones, source, substrings, expected, sweeps, options.monolingual)
    seeds = [(options.seed, stream, chain) for chain in range(chains)]
    kept = [s for chain in progress(thread_map(run, seeds), "aligning", chains) for s in chain]
    boundaries, links = map(np.array, zip(*kept, strict=True))
    return Samples(boundaries, links, np.repeat(source.lengths > 0, phones.lengths))


def save_samples(samples: Samples, path: Path) -> None:
    write_store(path, "alignment", {}, vars(samples))


def load_samples(path: Path, phones: Text | None = None) -> Samples:
    """With `phones`, they must be those that were aligned."""
    samples = Samples(**read_store(path, "alignment")[1])
    if phones and len(samples.translated) != len(phones.tokens):
        remedy = "Give all translations the same lines with select_lines.py, and align again"
        raise InputError("was made from other phones", path, remedy=remedy)
    return samples
