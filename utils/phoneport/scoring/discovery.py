"""Scoring the files that `phoneport lexicon` writes, as rows for the report."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from phoneport.discovery.corpus import Pronunciation
from phoneport.discovery.reading import read_segments, read_tokens
from phoneport.errors import InputError
from phoneport.formats.text.lines import read_fields
from phoneport.scoring.pronunciations import DictionaryScore, ReferenceDictionary
from phoneport.scoring.results import Result
from phoneport.scoring.segmentation import SegmentationScore, score_segmentation


class Gold:
    """The words.txt and segments.txt of a reference folder, for the lines with these IDs."""

    def __init__(self, folder: Path, ids: Iterable[str]) -> None:
        words, segments = read_tokens(folder / "words.txt"), read_segments(folder / "segments.txt")
        try:
            self.words = {key: words[key] for key in ids}
        except KeyError as error:
            raise InputError(f"has no line {error}", folder / "words.txt") from None
        self.segments = {key: segments[key] for key in self.words}
        running = [word for line in self.words.values() for word in line]
        said = (word for line in self.segments.values() for word in line)
        self.dictionary = ReferenceDictionary(running, dict(zip(running, said, strict=True)))

    def score_segments(self, path: Path) -> SegmentationScore:
        found = read_segments(path)
        if missing := [key for key in self.segments if key not in found]:
            raise InputError(f"has no line {missing[0]!r}", path)
        return score_segmentation((words, found[key]) for key, words in self.segments.items())

    def score_lexicon(self, path: Path) -> DictionaryScore:
        return self.dictionary.score(read_pronunciations(path))


def read_pronunciations(path: Path) -> list[Pronunciation]:
    return [tuple(fields[1:]) for _, fields in read_fields(path)]


def segmentation_measures(score: SegmentationScore) -> dict[str, float]:
    return {"boundary F": score.boundary_f, "accuracy": score.accuracy, "token F": score.token_f}


def dictionary_measures(score: DictionaryScore) -> dict[str, float]:
    return {
        "entries": len(score.distances),
        "exactly right %": score.exactly_right,
        "OOV % running": score.oov_running,
        "OOV % types": score.oov_types,
        "OOV % exact": score.oov_exact,
        "hypo/ref ratio": score.ratio,
        "PER %": score.phone_error_rate,
        "edits per entry": score.edits_per_entry,
    }


def as_results(measures: Mapping[str, float], **labels: Any) -> list[Result]:
    digits = {"entries": 0, "hypo/ref ratio": 2, "edits per entry": 2}
    return [
        Result(measure=name, value=value, digits=digits.get(name, 1), **labels)
        for name, value in measures.items()
    ]
