"""Searching an index, and saving the hits."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from phoneport.api.engines import FrameEngine, LatticeEngine, open_engine
from phoneport.api.inputs import Options, PathLike, choose_format
from phoneport.errors import InputError
from phoneport.formats.annotations.tiers import Interval, Tier
from phoneport.formats.annotations.writer import SUFFIXES, AnnotationWriter, transcripts_beside
from phoneport.formats.audio.samples import audio_info
from phoneport.formats.corpus import Utterance
from phoneport.formats.keywords.clips import write_clips
from phoneport.formats.keywords.hits import Hit, number_keywords, write_hits
from phoneport.formats.keywords.marks import marks_path
from phoneport.formats.keywords.nist import write_kwslist
from phoneport.formats.paths import readable_name, refuse_overwriting

log = logging.getLogger(__name__)

MIN_EXAMPLE_SECONDS, MAX_EXAMPLE_SECONDS = 0.1, 15


class Searcher:
    """An open index, from `open_index`. `recordings` gives the audio file of each recording."""

    def __init__(
        self,
        path: Path,
        fuse: Sequence[Path],
        mappings: Sequence[Path],
        options: Options,
        engine: LatticeEngine | None = None,
    ) -> None:
        self._engine, self._options = engine or open_engine(path, fuse, mappings, options), options
        self.path: Path = path
        self.recordings: Mapping[str, Path] = self._engine.audio
        self.seconds: float = self._engine.seconds
        self.takes_examples: bool = isinstance(self._engine, FrameEngine)

    def pronounce(self, keyword: str) -> tuple[tuple[str, ...], ...]:
        """The phone sequences that a search for `keyword` looks for."""
        return self._engine.lexicon.pronounce_keyword(keyword, self._engine.inventory)

    def search(self, keywords: str | Iterable[str], *, keep_all: bool = False) -> list[Hit]:
        """Hits by keyword, each keyword's best first. `keep_all` adds those under the threshold.

        A keyword that cannot be pronounced is named and skipped, unless none can.
        """
        engine, said, failures = self._engine, {}, []
        for text in number_keywords([keywords] if isinstance(keywords, str) else keywords).values():
            try:
                said[text] = engine.lexicon.pronounce_keyword(text, engine.inventory, engine.pause)
            except InputError as error:
                named = repr(text[:30])[:-1] in error.cause
                cause = error.cause if named else f"keyword {text!r}: {error.cause}"
                failures.append(InputError(cause, remedy=error.remedy))
        for failure in failures[0 if said else 1 :]:
            log.warning("Not searched: %s", failure)
        if failures and not said:
            raise failures[0]
        order = {text: place for place, text in enumerate(said)}
        hits = self._engine.search(said, keep_all) if said else []
        return sorted(hits, key=lambda hit: (order[hit.keyword], -hit.score))

    def search_example(
        self,
        audio: PathLike,
        start: float = 0.0,
        end: float | None = None,
        *,
        name: str | None = None,
        keep_all: bool = False,
    ) -> list[Hit]:
        """Hits, best first, that sound like these seconds of `audio`; `name` is their keyword."""
        audio = Path(audio)
        length = audio_info(audio).seconds
        end = length if end is None else min(end, length)
        if start < 0 or not MIN_EXAMPLE_SECONDS <= end - start <= MAX_EXAMPLE_SECONDS:
            cause = f"the example is {start:g} to {end:g} s, of a recording of {length:.1f} s"
            remedy = f"Choose {MIN_EXAMPLE_SECONDS} to {MAX_EXAMPLE_SECONDS} s of it, with --at"
            raise InputError(cause, audio, remedy=remedy)
        name = name or readable_name(audio.stem)
        own = (r for r, file in self.recordings.items() if file == audio.absolute())
        recording = next(own, name)
        example = Utterance(name, recording, audio, recording, None, start, end)
        hits = self._engine.search_example(example, name, keep_all)
        return sorted((replace(hit, keyword=name) for hit in hits), key=lambda hit: -hit.score)

    def _audio_of(self, hits: Iterable[Hit]) -> dict[str, Path]:
        names = dict.fromkeys(hit.recording for hit in hits)
        if unknown := [name for name in names if name not in self.recordings]:
            raise InputError(f"does not know the audio of {unknown[0]!r}", self.path)
        return {name: self.recordings[name] for name in names}

    def _inputs(self) -> Iterable[Path]:
        yield from (*self.path.glob("*"), marks_path(self.path), *self.recordings.values())
        yield from (
            path for found in transcripts_beside(self.recordings).values() for path in found
        )
        named = (self._options.get("lexicon"), self._options.get("spelling"))
        yield from (Path(path) for path in named if path)

    def save(
        self,
        hits: Sequence[Hit],
        out: PathLike,
        format: str | None = None,
        *,
        keywords: Mapping[str, str] | None = None,
        kwlist: str = "",
    ) -> list[Path]:
        """Write tsv or kwslist to a file, or eaf, textgrid or clips to a folder; list the files.

        For a kwslist, `keywords` gives the text of each kwid, and `kwlist` the name of their file.
        """
        out = Path(out)
        format = choose_format(format, out, ("tsv", "kwslist", "eaf", "textgrid", "clips"))
        if format == "clips":
            return write_clips(out, hits, self._audio_of(hits))
        if format in SUFFIXES:
            intervals = defaultdict(list)
            for hit in hits:
                intervals[hit.recording].append(Interval(hit.start, hit.end, hit.keyword))
            encoding = self._options.get("encoding")
            writer = AnnotationWriter(out, format, self._audio_of(hits), encoding=encoding)
            return writer.write({name: [Tier("hits", (*own,))] for name, own in intervals.items()})
        if out.is_dir():
            raise InputError("is a folder", out, remedy="Name a file, or choose another --format")
        refuse_overwriting([out], self._inputs())
        if format == "tsv":
            write_hits(out, hits)
        else:
            listed = dict(keywords or {})
            others = [hit.keyword for hit in hits if hit.keyword not in listed.values()]
            write_kwslist(out, hits, listed | number_keywords(others, listed), kwlist)
        return [out]


def open_index(
    index: PathLike,
    *,
    lexicon: PathLike | None = None,
    spelling: PathLike | None = None,
    voice: str | None = None,
    alphabet: str | None = None,
    encoding: str | None = None,
    fuse: Sequence[PathLike] = (),
    mappings: Sequence[PathLike] = (),
) -> Searcher:
    """Keywords are pronounced as the index's model was taught, unless another way is given.

    `fuse` adds other sources' lattice indexes, and `mappings` has a learnt mapping for each index.
    """
    options = Options(
        lexicon=lexicon, spelling=spelling, voice=voice, alphabet=alphabet, encoding=encoding
    )
    return Searcher(Path(index), [*map(Path, fuse)], [*map(Path, mappings)], options)
