"""Kaldi data directories."""

import hashlib
import logging
import os
import shutil
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Corpus, Problem, Utterance
from phoneport.formats.paths import locate
from phoneport.formats.stores.atomic import write_text
from phoneport.formats.text.lines import as_field, as_fields, parse_time, read_lines

log = logging.getLogger(__name__)

Table = dict[str, tuple[int, str]]
# The recording, start, end and channel.
Segment = tuple[str, float, float | None, int | None]
TRANSLATIONS = ("translations.txt", "translation.txt", "translations", "translation")
CHANNELS = {"A": 0, "B": 1} | {str(number): number for number in range(256)}


def _read_table(path: Path, encoding: str | None, problems: list[Problem]) -> Table:
    """key -> (line number, rest of the line). A key with two different values gets neither."""
    table: Table = {}
    doubtful = set()
    for number, line in read_lines(path, encoding) if path.exists() else ():
        key, value = (*line.split(None, 1), "")[:2]
        if table.setdefault(key, (number, value))[1] != value:
            detail = f"line {number}: {key} is also on line {table[key][0]}. Keep one of them"
            problems.append(Problem("duplicate id", path, detail))
            doubtful.add(key)
    return {key: entry for key, entry in table.items() if key not in doubtful}


def _run_pipe(command: str, table: Path, line: int) -> Path:
    """Keep the command's output in the user's cache, where an index can go on finding it."""
    if not shutil.which("bash"):
        raise InputError("its command needs bash", table, line, "Name an audio file instead")
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "phoneport" / "pipes"
    cache.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=cache) as folder:
        output = Path(folder) / "output"
        with output.open("w+b") as file:
            done = subprocess.run(
                ["bash", "-o", "pipefail", "-c", command],
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=subprocess.PIPE,
            )
            file.seek(0)
            audio = cache / f"{hashlib.file_digest(file, 'sha256').hexdigest()}.wav"
        if done.returncode:
            said = done.stderr.decode(errors="replace").strip()[-200:]
            raise InputError(
                f"the command ended with status {done.returncode}: {said}", table, line
            )
        if not audio.exists():
            output.replace(audio)
    return audio


def _find_audio(
    folder: Path, table: Table, allow_pipes: bool, problems: list[Problem]
) -> dict[str, Path]:
    scp, audio = folder / "wav.scp", {}
    # Kaldi resolves paths from the recipe's folder, usually two levels above the data directory.
    bases = [folder, Path(), *folder.absolute().parents[:3]]
    for key, (line, value) in table.items():
        if value.endswith("|") and not allow_pipes:
            remedy = "If you trust the file, pass --allow-pipes"
            raise InputError(f"the audio of {key} is a shell command", scp, line, remedy)
        try:
            if value.endswith("|"):
                audio[key] = _run_pipe(value[:-1], scp, line)
            elif found := locate(value, bases) or locate(value.strip("\"'"), bases):
                audio[key] = found
            else:
                raise InputError(f"{key}: no such file {value!r}", scp, line, "Correct the path")
        except InputError as error:
            problems.append(Problem.from_error("missing audio", error, scp))
    return audio


def _parse_segment(path: Path, line: int, value: str, recordings: Table) -> Segment:
    fields = value.split()
    if len(fields) not in (3, 4):
        raise InputError("is not a segment", path, line, "Write: utterance recording start end")
    if fields[0] not in recordings:
        raise InputError(f"recording {fields[0]} is not in wav.scp", path, line, "Add it")
    start = parse_time(fields[1], "the start", path, line)
    end = parse_time(fields[2], "the end", path, line)
    channel = None
    if fields[3:] and (channel := CHANNELS.get(fields[3].upper())) is None:
        raise InputError(f"the channel is {fields[3][:40]!r}", path, line, "Count it from 0")
    return fields[0], start, None if end == -1 else end, channel


def _read_translations(folder: Path, encoding: str | None) -> dict[str, str]:
    """By utterance. One table above several directories may serve them all."""
    places = (base / name for base in (folder, folder.absolute().parent) for name in TRANSLATIONS)
    if (path := next((place for place in places if place.is_file()), None)) is None:
        return {}
    try:
        return {key: value for key, (_, value) in _read_table(path, encoding, []).items()}
    except InputError as error:
        log.warning("The translations are left out: %s", error)
        return {}


