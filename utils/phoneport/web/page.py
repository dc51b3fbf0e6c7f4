"""What the page can ask for, as plain JSON values in and out."""

import io
import math
import tempfile
import threading
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from phoneport.api.searching import Searcher
from phoneport.errors import InputError
from phoneport.formats.audio.samples import audio_info, wav_bytes
from phoneport.formats.corpus import Utterance
from phoneport.formats.keywords.hits import Hit, format_hits
from phoneport.formats.keywords.marks import Mark, marks_path, read_marks, write_marks
from phoneport.formats.paths import readable_name
from phoneport.formats.text.lines import clean
from phoneport.web.concordance import in_context
from phoneport.web.results import as_heard, search_options, speaker_names, verdict, with_marked
from phoneport.web.word_list import Vocabulary, WordList
from phoneport.workspace.recordings import natural
from phoneport.workspace.timeline import Line

MAX_STRETCH_SECONDS = 120
WEAK_HITS = 100
DETAILS: dict[str, Any] = {
    "source": "audio",
    "speaker": "",
    "sentence": "",
    "translation": "",
    "channel": 1,
}
Request = Mapping[str, Any]
# Returns bytes, or a JSON value.
Route = Callable[[Request], Any]


def _number(value: Any) -> float:
    if not math.isfinite(number := float(value)):
        raise ValueError(value)
    return number


def zipped(files: Iterable[Path], folder: Path) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for file in files:
            archive.write(file, file.relative_to(folder))
    return packed.getvalue()


class Page:
    """Searching one index, as `serve` does."""

    def __init__(self, searcher: Searcher, marks: Path | None = None) -> None:
        self._searcher = searcher
        self._keep_marks_in(marks or marks_path(searcher.path))

    def _keep_marks_in(self, path: Path) -> None:
        self.marks_path, self.word_list = path, WordList(path)
        self._marking, self._searching = threading.Lock(), threading.Lock()
        self._marks()  # A damaged file is refused at the start, and never written over.

    @property
    def searcher(self) -> Searcher:
        return self._searcher

    def routes(self) -> dict[str, Route]:
        return {
            "GET /api/index": lambda _: self.describe(),
            "GET /api/length": self.length,
            "GET /api/audio": self.audio,
            "GET /api/words": self.words,
            "POST /api/words": lambda request: self.word_list.write(request["words"]),
            "POST /api/search": self.search,
            "POST /api/mark": self.mark,
            "POST /api/export": self.export,
        }

    def _marks(self) -> list[Mark]:
        return read_marks(self.marks_path) if self.marks_path.exists() else []

    def _file(self, recording: str) -> Path:
        """Audio is only ever named by its recording in the index, never by a path."""
        if recording not in self.searcher.recordings:
            raise InputError(f"the index has no recording {recording!r}")
        return self.searcher.recordings[recording]

    def _stretch(self, request: Request) -> Utterance:
        name, start, end = request["recording"], _number(request["start"]), _number(request["end"])
        if not 0 <= start < end <= start + MAX_STRETCH_SECONDS:
            raise InputError(f"choose up to {MAX_STRETCH_SECONDS} s from inside the recording")
        return Utterance(name, name, self._file(name), name, None, start, end)

    def _hit(self, sent: Request) -> Hit:
        where, confidence = self._stretch(sent), sent.get("confidence")
        return Hit(
            clean(sent["keyword"]),
            where.recording,
            where.start,
            _number(sent["end"]),
            _number(sent["score"]),
            None if confidence is None else _number(confidence),
            bool(sent.get("decision", True)),
            **{name: type(usual)(sent.get(name, usual)) for name, usual in DETAILS.items()},
        )

    def describe(self) -> dict[str, Any]:
        return {
            "name": readable_name(self.searcher.path.resolve().name),
            "recordings": sorted(self.searcher.recordings, key=natural),
            "seconds": self.searcher.seconds,
            "examples": self.searcher.takes_examples,
            "speakers": sorted(set(speaker_names(self.searcher).values()), key=natural),
            "letters": [],
        }

    def length(self, request: Request) -> float:
        return audio_info(self._file(request["recording"])).seconds

    def audio(self, request: Request) -> bytes:
        return wav_bytes(self._stretch(request))

    def _vocabulary(self) -> Vocabulary:
        return {}

    def words(self, request: Request) -> dict[str, Any]:
        return self.word_list.table(self._marks(), self._vocabulary(), request.get("holding", ""))

    def _sentences(self, hits: list[Hit]) -> list[Line | None]:
        """Those of the index, which does not say where they start and end."""
        who = defaultdict(str, speaker_names(self.searcher))
        return [
            Line(
                h.recording,
                h.start,
                h.end,
                h.sentence,
                "transcribed",
                who[h.speaker],
                h.translation,
            )
            if h.sentence
            else None
            for h in hits
        ]

    def search(self, request: Request) -> dict[str, Any]:
        keyword, searcher = " ".join(clean(request.get("keyword", "")).split()), self.searcher
        options = search_options(searcher, request)
        with self._searching:
            if "example" in request:
                example = self._stretch(request["example"])
                title = name = keyword or f"{example.recording} at {example.start:.2f} s"
                where = example.audio, example.start, example.end
                hits, note = searcher.search_example(*where, name=name, **options), ""
            else:
                hits, name = searcher.search(keyword, **options), keyword
                title, note = as_heard(searcher, keyword)
        marks = [mark for mark in self._marks() if mark.keyword.casefold() == name.casefold()]
        listed = hits[: sum(hit.decision for hit in hits) + WEAK_HITS]
        listed = with_marked(listed, marks, searcher, options)
        return {
            "title": title,
            "spelled": bool(keyword),
            "note": note,
            "more": 2 * len(hits) if len(hits) == options["limit"] and hits[-1].decision else 0,
            "hits": [
                asdict(hit) | {"right": verdict(marks, hit), "context": in_context(hit, line)}
                for hit, line in zip(listed, self._sentences(listed), strict=True)
            ],
        }

    def mark(self, request: Request) -> None:
        """`right` is true, false, or null to take a mark back."""
        hit, right = self._hit(request["hit"]), request["right"]
        audio = str(self._file(hit.recording))
        with self._marking:
            marks = [mark for mark in self._marks() if not mark.covers(hit)]
            if right is not None:
                place = (hit.recording, audio, hit.start, hit.end)
                spelled = bool(request.get("spelled", True))
                marks.append(Mark(hit.keyword, *place, hit.score, bool(right), spelled))
            write_marks(self.marks_path, marks)

    def export(self, request: Request) -> bytes:
        """A table, or a ZIP file of ELAN files, TextGrids or clips."""
        marks, which, format = self._marks(), request["which"], request["format"]
        if which == "listed":
            hits = [self._hit(sent) for sent in request["hits"]]
        else:
            hits = [mark.hit for mark in marks if mark.right or which == "marked"]
        if format == "tsv":
            words = {True: "right", False: "wrong", None: ""}
            table = format_hits(hits, {"mark": [words[verdict(marks, hit)] for hit in hits]})
            # Without the byte-order mark, Excel reads UTF-8 as a legacy code page.
            return table.encode("utf-8-sig")
        # These formats have no place for a verdict, so wrong hits would pass for right ones.
        hits = [h for h in hits if h.recording in self.searcher.recordings]
        if not (hits := [hit for hit in hits if verdict(marks, hit) is not False]):
            raise InputError("there are no such hits to export")
        with tempfile.TemporaryDirectory() as folder:
            return zipped(self.searcher.save(hits, folder, format), Path(folder))
