"""Search for everyday words, as a user sees it: with the hits that pass the search's threshold.

The words are a test set's 50 commonest of four or more phones, and 150 more of those. A hit is
right if an utterance that it lies in holds the word, and is ignored if that holds it only inside
a longer word.
"""

import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Utterance
from phoneport.formats.keywords.hits import Hit
from phoneport.phones.lexicon import Lexicon
from phoneport.scoring.bootstrap import bootstrap
from phoneport.scoring.results import Result

COMMONEST, OTHERS, FEWEST_PHONES = 50, 150, 4
MEASURES = ("F", "MAP", "never found")
NOTE = (
    "Everyday words are the test set's 50 commonest of four or more phones, and 150 more. F is at"
    " the default threshold, where `never found` is the share of those 50 with no right hit."
)


def count_words(utterances: Iterable[Utterance]) -> Counter[str]:
    return Counter(word for utterance in utterances for word in utterance.words or ())


def everyday_words(utterances: Iterable[Utterance], lexicon: Lexicon) -> list[str]:
    """The commonest come first."""
    counts = count_words(utterances)
    long = (word for word in counts if len(lexicon.pronounce(word)[0]) >= FEWEST_PHONES)
    shuffled = sorted(long, key=lambda word: zlib.crc32(word.encode()))
    common = sorted(shuffled, key=lambda word: -counts[word])[:COMMONEST]
    return common + [word for word in shuffled if word not in common][:OTHERS]


def verdicts(hits: Iterable[Hit], utterances: Iterable[Utterance]) -> list[tuple[Hit, bool]]:
    """The hits that are not ignored, best first, and whether each is right."""
    spoken, taken, judged = defaultdict(list), Counter[tuple[str, str]](), []
    for u in utterances:
        spoken[u.recording].append((u, u.start + duration(u)))
    for hit in sorted(hits, key=lambda hit: -hit.score):
        word, middle = hit.keyword, (hit.start + hit.end) / 2
        around = [u for u, end in spoken[hit.recording] if u.start <= middle <= end]
        free = [u for u in around if taken[u.id, word] < (u.words or ()).count(word)]
        if free:
            taken[free[0].id, word] += 1
        elif any(word in other and word != other for u in around for other in u.words or ()):
            continue
        judged.append((hit, bool(free)))
    return judged


def everyday_results(
    hits: Iterable[Hit], utterances: Sequence[Utterance], words: Sequence[str], **labels: Any
) -> list[Result]:
    """A row for each of MEASURES, with its interval over `words`."""
    counts, own = count_words(utterances), {word: list[tuple[Hit, bool]]() for word in words}
    for hit, right in verdicts((hit for hit in hits if hit.keyword in own), utterances):
        own[hit.keyword].append((hit, right))
    rows = []
    for word, judged in own.items():
        ranks = np.flatnonzero([right for _, right in judged]) + 1
        precision = (np.arange(1, len(ranks) + 1) / ranks).sum() / counts[word]
        accepted = [right for hit, right in judged if hit.decision]
        rows.append((counts[word], len(accepted), sum(accepted), precision))
    true, shown, found, precisions = np.array(rows).T
    common = np.arange(len(words)) < COMMONEST

    def measure(draw: np.ndarray) -> list[float]:
        silent = draw @ (common & (found == 0)) / max(draw @ common, 1)
        return [2 * draw @ found / (draw @ (shown + true)), draw @ precisions / draw.sum(), silent]

    totals = {"found": int(found.sum()), "shown": int(shown.sum()), "total": int(true.sum())}
    lows, highs = bootstrap(measure, len(words)).tolist()
    return [
        Result(measure=name, value=float(x), low=low, high=high, digits=2, counts=totals, **labels)
        for name, x, low, high in zip(
            MEASURES, measure(np.ones(len(words))), lows, highs, strict=True
        )
    ]
