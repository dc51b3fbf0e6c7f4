"""Where each line was spoken, from a CTM of the same phones."""

from collections import defaultdict
from pathlib import Path

from phoneport.discovery.corpus import ParallelCorpus
from phoneport.errors import InputError
from phoneport.formats.corpus import Problem
from phoneport.formats.kaldi.ctm import Token, read_ctm


def _only_place(line: str, texts: dict[str, str]) -> tuple[str, int] | None:
    """The recording and the phone at which `line` is heard, if there is just one such place."""
    holders = [name for name, text in texts.items() if line in text]
    if len(holders) != 1 or texts[holders[0]].find(line) != texts[holders[0]].rfind(line):
        return None
    text = texts[holders[0]]
    return holders[0], text.count(" ", 0, text.find(line))


def read_times(
    path: Path, corpus: ParallelCorpus, encoding: str | None = None
) -> tuple[dict[str, list[Token]], list[Problem]]:
    """Each line's timed phones. It is looked for in the recording that its ID names, such as
    `story` for `story-0009`, or else in all."""
    recordings = defaultdict(list)
    for token in sorted(read_ctm(path, encoding), key=lambda token: token.start):
        recordings[token.recording].append(token)
    texts = {name: f" {' '.join(t.text for t in found)} " for name, found in recordings.items()}
    times, problems = {}, []
    for key, phones in zip(corpus.ids, corpus.phones.cut(corpus.phones.starts), strict=True):
        line = f" {' '.join(phones)} "
        own = key if key in texts else key.rpartition("-")[0]
        place = _only_place(line, {own: texts[own]}) if own in texts else None
        if not place and key not in texts:
            place = _only_place(line, texts)
        if place:
            times[key] = recordings[place[0]][place[1] : place[1] + len(phones)]
        else:
            problems.append(Problem("no times", path, f"{key} is not there exactly once"))
    if not times:
        remedy = "Make both files with `phoneport transcribe`, from the same model and recordings"
        raise InputError("holds none of the lines of phones", path, remedy=remedy)
    return times, problems
