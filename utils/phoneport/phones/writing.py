"""What a model keeps of how its language is written: words, and which follows which."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from phoneport.phones.graphones import Graphone, align_letters

SPACE = 0
# In the place of the word before: the start of a sentence, and not known.
START, ANY = 0, -1
TRANSCRIPTS, OTHER_TEXT = 0, 1
# Memory grows with the pairs. Beyond these, the rarest count only as single words.
MOST_PAIRS = 400_000


@dataclass(frozen=True, eq=False)
class Writing:
    """Counts for the language model of drafts.

    `units` are the graphones, after SPACE. `words` holds each word's units and a SPACE, one word
    after another; word START is empty. `pairs` is [n, 4]: the source (TRANSCRIPTS or OTHER_TEXT),
    the word before, the word and the count. `text_share` is the weight of the other text.
    """

    units: tuple[Graphone, ...]
    words: np.ndarray
    pairs: np.ndarray
    text_share: float = 0.0

    def stored(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        header = {"units": self.units, "text_share": self.text_share}
        return {"writing": header}, {"writing_words": self.words, "writing_pairs": self.pairs}

    @classmethod
    def from_stored(
        cls, header: Mapping[str, Any], arrays: Mapping[str, np.ndarray]
    ) -> "Writing | None":
        if not (own := header.get("writing")):
            return None
        units = tuple((phone, letters) for phone, letters in own["units"])
        return cls(units, arrays["writing_words"], arrays["writing_pairs"], own["text_share"])


class Vocabulary:
    """Numbers for the words and their graphones. Each further pronunciation is a word too."""

    def __init__(self, said: Mapping[str, Sequence[Sequence[str]]]) -> None:
        entries = [(word, way) for word, ways in said.items() for way in ways if word and way]
        units = {("", " "): SPACE}
        stream = [SPACE]
        for spelt in align_letters(entries) if entries else ():
            stream += [*(units.setdefault(unit, len(units)) for unit in spelt), SPACE]
        self.units, self.words = tuple(units), np.array(stream, np.int32)
        self.size = len(entries) + 1
        self._ids: dict[str, int] = {}
        for number, (word, _) in enumerate(entries, 1):
            self._ids.setdefault(word, number)

    def count(self, sentences: Iterable[Sequence[str]], source: int) -> np.ndarray:
        """Rows of `Writing.pairs`. A word without a pronunciation leaves a hole."""
        counts: Counter[tuple[int, int]] = Counter()
        for sentence in sentences:
            counts.update(pairwise([START, *(self._ids.get(word, ANY) for word in sentence)]))
        for (before, word), count in counts.most_common()[MOST_PAIRS:]:
            counts[before, word] -= count
            counts[ANY, word] += count
        rows = [(source, *pair, n) for pair, n in counts.items() if n and pair[1] != ANY]
        return np.array(rows, np.int32).reshape(-1, 4)

    def writing(self, *counted: np.ndarray) -> Writing:
        """The words that nothing has counted join the other text, as a word list."""
        pairs = np.concatenate(counted)
        listed = np.setdiff1d(np.arange(1, self.size), pairs[:, 2])
        rows = np.array([(OTHER_TEXT, ANY, word, 1) for word in listed], np.int32).reshape(-1, 4)
        return Writing(self.units, self.words, np.concatenate([pairs, rows]))
