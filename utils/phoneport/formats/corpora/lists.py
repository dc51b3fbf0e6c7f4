"""CSV and TSV lists of audio files and transcripts, Common Voice's among them."""

import logging
import os
from collections import Counter
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.corpus import AUDIO_SUFFIXES, Corpus, Problem, Utterance
from phoneport.formats.paths import locate, readable_name
from phoneport.formats.text.headings import HEADINGS
from phoneport.formats.text.lines import as_field, parse_channel, parse_time
from phoneport.formats.text.table import read_table, unprotect

log = logging.getLogger(__name__)

TIMES = ("start", "end", "duration")
COLUMNS = {
    "audio": (
        *("audio", "path", "file", "filename", "file_name", "file_path", "audio_file"),
        *("audio_path", "audio_filepath", "wav", "wav_filename", "recording"),
    ),
    **HEADINGS,
    **{f"{time}_ms": tuple(f"{name}_ms" for name in HEADINGS[time]) for time in TIMES},
    "channel": ("channel",),
    "id": ("id", "utt", "utterance_id", "utt_id"),
}
AUDIO_FOLDERS = ("", "clips", "audio", "wav", "wavs")


def _seconds(row: dict[str, str], time: str, path: Path, line: int) -> float | None:
    for column, units in ((time, 1), (f"{time}_ms", 1000)):
        if row.get(column):
            return parse_time(row[column], f"the {time}", path, line) / units
    return None


def _utterance(row: dict[str, str], path: Path, line: int, folders: list[Path]) -> Utterance:
    name = unprotect(row["audio"])
    found = (locate(name + suffix, folders) for suffix in ("", *AUDIO_SUFFIXES))
    if not name or (audio := next(filter(None, found), None)) is None:
        raise InputError(f"no such audio file {name!r}", path, line, "Correct the path")
    start, end = (_seconds(row, time, path, line) for time in ("start", "end"))
    if start is None and end is not None and row.keys() & {"start", "start_ms"}:
        raise InputError("the row has an end and no start", path, line, "Write 0 if that is meant")
    # Without a start, a duration only describes the file, and may be rounded.
    if end is None and start is not None:
        length = _seconds(row, "duration", path, line)
        end = None if length is None else start + length
    return Utterance(
        as_field(row.get("id", "")),
        "",
        Path(os.path.normpath(audio)) if ".." not in audio.parts else audio.resolve(),
        row.get("speaker", ""),
        tuple(unprotect(row.get("text", "")).split()) or None,
        start or 0.0,
        end,
        path,
        " ".join(unprotect(row.get("translation", "")).split()),
        parse_channel(row["channel"], path, line) if row.get("channel") else None,
    )


def _recording_names(files: set[Path]) -> dict[Path, str]:
    """The file's stem, with as much of its path as it takes to tell it from the others."""
    stems = Counter(file.stem for file in files)
    clashing = [file for file in files if stems[file.stem] > 1]
    names = {file: file.stem for file in files}
    if clashing:
        levels = zip(*(file.parent.parts for file in clashing), strict=False)
        # Files on two drives have nothing in common.
        shared = len(list(takewhile(lambda level: len(set(level)) == 1, levels)))
        bare = Counter(file.with_suffix("") for file in clashing)
        for file in clashing:
            kept = file if bare[file.with_suffix("")] > 1 else file.with_suffix("")
            names[file] = "/".join(part.strip(":\\") for part in kept.parts[shared:])
    return {file: readable_name(name) for file, name in names.items()}


def read_list(path: Path, encoding: str | None = None) -> Corpus:
    folders = [f for f in (*(path.parent / name for name in AUDIO_FOLDERS), Path()) if f.is_dir()]
    rows, problems = [], []
    for line, cells in read_table(path, COLUMNS, ["audio"], encoding):
        try:
            rows.append(_utterance(cells, path, line, folders))
        except InputError as error:
            kind = "missing audio" if error.cause.startswith("no such") else "bad times"
            problems.append(Problem.from_error(kind, error, path))
    if not rows and not problems:
        raise InputError("has a header and no rows", path, remedy="Add one row per utterance")
    names = _recording_names({row.audio for row in rows})
    rows_of = Counter(row.audio for row in dict.fromkeys(rows))
    untimed = Counter(
        (row.audio, row.channel) for row in dict.fromkeys(rows) if row.end is None and not row.start
    )
    if repeated := [audio for (audio, _), count in untimed.items() if count > 1]:
        remedy = "If they are parts of it, give their seconds in the columns start and end"
        log.warning("%s: several rows cover the whole of %s. %s", path, repeated[0].name, remedy)
    numbers: Counter[Path] = Counter()
    utterances = []
    for row in dict.fromkeys(rows):
        name = names[row.audio]
        numbers[row.audio] += 1
        key = as_field(name) + (f"-{numbers[row.audio]:04d}" if rows_of[row.audio] > 1 else "")
        utterances.append(
            replace(row, id=row.id or key, recording=name, speaker=row.speaker or name)
        )
    return Corpus(path, tuple(utterances), tuple(problems))
