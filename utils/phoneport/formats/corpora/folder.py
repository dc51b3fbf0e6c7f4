"""Folders of recordings, with transcripts in files beside them."""

import logging
from collections.abc import Sequence
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.annotations.pairing import pair
from phoneport.formats.annotations.reader import TABLE_SUFFIXES, TEXT_SUFFIXES, TRANSCRIPT_SUFFIXES
from phoneport.formats.corpora.files import (
    NOT_A_TRANSCRIPT,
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


def _name_orphans(orphans: Sequence[Path], all_transcribed: bool) -> list[Problem]:
    orphans = [file for file in orphans if not NOT_A_TRANSCRIPT.search(file.name)]
    lists = [file for file in orphans if file.suffix.lower() in TABLE_SUFFIXES]
    if lists and not all_transcribed:
        names = ", ".join(map(str, lists[:5]))
        log.info("Not read: %s. If a list holds the transcripts, give it as the corpus", names)
    detail = "has no recording of the same name"
    return [Problem("missing audio", file, detail) for file in orphans if file not in lists]


def read_folder(
    path: Path, tiers: Sequence[str] = (), encoding: str | None = None, transcripts: bool = True
) -> Corpus:
    """A folder and its subfolders, or one audio file. A recording is named by its path in it."""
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
    with_text = [name for name in audio if pairs.own[name]]
    if not path.is_dir():
        files = [file for file in files if file.name.startswith(f"{path.stem}.")]
        files = [file for file in files if file.suffix.lower() not in AUDIO_SUFFIXES]
    problems += name_unread(files, folder, audio, with_text if transcripts else None)
    if not audio:
        raise InputError("holds no audio files and no wav.scp", path, remedy="Check the path")
    if transcripts and path.is_dir():
        problems += _name_orphans(pairs.orphans, len(with_text) == len(audio))
    utterances, annotations = [], []
    used_tiers: set[str] = set()
    for name, (file, *others) in sorted(audio.items()):
        detail = f"has the same name as {file.name}, which is used. Rename it if it is different"
        problems += [Problem("duplicate recording", other, detail) for other in others]
        texts = pairs.own[name]
        plain = (*TEXT_SUFFIXES, *TABLE_SUFFIXES)
        annotated = [f for f in (*texts, *pairs.shared[name]) if f.suffix.lower() not in plain]
        annotations += [(name, annotation.absolute()) for annotation in annotated[:1]]
        whole = Utterance(as_field(name), name, file.absolute(), name)
        found = transcribed(whole, texts if transcripts else [], tiers, encoding, used_tiers)
        if isinstance(found, Problem):
            problems.append(found)
        else:
            utterances += found
    if used_tiers and not tiers:
        log.info("Reading the tiers %s (--tier chooses others)", ", ".join(sorted(used_tiers)))
    return Corpus(path, tuple(utterances), tuple(problems), tuple(annotations))