def read_kaldi_dir(folder: Path, encoding: str | None = None, allow_pipes: bool = False) -> Corpus:
    """Tables may be unsorted, and only wav.scp must exist. The audio is found but not opened."""
    if not (folder / "wav.scp").is_file():
        raise InputError("is not a Kaldi data directory: it has no wav.scp", folder)
    problems: list[Problem] = []
    # Notepad adds an ending.
    text_file, speaker_file = (
        next(filter(Path.is_file, (folder / name, folder / f"{name}.txt")), folder / name)
        for name in ("text", "utt2spk")
    )
    recordings, text, speakers, segments = (
        _read_table(path, encoding, problems)
        for path in (folder / "wav.scp", text_file, speaker_file, folder / "segments")
    )
    audio = _find_audio(folder, recordings, allow_pipes, problems)
    translations = _read_translations(folder, encoding)
    spans: dict[str, Segment] = {}
    if not segments:
        spans = {key: (key, 0.0, None, None) for key in recordings}
    for key, (line, value) in segments.items():
        try:
            spans[key] = _parse_segment(folder / "segments", line, value, recordings)
        except InputError as error:
            problems.append(Problem.from_error("bad times", error, folder))
    for key, (line, _) in text.items():
        if key not in spans and key not in segments:
            detail = f"line {line}: {key} is not in {'segments' if segments else 'wav.scp'}"
            problems.append(Problem("missing audio", text_file, detail))
    if speakers and (unnamed := sorted(spans.keys() - speakers.keys())):
        message = "%s gives no speaker for %d utterance(s), such as %s. Write: utterance speaker"
        log.warning(message, speaker_file, len(unnamed), unnamed[0])
    utterances = tuple(
        Utterance(
            key,
            recording,
            audio[recording],
            speakers.get(key, (0, ""))[1] or recording,
            tuple(text[key][1].split()) if key in text else None,
            start,
            end,
            text_file if key in text else None,
            translations.get(key, ""),
            channel,
        )
        for key, (recording, start, end, channel) in sorted(spans.items())
        if recording in audio
    )
    return Corpus(folder, utterances, tuple(problems))


def write_kaldi_dir(folder: Path, utterances: Iterable[Utterance]) -> None:
    """Write the tables, sorted as Kaldi wants them. Other files in `folder` stay."""
    ordered = sorted(utterances, key=lambda utterance: utterance.id)
    names = as_fields(utterance.recording for utterance in ordered)
    by_speaker = defaultdict(list)
    for utterance in ordered:
        by_speaker[as_field(utterance.speaker)].append(utterance.id)
    tables = {
        "text": {u.id: " ".join(u.words) for u in ordered if u.words is not None},
        "utt2spk": {u.id: as_field(u.speaker) for u in ordered},
        "spk2utt": {speaker: " ".join(keys) for speaker, keys in by_speaker.items()},
        "utt2dur": {u.id: f"{duration(u):.3f}" for u in ordered},
        "segments": {},
        "wav.scp": {names[u.recording]: str(u.audio.absolute()) for u in ordered},
    }
    if any(
        (u.id, u.start, u.end, u.channel) != (names[u.recording], 0, None, None) for u in ordered
    ):
        tables["segments"] = {
            u.id: f"{names[u.recording]} {u.start:.4f} {u.start + duration(u):.4f}"
            + ("" if u.channel is None else f" {u.channel}")
            for u in ordered
        }
    if translated := {u.id: " ".join(u.translation.split()) for u in ordered if u.translation}:
        tables[TRANSLATIONS[0]] = translated
    # wav.scp goes first and comes back last, so a half-written directory is not a corpus.
    (folder / "wav.scp").unlink(missing_ok=True)
    for name, table in tables.items():
        if table or name == "wav.scp":
            write_text(folder / name, "".join(f"{k} {v}\n" for k, v in sorted(table.items())))
        else:
            (folder / name).unlink(missing_ok=True)
