"""The extracted dictionary, and the paper's way to combine several."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from phoneport.discovery.corpus import Pronunciation

ENOUGH_SUPPORT = 0.55


@dataclass(frozen=True)
class DictionaryEntry:
    """`glosses` has, for each translation, the linked words and their counts, commonest first.

    `support` sums the confidence of its occurrences, and is lowered where phones are noisy.
    """

    phones: Pronunciation
    count: int
    support: float
    glosses: Mapping[str, Sequence[tuple[str, int]]]

    @property
    def reliable(self) -> bool:
        return self.support >= ENOUGH_SUPPORT


Entry = DictionaryEntry  # the shorter name stays importable


def concatenate(dictionaries: Sequence[Sequence[DictionaryEntry]]) -> list[DictionaryEntry]:
    """All entries without homophones, in order of first appearance.

    Support is averaged over the dictionaries, so what only a few of them found is not `reliable`.
    """
    found: dict[Pronunciation, list[DictionaryEntry]] = defaultdict(list)
    for dictionary in dictionaries:
        best = {e.phones: e for e in sorted(dictionary, key=lambda entry: entry.count)}
        for phones in dict.fromkeys(entry.phones for entry in dictionary):
            found[phones].append(best[phones])
    return [
        replace(
            same[0],
            support=sum(min(entry.support, 1.5) for entry in same) / len(dictionaries),
            glosses={name: words for entry in same for name, words in entry.glosses.items()},
        )
        for same in found.values()
    ]
