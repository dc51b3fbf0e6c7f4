"""The words to go through: the user's own list, those with marks, and those in the sentences."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from phoneport.formats.keywords.marks import Mark
from phoneport.formats.stores.atomic import write_text
from phoneport.formats.text.lines import clean, read_lines
from phoneport.phones.spelling import fold, normalise_words
from phoneport.workspace.timeline import Line

MOST_OTHER_WORDS = 300


class WordList:
    """The user's own list is a text file beside the marks, one keyword a line."""

    def __init__(self, marks: Path) -> None:
        self.path = marks.with_name(f"{marks.stem.removesuffix('.marks')}.words.txt")

    def read(self) -> list[str]:
        return [line for _, line in read_lines(self.path)] if self.path.exists() else []

    def write(self, text: str) -> None:
        words = dict.fromkeys(" ".join(line.split()) for line in clean(text).splitlines())
        write_text(self.path, "".join(f"{word}\n" for word in words if word))

    def table(self, marks: Iterable[Mark], lines: Iterable[Line], holding: str) -> dict[str, Any]:
        """The words with `holding` in them: the user's, then the marked, then the commonest."""
        counts: dict[str, Counter[str]] = defaultdict(Counter)
        own = self.read()
        first = {fold(word): word for word in own}
        for mark in marks:
            if mark.spelled:
                first.setdefault(fold(mark.keyword), mark.keyword)
                counts[fold(mark.keyword)]["right" if mark.right else "wrong"] += 1
        for line in lines:
            for word in normalise_words(line.text):
                counts[word]["transcribed" if line.is_right else "drafted"] += 1
        others = sorted(counts.keys() - first.keys(), key=lambda w: (-counts[w].total(), w))
        part = fold(clean(holding)).strip()
        listed = [word for word in first if part in word]
        listed += [word for word in others if part in word][:MOST_OTHER_WORDS]
        return {"own": own, "rows": [{"word": first.get(w, w), **counts[w]} for w in listed]}
