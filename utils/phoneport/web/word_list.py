"""The words to go through: the user's own list, those with marks, and those in the sentences."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from phoneport.formats.keywords.marks import Mark
from phoneport.formats.stores.atomic import write_text
from phoneport.formats.text.lines import clean, read_lines
from phoneport.phones.spelling import fold, normalise_words
from phoneport.workspace.timeline import Line

MOST_OTHER_WORDS = 300
# How often each word is "transcribed" and "drafted", commonest first.
Vocabulary = Mapping[str, Mapping[str, int]]


def count_words(lines: Iterable[Line]) -> Vocabulary:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for line in lines:
        for word in normalise_words(line.text):
            counts[word]["transcribed" if line.is_right else "drafted"] += 1
    return dict(sorted(counts.items(), key=lambda item: (-item[1].total(), item[0])))


class WordList:
    """The user's own list is a text file beside the marks, one keyword a line."""

    def __init__(self, marks: Path) -> None:
        self.path = marks.with_name(f"{marks.stem.removesuffix('.marks')}.words.txt")

    def read(self) -> list[str]:
        return [line for _, line in read_lines(self.path)] if self.path.exists() else []

    def write(self, text: str) -> None:
        words = dict.fromkeys(" ".join(line.split()) for line in clean(text).splitlines())
        write_text(self.path, "".join(f"{word}\n" for word in words if word))

    def table(self, marks: Iterable[Mark], vocabulary: Vocabulary, holding: str) -> dict[str, Any]:
        """The words with `holding` in them: the user's, then the marked, then the commonest."""
        own, part = self.read(), fold(clean(holding)).strip()
        first = {fold(word): word for word in own}
        verdicts: dict[str, Counter[str]] = defaultdict(Counter)
        for mark in marks:
            if mark.spelled:
                first.setdefault(fold(mark.keyword), mark.keyword)
                verdicts[fold(mark.keyword)]["right" if mark.right else "wrong"] += 1
        others = (word for word in vocabulary if part in word and word not in first)
        rows = [
            {"word": first.get(word, word), **vocabulary.get(word, {}), **verdicts[word]}
            for word in (*(w for w in first if part in w), *islice(others, MOST_OTHER_WORDS))
        ]
        return {"own": own, "rows": rows}
