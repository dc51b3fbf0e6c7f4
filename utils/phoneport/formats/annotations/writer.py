"""Writing new tiers, with the user's own, as one ELAN, Praat or subtitle file per recording."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.annotations.elan import write_elan
from phoneport.formats.annotations.links import name_key
from phoneport.formats.annotations.pairing import pair
from phoneport.formats.annotations.reader import (
    TABLE_SUFFIXES,
    TRANSCRIPT_SUFFIXES,
    read_tiers,
)
from phoneport.formats.annotations.subtitle_writer import format_subtitles
from phoneport.formats.annotations.textgrid import write_textgrid
from phoneport.formats.annotations.tiers import Tier, free_name
from phoneport.formats.audio.samples import audio_info
from phoneport.formats.corpus import AUDIO_SUFFIXES
from phoneport.formats.paths import file_name, make_output_folder, readable_name, refuse_overwriting
from phoneport.formats.stores.atomic import write_text
from phoneport.parallel import progress

log = logging.getLogger(__name__)

SUFFIXES = {"eaf": ".eaf", "textgrid": ".TextGrid", "srt": ".srt", "vtt": ".vtt"}
# These hold the new tiers alone.
SUBTITLES = ("srt", "vtt")


def transcripts_beside(audio: Mapping[str, Path]) -> dict[str, list[Path]]:
    """For each recording, the transcript files of the same name in its folder."""
    found = defaultdict(list)
    for folder in {file.parent for file in audio.values() if file.parent.is_dir()}:
        for file in sorted(folder.iterdir()):
            if file.suffix.lower() in TRANSCRIPT_SUFFIXES:
                found[folder, name_key(file.stem)].append(file)
    return {name: found[f.parent, name_key(f.stem)] for name, f in audio.items()}


def _linking(audio: Mapping[str, Path], encoding: str | None) -> dict[str, list[Path]]:
    """For each recording, the ELAN files in its folder that belong to it under any name."""
    found: dict[tuple[Path, str], list[Path]] = {}
    for folder in {file.parent for file in audio.values() if file.parent.is_dir()}:
        sounds, documents = defaultdict(list), defaultdict(list)
        for file in sorted(folder.iterdir()):
            if file.suffix.lower() == ".eaf":
                documents[readable_name(file.stem)].append(file)
            elif file.suffix.lower() in AUDIO_SUFFIXES:
                sounds[readable_name(file.stem)].append(file)
        pairs = pair(sounds, documents, encoding)
        found |= {(folder, name): pairs.own[name] + pairs.shared[name] for name in sounds}
    return {name: found.get((f.parent, readable_name(f.stem)), []) for name, f in audio.items()}


class AnnotationWriter:
    """Names and checks every output file at once, before the work that fills them."""

    def __init__(
        self,
        out: Path,
        format: str,
        audio: Mapping[str, Path],
        annotations: Iterable[tuple[str, Path]] = (),
        encoding: str | None = None,
    ) -> None:
        """`out` is a folder, or a file for one recording. `audio` gives each recording's file."""
        self.out, self.suffix, self.audio, self.encoding = out, SUFFIXES[format], audio, encoding
        self.sources = transcripts_beside(audio)
        linking = [(n, path) for n, paths in _linking(audio, encoding).items() for path in paths]
        for name, path in (*annotations, *linking):
            self.sources[name] = [*self.sources.get(name, ()), path]
        self.single = out.suffix.lower() == self.suffix.lower() and not out.is_dir()
        if self.single and len(audio) > 1:
            cause = f"is one file, and there are {len(audio)} recordings"
            raise InputError(cause, out, remedy="Give a folder as --out")
        taken: set[str] = set()
        self.paths = {}
        for name in audio:
            relative = free_name("/".join(map(file_name, name.split("/"))), taken)
            self.paths[name] = out if self.single else out / f"{relative}{self.suffix}"
        inputs = [*audio.values(), *(path for paths in self.sources.values() for path in paths)]
        refuse_overwriting(self.paths.values(), inputs)
        if not self.single:
            make_output_folder(out)

    def _source(self, recording: str) -> Path | None:
        """The user's annotation file; in the output's format if there is a choice."""
        preferred = (
            self.suffix.lower(),
            *(s for s in TRANSCRIPT_SUFFIXES if s not in TABLE_SUFFIXES),
        )
        files = [file for file in self.sources[recording] if file.is_file() and file.stat().st_size]
        return next((f for suffix in preferred for f in files if f.suffix.lower() == suffix), None)

    def _write(self, recording: str, tiers: Sequence[Tier]) -> Path:
        path, audio, source = self.paths[recording], self.audio[recording], self._source(recording)
        if self.suffix[1:] in SUBTITLES:
            write_text(path, format_subtitles(tiers, self.suffix[1:]))
            return path
        try:
            kept = read_tiers(source, audio, self.encoding) if source else []
        except InputError as error:
            log.warning("%s lacks your own tiers: %s", path, error)
            source, kept = None, []
        if self.suffix != ".eaf":
            write_textgrid(path, [*kept, *tiers], audio_info(audio).seconds)
        elif source and source.suffix.lower() == ".eaf":
            write_elan(path, tiers, audio, source, self.encoding)
        else:
            write_elan(path, [*kept, *tiers], audio)
        return path

    def write(self, tiers: Mapping[str, Sequence[Tier]]) -> list[Path]:
        """`tiers` holds the new tiers of each recording."""
        return [self._write(*item) for item in progress(tiers.items(), "Writing", len(tiers))]
