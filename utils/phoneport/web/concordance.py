"""A hit's sentence, cut into what comes before the hit, the hit, and what follows."""

from typing import Any

from rapidfuzz.fuzz import partial_ratio, ratio

from phoneport.formats.keywords.hits import Hit
from phoneport.phones.spelling import normalise_words
from phoneport.search.tones import toneless
from phoneport.workspace.timeline import Line, middle

# Out of 100. A word less like the keyword than this is not shown as the hit.
LEAST_LIKENESS = 70
ALL_BUT_TONE = 99


def _by_time(hit: Hit, line: Line) -> tuple[int, int]:
    def shared(start: float, end: float) -> float:
        return (min(end, hit.end) - max(start, hit.start)) / max(
            min(end - start, hit.end - hit.start), 1e-3
        )

    rows = [row for row, word in enumerate(line.words) if shared(word.start, word.end) > 0.5]
    before = sum(middle(word) < hit.start for word in line.words)
    return (rows[0], rows[-1] + 1) if rows else (before, before)


def _by_spelling(hit: Hit, line: Line, tokens: list[str]) -> tuple[int, int]:
    """Of equally like words, the one nearest to where the hit's time falls in the text."""
    share = ((hit.start + hit.end) / 2 - line.start) / max(line.end - line.start, 1e-3)
    expected = min(max(share, 0), 1) * len(tokens)
    found = [(float(LEAST_LIKENESS), 0.0, round(expected), round(expected))]
    for spelling in hit.keyword.split("|"):
        wanted, size = " ".join(normalise_words(spelling)), len(spelling.split())
        is_part = "*" in spelling or spelling.strip() != spelling.strip(" -")
        for first in range(len(tokens) - size + 1):
            text = " ".join(normalise_words(" ".join(tokens[first : first + size])))
            like = (partial_ratio if is_part and len(text) >= len(wanted) else ratio)(wanted, text)
            like = max(like, LEAST_LIKENESS + 1) if wanted and wanted in text else like
            if toneless(wanted) == toneless(text):
                like = max(like, ALL_BUT_TONE)
            found.append((like, -abs(first + size / 2 - expected), first, first + size))
    return max(found)[2:]


def in_context(hit: Hit, line: Line | None) -> dict[str, Any] | None:
    """`match` is empty where the sentence has no word for what was heard."""
    if line is None:
        return None
    if line.kind == "draft":
        tokens, (first, last) = [word.text for word in line.words], _by_time(hit, line)
    else:
        tokens = line.text.split()
        first, last = _by_spelling(hit, line, tokens)
    return {
        "before": " ".join(tokens[:first]),
        "match": " ".join(tokens[first:last]),
        "after": " ".join(tokens[last:]),
        "kind": line.kind,
        "speaker": line.speaker,
        "translation": line.translation,
    }
