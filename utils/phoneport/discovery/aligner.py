"""The word-to-phone aligners: their options, independent Gibbs chains and their samples."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from phoneport.discovery.cached_chain import CachedChain
from phoneport.discovery.chains import Chain, Task, run_sweeps, run_to_convergence
from phoneport.discovery.corpus import Text
from phoneport.discovery.granularity import expected_length
from phoneport.discovery.model3p import Model3pChain
from phoneport.discovery.substrings import number_substrings
from phoneport.errors import InputError
from phoneport.formats.stores.store import read_store, write_store
from phoneport.parallel import progress, thread_map

ALIGNERS = OURS, MODEL_3P = "phoneport", "model3p"
LIMITS = {"seed": (0, 2**32), "chains": (1, 100), "sweeps": (3, 1000), "word_ratio": (0.1, 10)}


@dataclass(frozen=True)
class AlignerOptions:
    """`chains` and `sweeps` follow the size of the corpus where they are None.

    `word_ratio` is the number of target words per word of the translation, if that is known.
    With `converge`, a chain stops by a test, and `sweeps` is only a limit. `monolingual` and
    `cache` are parts of our aligner, which Model 3P never has.
    """

    seed: int = 0
    chains: int | None = None
    sweeps: int | None = None
    word_ratio: float | None = None
    monolingual: bool = True
    cache: bool = True
    aligner: str = OURS
    converge: bool = False

    def __post_init__(self) -> None:
        if self.aligner not in ALIGNERS:
            raise InputError(f"--aligner must be {' or '.join(ALIGNERS)}, not {self.aligner!r}")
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


def _run_chain(
    task: Task, options: AlignerOptions, sweeps: int, seed: Sequence[int]
) -> list[tuple[np.ndarray, np.ndarray]]:
    random = np.random.default_rng(seed)
    chain: Chain
    if options.aligner == MODEL_3P:
        chain = Model3pChain(task, random)
    else:
        chain = CachedChain(task, random, options.monolingual, options.cache)
    if options.converge:
        return run_to_convergence(chain, task, random, options.sweeps or LIMITS["sweeps"][1])
    return run_sweeps(chain, task, random, sweeps)


def align(
    phones: Text,
    source: Text,
    options: AlignerOptions,
    stream: int = 0,
    odds: np.ndarray | None = None,
) -> Samples:
    """Sample segmentations and links. Each translation takes its own `stream` of the seed.

    `odds` is [phones]: how much likelier other evidence makes it that a word starts here.
    """
    expected = expected_length(phones, source, options.word_ratio)
    substrings = number_substrings(phones, round(3.5 * expected) + 3)
    task = Task(phones, source, substrings, expected, np.ones(0) if odds is None else odds)
    chains, sweeps = schedule(len(phones.tokens), options)
    run = partial(_run_chain, task, options, sweeps)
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
