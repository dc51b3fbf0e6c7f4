"""Saving hits: as a table, a kwslist, ELAN files, TextGrids or clips."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from phoneport.api.inputs import Options, choose_format
from phoneport.errors import InputError
from phoneport.formats.annotations.tiers import Interval, Tier
from phoneport.formats.annotations.writer import SUFFIXES, AnnotationWriter, transcripts_beside
from phoneport.formats.keywords.clips import write_clips
from phoneport.formats.keywords.hits import Hit, number_keywords, write_hits
from phoneport.formats.keywords.marks import marks_path
from phoneport.formats.keywords.nist import write_kwslist
from phoneport.formats.paths import refuse_overwriting

FORMATS = ("tsv", "csv", "kwslist", "eaf", "textgrid", "clips")


def hit_format(format: str | None, out: Path) -> str:
    return choose_format(format, out, FORMATS)


class HitWriter:
    """`audio` and `annotations` give the files of the recordings of the index at `index`."""

    def __init__(
        self,
        index: Path,
        audio: Mapping[str, Path],
        annotations: Mapping[str, Path],
        options: Options,
    ) -> None:
        self.index, self.audio, self.annotations, self.options = index, audio, annotations, options

    def _audio_of(self, hits: Iterable[Hit]) -> dict[str, Path]:
        names = dict.fromkeys(hit.recording for hit in hits)
        if unknown := [name for name in names if name not in self.audio]:
            raise InputError(f"does not know the audio of {unknown[0]!r}", self.index)
        return {name: self.audio[name] for name in names}

    def _inputs(self) -> Iterable[Path]:
        yield from (*self.index.glob("*"), marks_path(self.index), *self.audio.values())
        yield from (path for found in transcripts_beside(self.audio).values() for path in found)
        yield from self.annotations.values()
        named = (self.options.get("lexicon"), self.options.get("spelling"))
        yield from (Path(path) for path in named if path)

    def write(
        self, hits: Sequence[Hit], out: Path, format: str, keywords: Mapping[str, str], kwlist: str
    ) -> list[Path]:
        if format == "clips":
            return write_clips(out, hits, self._audio_of(hits))
        if format in SUFFIXES:
            intervals, audio = defaultdict(list), self._audio_of(hits)
            for hit in hits:
                intervals[hit.recording].append(Interval(hit.start, hit.end, hit.keyword))
            own = [(name, path) for name, path in self.annotations.items() if name in audio]
            writer = AnnotationWriter(out, format, audio, own, self.options.get("encoding"))
            return writer.write({name: [Tier("hits", (*own,))] for name, own in intervals.items()})
        if out.is_dir():
            raise InputError("is a folder", out, remedy="Name a file, or choose another --format")
        refuse_overwriting([out], self._inputs())
        if format == "kwslist":
            others = [hit.keyword for hit in hits if hit.keyword not in keywords.values()]
            write_kwslist(out, hits, {**keywords, **number_keywords(others, keywords)}, kwlist)
        else:
            write_hits(out, hits, spreadsheet=format == "csv")
        return [out]
