"""What the page can ask for, as plain JSON values in and out."""

import io
import math
import tempfile
import threading
import zipfile
from collections.abc import Mapping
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

MAX_STRETCH_SECONDS = 120
WEAK_HITS = 100
Request = Mapping[str, Any]


def _number(value: Any) -> float:
    if not math.isfinite(number := float(value)):
        raise ValueError(value)
    return number


def _verdict(marks: list[Mark], hit: Hit) -> bool | None:
    return next((mark.right for mark in marks if mark.covers(hit)), None)


class Page:
    def __init__(self, searcher: Searcher, marks: Path | None = None) -> None:
        self.searcher, self.marks_path = searcher, marks or marks_path(searcher.path)
        self._marking, self._searching = threading.Lock(), threading.Lock()
        self._marks()  # A damaged file is refused at the start, and never written over.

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
        )

    def describe(self) -> dict[str, Any]:
        return {
            "name": readable_name(self.searcher.path.resolve().name),
            "recordings": sorted(self.searcher.recordings),
            "seconds": self.searcher.seconds,
            "examples": self.searcher.takes_examples,
        }

    def length(self, request: Request) -> float:
        return audio_info(self._file(request["recording"])).seconds

    def audio(self, request: Request) -> bytes:
        return wav_bytes(self._stretch(request))

    def search(self, request: Request) -> dict[str, Any]:
        keyword = " ".join(clean(request.get("keyword", "")).split())
        with self._searching:
            if "example" in request:
                example = self._stretch(request["example"])
                title = keyword or f"{example.recording} at {example.start:.2f} s"
                hits = self.searcher.search_example(
                    example.audio, example.start, example.end, name=title, keep_all=True
                )
            else:
                title = f"{keyword} [{' '.join(self.searcher.pronounce(keyword)[0])}]"
                hits = self.searcher.search(keyword, keep_all=True)
        marks = self._marks()
        listed = hits[: sum(hit.decision for hit in hits) + WEAK_HITS]
        return {
            "title": title,
            "spelled": bool(keyword),
            "hits": [asdict(hit) | {"right": _verdict(marks, hit)} for hit in listed],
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
            table = format_hits(hits, {"mark": [words[_verdict(marks, hit)] for hit in hits]})
            # Without the byte-order mark, Excel reads UTF-8 as a legacy code page.
            return table.encode("utf-8-sig")
        # These formats have no place for a verdict, so wrong hits would pass for right ones.
        hits = [h for h in hits if h.recording in self.searcher.recordings]
        if not (hits := [hit for hit in hits if _verdict(marks, hit) is not False]):
            raise InputError("there are no such hits to export")
        packed = io.BytesIO()
        with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(packed, "w") as archive:
            for file in self.searcher.save(hits, folder, format):
                archive.write(file, file.relative_to(folder))
        return packed.getvalue()
