"""Lexicon files in the forms of Kaldi, CMUdict and the Montreal Forced Aligner."""

import re
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.text import read_lines
from phoneport.phones.ipa import segment
from phoneport.phones.word_table import split_rows

COMMENT = re.compile(r";;;|#(\s|$)")
VARIANT_NUMBER = re.compile(r"(?<=.)\(\d+\)$")
PROBABILITY = re.compile(r"\d*[.,]\d+(e-?\d+)?|\de-\d+", re.I)
NON_SPEECH_PHONES = {"sil", "spn", "nsn", "<sil>", "<unk>", "<oov>"}
NOT_PHONES = {"ˈ", "ˌ", ".", "/", "[", "]", '"', "%"}


def _rows(path: Path, encoding: str | None) -> list[tuple[int, str, list[str]]]:
    lines = [
        (number, line.partition(" # ")[0])
        for number, line in read_lines(path, encoding)
        if not COMMENT.match(line)
    ]
    return [(n, VARIANT_NUMBER.sub("", w), said.split()) for n, w, said in split_rows(lines, path)]


def read_entries(
    path: Path, encoding: str | None = None, errors: list[InputError] | None = None
) -> dict[str, tuple[tuple[str, ...], ...]]:
    """Each word's pronunciations, the likeliest first, without entries for silence or noise.

    A bad line is an error, or is added to `errors` if that is given.
    """
    rows = _rows(path, encoding)
    # A bare 1 is a probability only in a column of them: elsewhere it is an X-SAMPA vowel.
    weighted = all(f[1:] and (f[0] == "1" or PROBABILITY.fullmatch(f[0])) for _, _, f in rows)
    ways: dict[str, dict[tuple[str, ...], float]] = {}
    for number, word, fields in rows:
        numbers: list[float] = []
        while fields and (PROBABILITY.fullmatch(fields[0]) or (weighted and not numbers)):
            numbers.append(float(fields.pop(0).replace(",", ".")))
        phones = tuple(bare for f in fields if f not in NOT_PHONES and (bare := f.strip("/[]")))
        if not word or not phones:
            cause = f"{word!r} has no pronunciation" if word else "the word is missing"
            error = InputError(cause, path, number, "Write the word, then its phones")
            if errors is None:
                raise error
            errors.append(error)
        elif spoken := tuple(phone for phone in phones if phone.lower() not in NON_SPEECH_PHONES):
            ways.setdefault(word, {}).setdefault(spoken, numbers[0] if numbers else 1.0)
    if not ways:
        raise InputError("holds no pronunciations", path, remedy="Write lines such as: ship ʃ ɪ p")
    entries = {word: sorted(said, key=lambda way: -said[way]) for word, said in ways.items()}
    everything = [way for said in entries.values() for way in said]
    if all(len(way) == 1 for way in everything) and any(
        len(segment(way[0])) > 2 and way[0].islower() for way in everything
    ):  # IPA written without spaces
        entries = {word: [segment(way[0]) for way in said] for word, said in entries.items()}
    return {word: tuple(said) for word, said in entries.items()}
