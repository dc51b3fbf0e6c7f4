"""Folders of recordings, with transcripts in files beside them."""

import logging
import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath

from phoneport.errors import InputError
from phoneport.formats.annotations.elan import linked_media
from phoneport.formats.annotations.reader import (
    ANNOTATION_SUFFIXES,
    TRANSCRIPT_SUFFIXES,
    read_tiers,
)
from phoneport.formats.annotations.tiers import Interval, Tier, choose_tiers, join_words
from phoneport.formats.corpus import AUDIO_SUFFIXES, Corpus, Problem, Utterance
from phoneport.formats.paths import OUTPUT_MARKER, readable_name
from phoneport.formats.text.lines import as_field, clean, parse_number, read_lines

log = logging.getLogger(__name__)

NOT_A_TRANSCRIPT = re.compile(r"readme|licen[cs]e|notes|lexicon|dict|keywords|spelling", re.I)
AUDACITY_LABEL = re.compile(r"(\d+(?:[.,]\d+)?)\t(\d+(?:[.,]\d+)?)(?:\t(.*))?")
# Audacity follows a label with its frequencies if it was made in a spectrogram.
AUDACITY_FREQUENCIES = re.compile(r"\\\t[-\d.,]+\t[-\d.,]+")


def _walk(folder: Path, problems: list[Problem]) -> Iterator[Path]:
    def unreadable(error: OSError) -> None:
        problems.append(Problem("unreadable folder", Path(error.filename), str(error.strerror)))

    seen = set()
    for parent, folders, files in os.walk(folder, onerror=unreadable, followlinks=True):
        if (real := os.path.realpath(parent)) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(f for f in folders if not f.startswith(".") and f != "__MACOSX")
        for output in [f for f in folders if os.path.exists(Path(parent, f, OUTPUT_MARKER))]:
            log.info("Skipping %s, which phoneport wrote", Path(parent, output))
            folders.remove(output)
        yield from (Path(parent, name) for name in sorted(files) if not name.startswith("."))


def _by_name(files: list[Path], folder: Path, suffixes: Sequence[str]) -> dict[str, list[Path]]:
    """The files with these suffixes, best first, by their path without the suffix."""
    groups = defaultdict(list)
    for suffix in suffixes:
        for file in (file for file in files if file.suffix.lower() == suffix):
            name = file.relative_to(folder).with_suffix("")
            if name.suffix.lower() in AUDIO_SUFFIXES and suffix not in AUDIO_SUFFIXES:
                name = name.with_suffix("")  # story.wav.txt
            groups[readable_name(name.as_posix())].append(file)
    return groups


def _pair(
    audio: dict[str, list[Path]], texts: dict[str, list[Path]], encoding: str | None
) -> tuple[dict[str, list[Path]], list[Path]]:
    """Each recording's transcript files, and the files that belong to no recording."""
    paired = {name: list(texts.get(name, ())) for name in audio}
    by_case = {name.casefold(): name for name in audio}
    by_stem = defaultdict(list)
    for name in audio:
        by_stem[PurePosixPath(name).name].append(name)
    orphans = []
    for name, files in ((name, files) for name, files in texts.items() if name not in audio):
        for file in files:
            stems = [PurePosixPath(name).name]
            if file.suffix.lower() == ".eaf":
                with suppress(InputError):
                    stems = [PurePosixPath(m).stem for m in linked_media(file, encoding)] + stems
            # Many keep audio and transcripts in separate folders: a unique name is enough.
            unique = (by_stem[stem][0] for stem in stems if len(by_stem.get(stem, ())) == 1)
            if owner := by_case.get(name.casefold()) or next(unique, None):
                paired[owner].append(file)
            elif not NOT_A_TRANSCRIPT.search(file.name):
                orphans.append(file)
    return paired, orphans


def _from_tiers(whole: Utterance, tiers: Sequence[Tier]) -> list[Utterance]:
    spoken = sorted(
        (interval, tier.speaker or f"{whole.recording}:{clean(tier.name)}")
        for tier in tiers
        for interval in join_words(tier.intervals)
    )
    return [
        replace(
            whole,
            id=f"{whole.id}-{number:04d}",
            speaker=speaker,
            words=tuple(clean(interval.text).split()),
            start=interval.start,
            end=interval.end,
        )
        for number, (interval, speaker) in enumerate(spoken, 1)
    ]


