"""Lexicon files in the forms of Kaldi, CMUdict and the Montreal Forced Aligner."""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.text.lines import read_lines
from phoneport.phones.headless_table import Row
from phoneport.phones.ipa import attach_marks, is_mark, parts, segment, unreadable
from phoneport.phones.word_table import split_rows

log = logging.getLogger(__name__)
Entries = Mapping[str, tuple[tuple[str, ...], ...]]

COMMENT = re.compile(r";;;|#(\s|$)")
VARIANT_NUMBER = re.compile(r"(?<=.)\(\d+\)$")
PROBABILITY = re.compile(r"\d*[.,]\d+(e-?\d+)?|\de-\d+", re.I)
# Between the ways of /ʃɪp/, /ʃip/.
ALTERNATIVE = re.compile(r"(?<=[/\]]) *[,;] *(?=[/\[])")
NON_SPEECH_PHONES = {"sil", "spn", "nsn", "<sil>", "<unk>", "<oov>"}
NOT_PHONES = {"ˈ", "ˌ", ".", "/", "[", "]", '"', "%"}


def _cells(said: str) -> list[str]:
    """Without the empty ones, and with the probabilities that a spreadsheet cut from 1.0 to 1."""
    *numbers, last = [cell for cell in said.split("\t") if cell] or [""]
    if (numbers[1:] or " " in last) and all(
        cell in ("0", "1", "2") or PROBABILITY.fullmatch(cell) for cell in numbers
    ):
        numbers = [f"{cell}.0" if cell.isdecimal() else cell for cell in numbers]
    return [*numbers, last]


def _is_title(row: Row, below: Sequence[Row]) -> bool:
    """It lacks phones, or has a whole word for one where the other rows have single phones."""
    if not row.sounds:
        return " " in row.written or row.written.istitle()
    if 2 * sum(len(other.sounds.split()) > 1 for other in below) <= len(below):
        return False
    others = [field for other in below for field in other.sounds.split()]
    usual = sorted(map(len, others))[len(others) * 3 // 4]
    new = {field for field in row.sounds.split() if not PROBABILITY.fullmatch(field)} - {*others}
    return any(field.isalpha() and len(segment(field)) > max(usual, 3) for field in new)


def _rows(path: Path, encoding: str | None) -> Iterator[tuple[int, str, list[str]]]:
    """(line number, word, cells) for each pronunciation."""
    lines = [
        (number, line.partition(" # ")[0])
        for number, line in read_lines(path, encoding, indented=True)
        if not COMMENT.match(line.lstrip())
    ]
    for number, word, said in split_rows(lines, path, _is_title):
        for way in ALTERNATIVE.split(said):
            yield number, VARIANT_NUMBER.sub("", word), _cells(way)


def _fault(word: str, cells: list[str], phones: tuple[str, ...]) -> tuple[str, str] | None:
    """The cause and the remedy, if the row cannot be one word and its phones."""
    if not word or not phones:
        cause = f"{word!r} has no pronunciation" if word else "the word is missing"
        return cause, "Write the word, then its phones"
    if any(phone[1:].endswith(",") for phone in phones):
        return f"{word!r} has a comma among its phones", "Give each pronunciation its own line"
    # Each phone may have a cell of its own, but a gloss must not pass for a phone.
    cells = [cell for cell in cells if not PROBABILITY.fullmatch(cell)]
    if cells[1:] and any(" " in c or (c.isalpha() and len(segment(c)) > 3) for c in cells):
        remedy = "Add a header row that names the columns word and pronunciation"
        return f"it is unclear which column holds the phones of {word!r}", remedy
    return None


def _lacks_spaces(entries: dict[str, list[tuple[str, ...]]]) -> bool:
    """Whether this is IPA written without spaces, except between the words of a phrase."""
    ways = [(word, way) for word, said in entries.items() for way in said]
    long = sum(len(way) == 1 and way[0].islower() and len(segment(way[0])) > 2 for _, way in ways)
    whole_words = all(len(way) <= len(word.split()) for word, way in ways)
    return long > 0 and (whole_words or 2 * long > len(ways))


def read_entries(
    path: Path, encoding: str | None = None, errors: list[InputError] | None = None
) -> dict[str, tuple[tuple[str, ...], ...]]:
    """Each word's pronunciations, the likeliest first, without entries for silence or noise.

    A bad line is an error, or is added to `errors` if that is given.
    """
    rows = [(n, word, cells, " ".join(cells).split()) for n, word, cells in _rows(path, encoding)]
    # A bare 1 is a probability only in a column of them: elsewhere it is an X-SAMPA vowel.
    weighted = all(f[1:] and (f[0] == "1" or PROBABILITY.fullmatch(f[0])) for *_, f in rows)
    ways: dict[str, dict[tuple[str, ...], float]] = {}
    for number, word, cells, fields in rows:
        numbers: list[float] = []
        while fields and (PROBABILITY.fullmatch(fields[0]) or (weighted and not numbers)):
            numbers.append(float(fields.pop(0).replace(",", ".")))
        phones = tuple(bare for f in fields if f not in NOT_PHONES and (bare := f.strip("/[]")))
        if fault := _fault(word, cells, phones):
            error = InputError(fault[0], path, number, fault[1])
            if errors is None:
                raise error
            errors.append(error)
        elif spoken := tuple(phone for phone in phones if phone.lower() not in NON_SPEECH_PHONES):
            ways.setdefault(word, {}).setdefault(spoken, numbers[0] if numbers else 1.0)
    if not ways:
        if errors:
            raise errors[0]
        raise InputError("holds no pronunciations", path, remedy="Write lines such as: ship ʃ ɪ p")
    entries = {word: sorted(said, key=lambda way: -said[way]) for word, said in ways.items()}
    if _lacks_spaces(entries):
        entries = {w: [segment(" ".join(way)) for way in said] for w, said in entries.items()}
    return {word: tuple(said) for word, said in entries.items()}


def tidy_phones(entries: Entries, alphabet: str, path: Path) -> Entries:
    """Join length, tone and the like to their segments, and name what is not one IPA phone."""

    def attached(char: str) -> bool:
        return is_mark(char) or (alphabet == "ipa" and char.isdigit())

    first_word = {p: word for word in reversed([*entries]) for way in entries[word] for p in way}
    loose = {phone for phone in first_word if all(map(attached, phone))}

    def tidy(way: tuple[str, ...]) -> tuple[str, ...]:
        return (attach_marks(way, is_mark=attached) or way) if loose.intersection(way) else way

    if alphabet == "ipa":
        odd = [p for p in sorted({*first_word} - loose) if unreadable(p) or len(parts(p)) > 3]
        if odd:
            named = ", ".join(f"{phone!r} in {first_word[phone]!r}" for phone in odd[:10])
            log.warning("%s: %d of its phones are not one sound in IPA: %s", path, len(odd), named)
    return {word: tuple(map(tidy, ways)) for word, ways in entries.items()}
