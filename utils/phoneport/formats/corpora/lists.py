"""CSV and TSV lists of audio files and transcripts, Common Voice's among them."""

import logging
import os
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.corpus import AUDIO_SUFFIXES, Corpus, Problem, Utterance
from phoneport.formats.paths import locate, readable_name
from phoneport.formats.text.lines import as_field, parse_number
from phoneport.formats.text.table import read_table, unprotect

log = logging.getLogger(__name__)

COLUMNS = {
    "audio": (
        *("audio", "path", "file", "filename", "file_name", "file_path", "audio_file"),
        *("audio_path", "audio_filepath", "wav", "wav_filename", "recording"),
    ),
    "text": ("text", "sentence", "transcript", "transcription"),
    "speaker": ("speaker", "speaker_id", "client_id", "participant"),
    "start": ("start", "begin", "start_time", "begin_time", "begin_time_ss.msec", "tmin"),
    "end": ("end", "stop", "end_time", "end_time_ss.msec", "tmax"),
    "duration": ("duration", "dur"),
    "id": ("id", "utt", "utterance_id", "utt_id"),
}
AUDIO_FOLDERS = ("", "clips", "audio", "wav", "wavs")


def _seconds(cell: str, what: str, path: Path, line: int) -> float:
    """Seconds, or `[h:]mm:ss`."""
    parts = cell.split(":") if re.fullmatch(r"(\d+:){1,2}[\d.,]+", cell) else [cell]
    return float(sum(60**i * parse_number(p, what, path, line) for i, p in enumerate(parts[::-1])))


def _utterance(row: dict[str, str], path: Path, line: int, folders: list[Path]) -> Utterance:
    name = unprotect(row["audio"])
    found = (locate(name + suffix, folders) for suffix in ("", *AUDIO_SUFFIXES))
    if not name or (audio := next(filter(None, found), None)) is None:
        raise InputError(f"no such audio file {name!r}", path, line, "Correct the path")
    start = _seconds(row["start"], "the start", path, line) if row.get("start") else 0.0
    end = _seconds(row["end"], "the end", path, line) if row.get("end") else None
    # Without a start, a duration only describes the file, and may be rounded.
    if end is None and row.get("start") and row.get("duration"):
        end = start + _seconds(row["duration"], "the duration", path, line)
    return Utterance(
        as_field(row.get("id", "")),
        "",
        Path(os.path.normpath(audio)) if ".." not in audio.parts else audio.resolve(),
        row.get("speaker", ""),
        tuple(unprotect(row.get("text", "")).split()) or None,
        start,
        end,
        path,
    )


def _recording_names(files: set[Path]) -> dict[Path, str]:
    """The file's stem, with as much of its path as it takes to tell it from the others."""
    stems = Counter(file.stem for file in files)
    clashing = [file for file in files if stems[file.stem] > 1]
    names = {file: file.stem for file in files}
    if clashing:
        root = os.path.commonpath([file.parent for file in clashing])
        bare = Counter(file.with_suffix("") for file in clashing)
        for file in clashing:
            kept = file if bare[file.with_suffix("")] > 1 else file.with_suffix("")
            names[file] = kept.relative_to(root).as_posix()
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
    untimed = Counter(row.audio for row in dict.fromkeys(rows) if row.end is None and not row.start)
    if repeated := [audio for audio, count in untimed.items() if count > 1]:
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
