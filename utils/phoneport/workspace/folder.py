"""A folder of recordings with its work folder, and the sentences that the two hold."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from phoneport.errors import InputError
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Corpus, Utterance
from phoneport.formats.paths import OUTPUT_MARKER
from phoneport.workspace.corrections import Change, Corrections
from phoneport.workspace.drafts import Drafts
from phoneport.workspace.record import Record, storable
from phoneport.workspace.recordings import Recordings, fingerprint
from phoneport.workspace.suggestions import Suggestion, suggest, voice_of
from phoneport.workspace.timeline import Line, Stretches, merge, middle

WORK_NAME = "phoneport-work"
CORRECTIONS = "corrections.jsonl"
# Suggestions are chosen from a sample, so that they stay quick in a large archive.
MOST_CANDIDATES, MOST_KNOWN_VOICES = 5000, 200
_voice_of = lru_cache(4 * MOST_KNOWN_VOICES)(voice_of)


def _claim(folder: Path, work: Path) -> FileLock:
    """Make the work folder, and keep other processes out of it."""
    if not folder.is_dir():
        cause = "is not a folder" if folder.exists() else "no such folder"
        raise InputError(cause, folder, remedy="Name the folder that holds your recordings")
    elsewhere = "Name another folder for phoneport's work with --work"
    is_ours = any((work / name).exists() for name in ("work.json", CORRECTIONS, ".lock"))
    if work.exists() and not is_ours and (work.is_file() or any(work.glob("[!.]*"))):
        raise InputError("exists, and is not a work folder of phoneport", work, remedy=elsewhere)
    lock = FileLock(work / ".lock", thread_local=False)
    try:
        work.mkdir(parents=True, exist_ok=True)
        lock.acquire(blocking=False)
        (work / OUTPUT_MARKER).touch()
    except Timeout:
        remedy = "Use the page of that `phoneport open`, or stop it with Ctrl+C"
        raise InputError("is open already", folder, remedy=remedy) from None
    except OSError as error:
        raise InputError(f"cannot be written ({error.strerror})", work, remedy=elsewhere) from None
    return lock


class Workspace:
    """`options` are those of `adapt`. None stands for the options of the last run."""

    def __init__(
        self, folder: Path, work: Path | None = None, options: Mapping[str, Any] | None = None
    ) -> None:
        given = None if options is None else storable(options)
        self.folder, self.work = folder.absolute(), (work or folder / WORK_NAME).absolute()
        self._lock = _claim(folder, self.work)
        try:
            self.corrections = Corrections(self.work / CORRECTIONS)
            self.record = Record.read(self.work / "work.json")
        except BaseException:
            self.close()
            raise
        self.options = self.record.options if given is None else given
        self.drafts = Drafts(self.work / "drafts")
        self.recordings = Recordings(Corpus(self.folder, ()))

    def close(self) -> None:
        """A work folder in which nothing was done is not left behind."""
        self._lock.release()
        with suppress(OSError):
            if {path.name for path in self.work.iterdir()} <= {".lock", OUTPUT_MARKER}:
                for name in (".lock", OUTPUT_MARKER):
                    (self.work / name).unlink(missing_ok=True)
                self.work.rmdir()

    def remember(self, **entries: Any) -> None:
        record = replace(self.record, **entries)
        record.write(self.work / "work.json")
        self.record = record

    def whole(self, recording: str) -> Utterance:
        if recording not in self.recordings.whole:
            raise InputError(f"the folder has no recording {recording!r}")
        return self.recordings.whole[recording]

    def lines(self, recording: str, drafts: bool = True) -> list[Line]:
        own, drafted = self.recordings.lines.get(recording, ()), self.drafts.of(recording)
        return merge(recording, own, self.corrections.of(recording), drafted if drafts else ())

    def all_lines(self, drafts: bool = True) -> Iterator[Line]:
        return (line for name in self.recordings.whole for line in self.lines(name, drafts))

    def corrected(self) -> list[Utterance]:
        """The corrections to learn from. Where the user's own file has a transcript, it wins."""
        found = []
        for name, whole in self.recordings.whole.items():
            if self.corrections.of(name):
                own = Stretches(self.recordings.lines.get(name, ()))
                found += [
                    replace(line.utterance(whole), source=whole.audio)
                    for line in self.lines(name, drafts=False)
                    if line.kind == "corrected" and line.text and not own.at(middle(line))
                ]
        return found

    def save(self, change: Change) -> None:
        whole = self.whole(change.recording)
        length = duration(whole)
        if any(made.start >= length for made in change.add):
            raise InputError(f"a sentence starts after the end of {change.recording}")
        inside = tuple(replace(made, end=min(made.end, length)) for made in change.add)
        self.corrections.save(replace(change, add=inside, audio=fingerprint(whole.audio)))

    def suggestions(self, count: int) -> list[Suggestion]:
        lines = list(self.all_lines())
        drafts = [line for line in lines if line.kind == "draft"]
        known = [line for line in lines if line.is_right and line.text]
        for row in range(0, len(known), len(known) // MOST_KNOWN_VOICES + 1):
            stretch = known[row].utterance(self.whole(known[row].recording))
            known[row] = replace(known[row], voice=_voice_of(stretch))
        return list(islice(suggest(drafts[:: len(drafts) // MOST_CANDIDATES + 1], known), count))
