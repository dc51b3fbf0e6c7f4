"""What the page can ask for beyond searching, when a folder is open."""

import tempfile
from collections import Counter
from dataclasses import asdict
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from phoneport.api.searching import Searcher
from phoneport.formats.audio.samples import duration
from phoneport.formats.keywords.hits import Hit
from phoneport.formats.keywords.marks import marks_path
from phoneport.formats.paths import readable_name
from phoneport.phones.spelling import fold, letters
from phoneport.web.page import Page, Request, Route, zipped
from phoneport.web.spectrogram import spectrogram
from phoneport.web.word_list import Vocabulary, count_words
from phoneport.workspace.corrections import Change
from phoneport.workspace.export import export
from phoneport.workspace.timeline import Line, Stretches
from phoneport.workspace.upkeep import Upkeep

SUGGESTIONS, MOST_PROBLEMS = 10, 500


def _as_json(line: Line) -> dict[str, Any]:
    fields = ("id", "start", "end", "text", "kind", "speaker", "translation")
    words = [[w.text, float(w.start), float(w.end), float(w.confidence)] for w in line.words]
    return {name: getattr(line, name) for name in fields} | {"words": words}


class FolderPage(Page):
    def __init__(self, upkeep: Upkeep) -> None:
        self.upkeep, self.space = upkeep, upkeep.space
        self._keep_marks_in(marks_path(upkeep.index))
        self._counted = lru_cache(1)(lambda *revisions: count_words(self.space.all_lines()))

    @property
    def searcher(self) -> Searcher:
        return self.upkeep.current_searcher()

    def routes(self) -> dict[str, Route]:
        return super().routes() | {
            "GET /api/status": lambda _: self.status(),
            "GET /api/sentences": self.sentences,
            "GET /api/spectrogram": lambda request: spectrogram(self._stretch(request)),
            "GET /api/suggestions": lambda _: self.suggestions(),
            "POST /api/correct": self.correct,
            "POST /api/learn": lambda _: self.upkeep.jobs.start(self.upkeep.learn),
            "POST /api/export-sentences": self.export_sentences,
        }

    def _file(self, recording: str) -> Path:
        return self.space.whole(recording).audio

    def _sentences(self, hits: list[Hit]) -> list[Line | None]:
        of = cache(lambda recording: Stretches(self.space.lines(recording)))

        def around(hit: Hit) -> Line | None:
            lines = (line for line in of(hit.recording).within(hit.start, hit.end) if line.text)
            return max(
                lines, key=lambda x: min(x.end, hit.end) - max(x.start, hit.start), default=None
            )

        return [around(hit) for hit in hits]

    def describe(self) -> dict[str, Any]:
        whole, lines = self.space.recordings.whole, list(self.space.all_lines(drafts=False))
        typed = Counter(letter for line in lines for letter in letters(fold(line.text)))
        return {
            "name": readable_name(self.space.folder.resolve().name),
            "work": readable_name(str(self.space.work)),
            "recordings": list(whole),
            "seconds": sum(map(duration, whole.values())),
            "examples": True,
            "speakers": sorted({line.speaker for line in lines} - {""}),
            "letters": sorted(
                letter for letter, _ in typed.most_common(80) if not letter.isascii()
            ),
        }

    def _vocabulary(self) -> Vocabulary:
        return self._counted(self.space.drafts.revision, self.space.corrections.revision)

    def status(self) -> dict[str, Any]:
        """The page asks again for what `drafts` or `corrections` count, when they change."""
        upkeep, space, problems = self.upkeep, self.space, self.upkeep.problems
        made = [c for name in space.recordings.whole for c in space.corrections.of(name)]
        lengths = [c.end - c.start for c in made if c.checked and c.text]
        return upkeep.jobs.status() | {
            "drafts": space.drafts.revision,
            "corrections": space.corrections.revision,
            "corrected": {"sentences": len(lengths), "seconds": sum(lengths)},
            "report": space.record.report,
            "problem_count": len(problems),
            "problems": [
                {"kind": p.kind, "file": self._shown(p.path), "detail": p.detail}
                for p in problems[:MOST_PROBLEMS]
            ],
        }

    def _shown(self, path: Path) -> str:
        inside = self.space.folder in path.parents
        return readable_name(str(path.relative_to(self.space.folder) if inside else path))

    def sentences(self, request: Request) -> dict[str, Any]:
        name = request["recording"]
        seconds = duration(self.space.whole(name))
        return {"seconds": seconds, "sentences": [*map(_as_json, self.space.lines(name))]}

    def suggestions(self) -> list[dict[str, Any]]:
        return [
            asdict(found) | {"line": _as_json(found.line), "recording": found.line.recording}
            for found in self.space.suggestions(SUGGESTIONS)
        ]

    def correct(self, request: Request) -> None:
        """A page names its work folder, since another folder may have taken over its port."""
        if request["work"] != readable_name(str(self.space.work)):
            raise OSError(f"this page belongs to {request['work']}, and another folder is open now")
        self.space.save(Change.from_json(request))

    def export_sentences(self, request: Request) -> bytes:
        """The file of one `recording`, or without one a ZIP file of all."""
        name = request.get("recording")
        names = [self.space.whole(name).recording] if name else self.space.recordings.whole
        with tempfile.TemporaryDirectory() as folder:
            files = export(self.space, names, Path(folder), request["format"])
            return files[0].read_bytes() if name else zipped(files, Path(folder))
