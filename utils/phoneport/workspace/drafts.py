"""The drafts of a folder's recordings, kept so that each is made once for a model."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import astuple, replace
from pathlib import Path

from phoneport.acoustic.drafting.draft import draft
from phoneport.acoustic.drafting.sentences import DraftWord
from phoneport.acoustic.model import AcousticModel
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Utterance
from phoneport.formats.stores.atomic import write_text
from phoneport.parallel import grouped, progress, thread_map
from phoneport.search.recordings import digest
from phoneport.workspace.suggestions import voice_of
from phoneport.workspace.timeline import Line

FORMAT, VERSION = "phoneport draft", 1
# Short recordings are drafted together, and a kill loses no more than one such batch.
BATCH_SECONDS = 20 * 60


def draft_lines(model: AcousticModel, stretches: Sequence[Utterance]) -> list[Line]:
    """Each sentence of the draft, with its voice."""
    sentences = list(draft(model, stretches)) if stretches else []
    of = {stretch.recording: stretch for stretch in stretches}
    heard = (replace(of[s.recording], start=s.start, end=s.end) for s in sentences)
    return [
        Line(s.recording, s.start, s.end, s.text, "draft", words=s.words, voice=voice)
        for s, voice in zip(sentences, thread_map(voice_of, heard), strict=True)
    ]


class Drafts:
    """One file for each recording. Its key says from what it was made."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.revision = 0
        self._known: dict[str, tuple[str, list[Line]]] = {}

    def _path(self, recording: str) -> Path:
        return self.folder / f"{digest(recording)}.json"

    def _read(self, recording: str) -> tuple[str, list[Line]]:
        """A draft can be made again, so a file that cannot be read counts as none."""
        try:
            stored = json.loads(self._path(recording).read_bytes())
            if (stored["format"], stored["version"]) != (FORMAT, VERSION):
                return "", []
            lines = []
            for start, end, rows, voice in stored["sentences"]:
                words = tuple(DraftWord(*row) for row in rows)
                text = " ".join(word.text for word in words)
                lines.append(
                    Line(recording, start, end, text, "draft", words=words, voice=(*voice,))
                )
            return stored["key"], lines
        except (OSError, ValueError, KeyError, TypeError):
            return "", []

    def _entry(self, recording: str) -> tuple[str, list[Line]]:
        if recording not in self._known:
            self._known.setdefault(recording, self._read(recording))
        return self._known[recording]

    def of(self, recording: str) -> list[Line]:
        return self._entry(recording)[1]

    def is_current(self, recording: str, key: str) -> bool:
        return self._entry(recording)[0] == key

    def _write(self, recording: str, key: str, lines: list[Line]) -> None:
        rows = [[s.start, s.end, [*map(astuple, s.words)], s.voice] for s in lines]
        stored = {"format": FORMAT, "version": VERSION, "recording": recording, "key": key}
        text = json.dumps(stored | {"sentences": rows}, ensure_ascii=False, default=float)
        write_text(self._path(recording), text)
        self._known[recording] = self._read(recording)

    def make(
        self, model: AcousticModel, keys: Mapping[str, str], gaps: Sequence[Utterance]
    ) -> None:
        """Replace the draft of each recording in `keys` by that of its `gaps`."""
        own = defaultdict(list)
        for gap in gaps:
            own[gap.recording].append(gap)
        batches = list(grouped(keys, lambda name: sum(map(duration, own[name])), BATCH_SECONDS))
        for batch in progress(batches, "batches", len(batches)):
            lines = defaultdict(list)
            for line in draft_lines(model, [gap for name in batch for gap in own[name]]):
                lines[line.recording].append(line)
            for name in batch:
                self._write(name, keys[name], lines[name])
            self.revision += 1
