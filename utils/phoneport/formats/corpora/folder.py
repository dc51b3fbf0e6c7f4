"""Folders of recordings, with transcripts in files beside them."""

import logging
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from phoneport.errors import InputError
from phoneport.formats.annotations.pairing import Pairs, pair
from phoneport.formats.annotations.reader import TABLE_SUFFIXES, TEXT_SUFFIXES, TRANSCRIPT_SUFFIXES
from phoneport.formats.corpora.files import (
    LEFTOVERS,
    NOT_A_TRANSCRIPT,
    OTHER_RECORDINGS,
    by_name,
    find_recordings,
    name_unread,
    walk,
)
from phoneport.formats.corpora.transcripts import transcribed
from phoneport.formats.corpus import AUDIO_SUFFIXES, Corpus, Problem, Utterance
from phoneport.formats.paths import readable_name
from phoneport.formats.text.lines import as_field

log = logging.getLogger(__name__)
_NAMED_AS_RECORDINGS = OTHER_RECORDINGS | LEFTOVERS


def _name_orphans(orphans: Sequence[Path], all_transcribed: bool) -> list[Problem]:
    orphans = [file for file in orphans if not NOT_A_TRANSCRIPT.search(file.name)]
    lists = [file for file in orphans if file.suffix.lower() in TABLE_SUFFIXES]
    if lists and not all_transcribed:
        names = ", ".join(map(str, lists[:5]))
        log.info("Not read: %s. If a list holds the transcripts, give it as the corpus", names)
    detail = "has no recording of the same name"
    return [Problem("missing audio", file, detail) for file in orphans if file not in lists]


class _Files(NamedTuple):
    """`others` may be transcripts in formats that are not read."""

    folder: Path
    audio: dict[str, list[Path]]
    pairs: Pairs
    others: list[Path]
    problems: list[Problem]


def _list_files(path: Path, encoding: str | None) -> _Files:
    problems: list[Problem] = []
    if path.is_dir():
        folder, files = path, list(walk(path, problems))
        audio = around = find_recordings(files, folder)
    else:
        folder, files = path.parent, sorted(f for f in path.parent.glob("[!.]*") if f.is_file())
        audio = {readable_name(path.stem): [path]}
        # The other recordings there keep their own transcripts.
        around = by_name(files, folder, AUDIO_SUFFIXES) | audio
    pairs = pair(around, by_name(files, folder, TRANSCRIPT_SUFFIXES), encoding)
    if not path.is_dir():
        files = [file for file in files if file.name.startswith(f"{path.stem}.")]
        files = [file for file in files if file.suffix.lower() not in AUDIO_SUFFIXES]
    name_unread(files, folder, audio, None)
    if not audio:
        raise InputError("holds no audio files and no wav.scp", path, remedy="Check the path")
    others = [file for file in files if file.suffix.lower() not in _NAMED_AS_RECORDINGS]
    return _Files(folder, audio, pairs, others, problems)


class Folder:
    """A folder and its subfolders, or one audio file. A recording is named by its path in it.

    The files are listed and paired once, however often they are read.
    """

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self._path, self._encoding = path, encoding

    @cached_property
    def _files(self) -> _Files:
        return _list_files(self._path, self._encoding)

    def _unread_transcripts(self) -> list[Problem]:
        folder, audio, pairs, others, _ = self._files
        with_text = [name for name in audio if pairs.own[name]]
        problems = name_unread(others, folder, audio, with_text)
        if self._path.is_dir():
            problems += _name_orphans(pairs.orphans, len(with_text) == len(audio))
        return problems

    def read(self, tiers: Sequence[str] = (), transcripts: bool = True) -> Corpus:
        _, audio, pairs, _, unlisted = self._files
        problems = [*unlisted, *(self._unread_transcripts() if transcripts else ())]
        utterances, annotations, used_tiers = [], [], set[str]()
        for name, (file, *others) in sorted(audio.items()):
            detail = (
                f"has the same name as {file.name}, which is used. Rename it if it is different"
            )
            problems += [Problem("duplicate recording", other, detail) for other in others]
            texts, shared = pairs.own[name], pairs.shared[name]
            plain = (*TEXT_SUFFIXES, *TABLE_SUFFIXES)
            annotated = [f for f in (*texts, *shared) if f.suffix.lower() not in plain]
            annotations += [(name, annotation.absolute()) for annotation in annotated[:1]]
            whole = Utterance(as_field(name), name, file.absolute(), name)
            texts = texts if transcripts else []
            found = transcribed(whole, texts, tiers, self._encoding, used_tiers)
            if isinstance(found, Problem):
                problems.append(found)
            else:
                utterances += found
        if used_tiers and not tiers:
            log.info("Reading the tiers %s (--tier chooses others)", ", ".join(sorted(used_tiers)))
        return Corpus(self._path, tuple(utterances), tuple(problems), tuple(annotations))


def read_folder(
    path: Path, tiers: Sequence[str] = (), encoding: str | None = None, transcripts: bool = True
) -> Corpus:
    return Folder(path, encoding).read(tiers, transcripts)
