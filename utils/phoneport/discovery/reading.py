"""Files of `id token token ...` lines: phones, translations and segmentations."""

import logging
import lzma
import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import groupby
from pathlib import Path

from phoneport.discovery.corpus import ParallelCorpus, Pronunciation
from phoneport.errors import InputError
from phoneport.formats.corpus import Problem, count_problems
from phoneport.formats.paths import readable_name
from phoneport.formats.text.lines import MAX_FILE_BYTES, as_field, clean, decode, read_bytes
from phoneport.phones.spelling import normalise_words

log = logging.getLogger(__name__)

BOUNDARY = "|"
MAX_PHONES, MAX_WORDS, MAX_INVENTORY = 1000, 250, 1000
NAMED_PER_KIND = 3
IDEOGRAPH = "\u3400-\u9fff"
# Elided words (l'eau, but not it's) and Chinese characters count as words of their own.
INNER_EDGE = re.compile(rf"(?<=\w')(?=\w{{3}})|(?<=[{IDEOGRAPH}])|(?=[{IDEOGRAPH}])")

# By ID: the line number and the tokens.
Numbered = dict[str, tuple[int, list[str]]]


def _content(path: Path) -> bytes:
    data = read_bytes(path)
    if path.suffix != ".xz":
        return data
    unpacker = lzma.LZMADecompressor()
    try:
        data = unpacker.decompress(data, MAX_FILE_BYTES)
    except lzma.LZMAError:
        raise InputError("is not an xz file, or is damaged", path, remedy="Copy it again") from None
    if not unpacker.eof:
        raise InputError("is truncated, or too large", path, remedy="Copy it again, or split it")
    return data


def read_numbered(path: Path, encoding: str | None) -> Numbered:
    lines: Numbered = {}
    for number, line in enumerate(clean(decode(_content(path), path, encoding)).split("\n"), 1):
        if not (fields := line.split()):
            continue
        if fields[0] in lines:
            cause = f"the ID {fields[0][:40]!r} is also on line {lines[fields[0]][0]}"
            raise InputError(cause, path, number, "Start each line with its own ID, then a space")
        lines[fields[0]] = number, fields[1:]
    if not lines:
        raise InputError("is empty", path, remedy="Write lines of: id token token ...")
    return lines


def read_tokens(path: Path, encoding: str | None = None) -> dict[str, list[str]]:
    return {key: tokens for key, (_, tokens) in read_numbered(path, encoding).items()}


def split_words(tokens: Sequence[str]) -> list[Pronunciation]:
    return [tuple(word) for edge, word in groupby(tokens, BOUNDARY.__eq__) if not edge]


def read_segments(path: Path) -> dict[str, list[Pronunciation]]:
    """Lines of `id p h o | n e s`."""
    return {key: split_words(tokens) for key, tokens in read_tokens(path).items()}


@lru_cache(1 << 17)
def _words(token: str) -> tuple[str, ...]:
    pieces = (piece for word in normalise_words(token) for piece in INNER_EDGE.split(word))
    # An apostrophe at both ends, or only at the start, is a quotation mark.
    return tuple(p.strip("'") if p.startswith("'") else p for p in pieces if p.strip("'"))


def translation_words(tokens: Sequence[str]) -> list[str]:
    """Lower-case words without punctuation."""
    return [word for token in tokens for word in _words(token)]


def translation_names(paths: Sequence[Path]) -> list[str]:
    """The file names without their endings, numbered where they are alike."""
    names = [as_field(readable_name(Path(p.name.removesuffix(".xz")).stem)) for p in paths]
    alike = len(set(names)) < len(names)
    return [f"{name}_{n}" for n, name in enumerate(names, 1)] if alike else names


def _problem(kind: str, path: Path, key: str, number: int, detail: str) -> Problem:
    return Problem(kind, path, f"line {number}: {key} {detail}")


def _usable(
    lines: Numbered, path: Path, unit: str, limit: int, problems: list[Problem]
) -> Numbered:
    kept = {}
    for key, (number, tokens) in lines.items():
        if not tokens:
            problems.append(_problem("empty line", path, key, number, f"has no {unit}"))
        elif len(tokens) > limit:
            detail = f"has {len(tokens)} {unit}, over the limit of {limit}. Split it into sentences"
            problems.append(_problem("line too long", path, key, number, detail))
        else:
            kept[key] = number, tokens
    if not kept:
        raise InputError(f"has no usable line. {problems[-1].detail.capitalize()}", path)
    return kept


def _check_phones(lines: Numbered, path: Path) -> None:
    inventory: set[str] = set()
    for number, phones in lines.values():
        inventory.update(phones)
        if BOUNDARY in inventory:
            cause = f"{BOUNDARY} marks word boundaries in the output, and cannot be a phone"
            raise InputError(cause, path, number, "Remove it, or write the dental click as ǀ")
        if len(inventory) > MAX_INVENTORY:
            cause = f"there are more than {MAX_INVENTORY} different phones"
            remedy = "Put a space between each two phones, and name the phones' file first"
            raise InputError(cause, path, number, remedy)


def read_parallel(
    phones_path: Path, translation_paths: Sequence[Path], encoding: str | None = None
) -> tuple[ParallelCorpus, list[Problem]]:
    """The lines that have phones and at least one translation, and what was skipped."""
    problems: list[Problem] = []
    listed = read_numbered(phones_path, encoding)
    _check_phones(listed, phones_path)
    phones = _usable(listed, phones_path, "phones", MAX_PHONES, problems)
    translations: dict[str, Mapping[str, list[str]]] = {}
    for name, path in zip(translation_names(translation_paths), translation_paths, strict=True):
        lines = read_numbered(path, encoding)
        words = {
            k: (n, translation_words(tokens)) for k, (n, tokens) in lines.items() if k in phones
        }
        if not words:
            cause = f"shares no ID with the usable lines of {phones_path}"
            remedy = f"The first IDs are {next(iter(lines))[:40]!r} and {next(iter(phones))[:40]!r}"
            raise InputError(cause, path, remedy=remedy)
        words = _usable(words, path, "words", MAX_WORDS, problems)
        translations[name] = {key: line for key, (_, line) in words.items()}
        problems += [
            _problem("no translation", phones_path, key, number, f"is not in {path}")
            for key, (number, _) in phones.items()
            if key not in lines
        ]
        problems += [
            _problem("no phones", path, key, number, f"is not in {phones_path}")
            for key, (number, _) in lines.items()
            if key not in listed
        ]
    translated = {key for lines in translations.values() for key in lines}
    kept = {key: line for key, (_, line) in phones.items() if key in translated}
    return ParallelCorpus.encode(kept, translations), problems


def log_problems(problems: Sequence[Problem]) -> None:
    for kind in dict.fromkeys(problem.kind for problem in problems):
        for problem in [problem for problem in problems if problem.kind == kind][:NAMED_PER_KIND]:
            log.warning("Skipped (%s): %s", kind, problem)
    if problems:
        log.warning("Skipped in all: %s", count_problems(problems))
