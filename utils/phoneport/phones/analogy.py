"""Guessing the pronunciation of a new word from the words that a lexicon has.

Each letter is aligned with none, one or two phones by Viterbi training. A letter of a new word
then gets the phones that it most often has in the widest context that the lexicon shows.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

Phones = tuple[str, ...]
SpelledWord = tuple[tuple[str, ...], Phones]

MAX_ENTRIES = 8000
MAX_LETTERS = 40
ROUNDS = 3
# (letters to the left, letters to the right), widest first.
CONTEXTS = ((3, 3), (2, 3), (2, 2), (1, 2), (1, 1), (0, 1), (1, 0), (0, 0))
# Log-probabilities of a pairing not seen so far, by its number of phones.
UNSEEN = (-5.0, -9.0, -12.0)


def _align(entry: SpelledWord, scores: dict[tuple[str, Phones], float]) -> list[Phones] | None:
    word, phones = entry
    best: dict[int, tuple[float, list[Phones]]] = {0: (0.0, [])}
    for index, letter in enumerate(word):
        following: dict[int, tuple[float, list[Phones]]] = {}
        fewest = len(phones) - 2 * (len(word) - index - 1)
        for used, (score, path) in best.items():
            for end in range(max(used, fewest), min(used + 2, len(phones)) + 1):
                total = score + scores.get((letter, phones[used:end]), UNSEEN[end - used])
                if end not in following or total > following[end][0]:
                    following[end] = (total, [*path, phones[used:end]])
        best = following
    return best[len(phones)][1] if len(phones) in best else None


def _contexts(word: Sequence[str], index: int) -> Iterator[tuple[object, ...]]:
    padded = ("", "", "", *word, "", "", "")
    for left, right in CONTEXTS:
        yield (left, *padded[index + 3 - left : index + 4 + right])


class Analogy:
    def __init__(self, entries: Sequence[SpelledWord]) -> None:
        """`entries` pairs the letters of each word with its phones."""
        entries = [entry for entry in entries if 0 < len(entry[0]) <= MAX_LETTERS]
        entries = entries[:: len(entries) // MAX_ENTRIES + 1]
        # Start from each letter and the phone at the same share of the way through the word.
        aligned = [
            (
                word,
                [(phones[(2 * i + 1) * len(phones) // (2 * len(word))],) for i in range(len(word))],
            )
            for word, phones in entries
        ]
        pieces: Sequence[tuple[tuple[str, ...], Sequence[Phones]]] = aligned
        for _ in range(ROUNDS):
            pairs = Counter(pair for word, said in pieces for pair in zip(word, said, strict=True))
            totals = Counter(letter for word, _ in pieces for letter in word)
            scores = {pair: math.log(n / totals[pair[0]]) for pair, n in pairs.items()}
            pieces = [(entry[0], said) for entry in entries if (said := _align(entry, scores))]
        self._seen: dict[tuple[object, ...], Counter[Phones]] = defaultdict(Counter)
        for word, sounds in pieces:
            for index, phones in enumerate(sounds):
                for context in _contexts(word, index):
                    self._seen[context][phones] += 1

    def pronounce(self, word: Sequence[str]) -> Phones:
        """Nothing if the word has a letter that the lexicon lacks."""
        phones: list[str] = []
        for index in range(len(word)):
            context = next((c for c in _contexts(word, index) if c in self._seen), None)
            if context is None:
                return ()
            phones += self._seen[context].most_common(1)[0][0]
        return tuple(phones)
