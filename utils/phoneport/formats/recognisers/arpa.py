"""Back-off word n-grams in the ARPA format, as SRILM, KenLM and the CMU toolkit write them."""

import gzip
import math
import re
import zlib
from functools import lru_cache
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.text.lines import clean, decode, parse_number, read_bytes

SENTENCE_START, SENTENCE_END, UNKNOWN = "<s>", "</s>", "<unk>"
MAX_NGRAMS = 300_000
MAX_BYTES = 64 << 20
PRUNE = "Prune it, or estimate it from less text"
_MARKS = {mark.upper(): mark for mark in (SENTENCE_START, SENTENCE_END, UNKNOWN)}
_COUNT = re.compile(r"ngram\s+(\d{1,2})\s*=\s*(\d{1,18})")
_SECTION = re.compile(r"\\(\d{1,2})-grams:")
# The toolkits part words at ASCII spaces only, so a word may hold a no-break space.
_FIELD = re.compile(r"\S+", re.ASCII)

# For each n-gram: log P(last word | the others), and its back-off weight. Natural logarithms.
WordNgrams = dict[tuple[str, ...], tuple[float, float]]


def _text(path: Path, encoding: str | None) -> str:
    data = read_bytes(path, MAX_BYTES)
    if data.startswith(b"\x1f\x8b"):
        try:
            with gzip.open(path) as file:
                data = file.read(MAX_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise InputError("is truncated or damaged", path, remedy="Copy it again") from None
        if len(data) > MAX_BYTES:
            raise InputError(f"unpacks to more than {MAX_BYTES >> 20} MB", path, remedy=PRUNE)
    if data.startswith(b"mmap lm "):
        raise InputError("is a KenLM binary", path, remedy="Give the ARPA file it was built from")
    return decode(data, path, encoding)


@lru_cache(1 << 16)
def _word(field: str) -> str:
    """A word that is all invisible stays as it is, and will have no pronunciation."""
    word = clean(field)
    return _MARKS.get(word, word) or field


def _logarithm(field: str, what: str, path: Path, line: int) -> float:
    value = -99.0 if field.lower() == "-inf" else parse_number(field, what, path, line)
    return value * math.log(10)


def read_arpa(path: Path, encoding: str | None = None) -> WordNgrams:
    """Plain or gzipped. Whatever stands before the line `\\data\\` is a comment."""
    lines = enumerate(_text(path, encoding).split("\n"), 1)
    if not any(clean(line).strip() == "\\data\\" for _, line in lines):
        raise InputError("is not an ARPA model: it has no line `\\data\\`", path)
    grams: WordNgrams = {}
    announced: dict[int, int] = {}
    found: dict[int, int] = {}
    order = 0
    for number, written in lines:
        if (line := clean(written).strip()) == "\\end\\":
            break
        if section := _SECTION.fullmatch(line):
            order = int(section[1])
        elif not order and (count := _COUNT.fullmatch(line)):
            announced[int(count[1])] = int(count[2])
            if sum(announced.values()) > MAX_NGRAMS:
                raise InputError(f"has more than {MAX_NGRAMS:,} n-grams", path, number, PRUNE)
        elif line:
            fields = _FIELD.findall(written)
            if not order or len(fields) not in (order + 1, order + 2):
                expected = f"a log probability and {order} word(s)" if order else "`ngram N=COUNT`"
                raise InputError(f"expected {expected}", path, number)
            probability = _logarithm(fields[0], "the log probability", path, number)
            if probability > 1e-3:
                raise InputError(f"the log probability {fields[0]} is positive", path, number)
            weight = (*fields, "0")[order + 1]
            backoff = _logarithm(weight, "the back-off weight", path, number)
            words = tuple(map(_word, fields[1 : order + 1]))
            # A rare twin, such as the word after a byte-order mark, must not replace the usual one.
            grams[words] = max((probability, backoff), grams.get(words, (-math.inf, 0.0)))
            found[order] = found.get(order, 0) + 1
    else:
        raise InputError("is truncated: it has no line `\\end\\`", path, remedy="Copy it again")
    for order in sorted({1, *announced, *found}):
        if (has := found.get(order, 0)) != announced.get(order, 0) or not (has or order > 1):
            cause = f"announces {announced.get(order, 0)} {order}-grams and holds {has}"
            raise InputError(cause, path, remedy="Make the model again")
    return grams