def _from_plain_text(whole: Utterance, file: Path, encoding: str | None) -> list[Utterance]:
    lines = {n: x for n, x in read_lines(file, encoding) if not AUDACITY_FREQUENCIES.fullmatch(x)}
    labels = {n: match for n, line in lines.items() if (match := AUDACITY_LABEL.fullmatch(line))}
    # Whole numbers alone may as well be chapters and verses.
    if lines and all((m[1] + m[2]).isdecimal() for m in labels.values()):
        # Clips are short, so those of one subfolder are pooled as one speaker.
        speaker = whole.recording.rpartition("/")[0] or whole.speaker
        return [replace(whole, speaker=speaker, words=tuple(" ".join(lines.values()).split()))]
    if others := lines.keys() - labels.keys():
        remedy = "Write the start, the end and the text, with tabs between them"
        raise InputError("is not a label, as other lines are", file, min(others), remedy)
    intervals = (
        Interval(parse_number(m[1], "a start", file), parse_number(m[2], "an end", file), m[3])
        for m in labels.values()
        if m[3]
    )
    return _from_tiers(whole, [Tier("labels", tuple(intervals))])


def _transcribed(
    whole: Utterance,
    files: list[Path],
    patterns: Sequence[str],
    encoding: str | None,
    used_tiers: set[str],
) -> list[Utterance] | Problem:
    """The utterances in the first of `files` that has any."""
    for file in files:
        try:
            if file.suffix.lower() not in ANNOTATION_SUFFIXES:
                found = _from_plain_text(whole, file, encoding)
            elif file.stat().st_size:
                tiers = choose_tiers(read_tiers(file, whole.audio, encoding), patterns, file)
                used_tiers.update(tier.name for tier in tiers)
                found = _from_tiers(whole, tiers)
            else:
                continue
        except InputError as error:
            return Problem.from_error("unreadable transcript", error, file)
        except OSError as error:
            return Problem("unreadable transcript", file, str(error.strerror))
        if found:
            for other in (f for f in files if f != file and f.suffix == file.suffix):
                log.warning("%s is not read: %s transcribes the same recording", other, file)
            return [replace(utterance, source=file) for utterance in found]
    return Problem("empty transcript", files[0], "holds no transcript") if files else [whole]


def read_folder(
    path: Path, tiers: Sequence[str] = (), encoding: str | None = None, transcripts: bool = True
) -> Corpus:
    """A folder and its subfolders, or one audio file. A recording is named by its path in it."""
    problems: list[Problem] = []
    if path.is_dir():
        folder, files = path, list(_walk(path, problems))
        audio = _by_name(files, folder, AUDIO_SUFFIXES)
    else:
        folder, files = path.parent, sorted(path.parent.glob("[!.]*"))
        audio = {readable_name(path.stem): [path]}
    if not audio:
        raise InputError("holds no audio files and no wav.scp", path, remedy="Check the path")
    paired, orphans = _pair(audio, _by_name(files, folder, TRANSCRIPT_SUFFIXES), encoding)
    if transcripts and path.is_dir():
        problems += [
            Problem("missing audio", f, "has no recording of the same name") for f in orphans
        ]
    utterances, annotations = [], []
    used_tiers: set[str] = set()
    for name, (file, *others) in sorted(audio.items()):
        detail = f"has the same name as {file.name}, which is used. Rename it if it is different"
        problems += [Problem("duplicate recording", other, detail) for other in others]
        annotated = (f for f in paired[name] if f.suffix.lower() in ANNOTATION_SUFFIXES)
        if (annotation := next(annotated, None)) is not None:
            annotations.append((name, annotation.absolute()))
        whole = Utterance(as_field(name), name, file.absolute(), name)
        found = _transcribed(
            whole, paired[name] if transcripts else [], tiers, encoding, used_tiers
        )
        if isinstance(found, Problem):
            problems.append(found)
        else:
            utterances += found
    if used_tiers and not tiers:
        log.info("Reading the tiers %s (--tier chooses others)", ", ".join(sorted(used_tiers)))
    lists = [f for f in files if f.parent == path and f.suffix.lower() in (".tsv", ".csv")]
    if transcripts and lists and not any(paired.values()):
        log.info("If a list such as %s holds the transcripts, give it as the corpus", lists[-1])
    return Corpus(path, tuple(utterances), tuple(problems), tuple(annotations))
