"""Searching an index."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Unpack

from phoneport.api.engines import (
    CHECKED_AT_ONCE,
    FrameEngine,
    LatticeEngine,
    open_engine,
    warn_of_stale,
)
from phoneport.api.hit_output import HitWriter, hit_format
from phoneport.api.inputs import Options, PathLike, check_options
from phoneport.api.selection import SearchOptions, make_decider, speakers_of
from phoneport.api.speller import Speller
from phoneport.errors import InputError
from phoneport.formats.audio.samples import audio_info
from phoneport.formats.corpus import Utterance
from phoneport.formats.keywords.hits import Hit, number_keywords
from phoneport.formats.keywords.marks import marks_path
from phoneport.formats.paths import readable_name
from phoneport.phones.lexicon import TYPED_IPA

log = logging.getLogger(__name__)

MIN_EXAMPLE_SECONDS, MAX_EXAMPLE_SECONDS = 0.1, 15


def _say_nothing_found(keyword: str, nearest: Hit | None) -> None:
    if nearest is None:
        log.info("No hit for %r, and no candidate", keyword)
        return
    sure = nearest.confidence
    near = f"scores {nearest.score:.2f}" if sure is None else f"is {sure:.1%} likely"
    where = f"{nearest.recording} at {nearest.start:.2f} s"
    log.info("No hit for %r: the best candidate, in %s, %s", keyword, where, near)


class Searcher:
    """An open index, from `open_index`. `recordings` gives the audio file of each recording."""

    def __init__(
        self,
        path: Path,
        fuse: Sequence[Path],
        mappings: Sequence[Path],
        options: Options,
        engine: LatticeEngine | None = None,
        marks: Path | None = None,
    ) -> None:
        self._engine, self._options = engine or open_engine(path, fuse, mappings, options), options
        self._marks, self._speller = marks or marks_path(path), Speller(self._engine)
        # For each search that transcripts or marks could help: a hash of its hits, and how to
        # repeat it from the audio alone.
        self._aided: dict[str, tuple[int, Callable[[], list[Hit]]]] = {}
        self.path: Path = path
        self.recordings: Mapping[str, Path] = self._engine.audio
        self.seconds: float = self._engine.seconds
        self.takes_examples: bool = isinstance(self._engine, FrameEngine)

    @property
    def speakers(self) -> list[str]:
        return speakers_of(self._engine)

    def pronounce(self, keyword: str) -> tuple[tuple[str, ...], ...]:
        """The phone sequences that a search for `keyword` looks for."""
        return self._speller.pronounce(keyword)

    def stand_ins(self, keyword: str) -> dict[str, str]:
        """The keyword's sounds that the index lacks, each with what is searched for instead."""
        return self._speller.stand_ins(keyword)

    def _remember(
        self,
        name: str,
        hits: Iterable[Hit],
        again: Callable[..., list[Hit]],
        options: SearchOptions,
    ) -> None:
        self._aided.pop(name, None)
        read = options.get("transcripts", True) and self._engine.transcripts.sentences
        if read or (options.get("marks", True) and self._marks.exists()):
            unaided = partial(again, **options | {"transcripts": False, "marks": False})
            self._aided[name] = hash(frozenset(hits)), unaided

    def _unaided(self, name: str, hits: list[Hit]) -> list[Hit]:
        """A choice among hits that the answers have shaped cannot be made again without them."""
        if name not in self._aided:
            return [hit for hit in hits if hit.source == "audio"]
        returned, search = aided = self._aided[name]
        if returned != hash(frozenset(hits)):
            cause = f"the hits of {name!r} were chosen from a search that used transcripts or marks"
            remedy = "Search with transcripts=False and marks=False, or save with transcripts=True"
            raise InputError(f"{cause}, which a kwslist must not", remedy=remedy)
        hits = search()
        self._aided[name] = aided
        return hits

    def search(self, keywords: str | Iterable[str], **options: Unpack[SearchOptions]) -> list[Hit]:
        """Hits by keyword, each keyword's best first. `keep_all` adds those under the threshold.

        A keyword that cannot be pronounced is named and skipped, unless none can.
        """
        check_options(options, SearchOptions)
        decide = make_decider(self._engine, self.path, self._marks, options)
        failures: list[InputError] = []
        texts = number_keywords([keywords] if isinstance(keywords, str) else keywords).values()
        asked = {text: self._speller.forms(text, options.get("tone"), failures) for text in texts}
        said = {k: [form for own in forms.values() for form in own] for k, forms in asked.items()}
        said = {keyword: forms for keyword, forms in said.items() if forms}
        written = {k: decide.transcripts.find(k, asked[k]) for k in asked if decide.transcripts}
        hopeless = not (said or any(written.values()))
        for failure in failures[hopeless:]:
            log.warning("Not searched%s: %s", " in the audio" if written else "", failure)
        if failures and hopeless:
            raise failures[0]
        weak = options.get("keep_all", False)
        heard, hits = iter(self._engine.candidates(said, decide.threshold, weak)), []
        for keyword, patterns in asked.items():
            spelled = not any(TYPED_IPA.fullmatch(pattern.text) for pattern in patterns)
            candidates = next(heard) if keyword in said else ()
            found, nearest = decide(keyword, candidates, written.get(keyword, ()), spelled)
            if keyword in said and not found:
                _say_nothing_found(keyword, nearest)
            again = partial(self.search, keyword) if keyword in said else _none
            self._remember(keyword, found, again, options)
            hits += found
        if self.takes_examples and len(self.recordings) > CHECKED_AT_ONCE:
            warn_of_stale(self._engine.recordings[name] for name in {h.recording for h in hits})
        return hits

    def search_example(
        self,
        audio: PathLike,
        start: float = 0.0,
        end: float | None = None,
        *,
        name: str | None = None,
        **options: Unpack[SearchOptions],
    ) -> list[Hit]:
        """Hits, best first, that sound like these seconds of `audio`; `name` is their keyword."""
        check_options(options, SearchOptions)
        decide, audio = make_decider(self._engine, self.path, self._marks, options), Path(audio)
        length = audio_info(audio).seconds
        end = length if end is None else min(end, length)
        if start < 0 or not MIN_EXAMPLE_SECONDS <= end - start <= MAX_EXAMPLE_SECONDS:
            cause = f"the example is {start:g} to {end:g} s, of a recording of {length:.1f} s"
            remedy = f"Choose {MIN_EXAMPLE_SECONDS} to {MAX_EXAMPLE_SECONDS} s of it, with --at"
            raise InputError(cause, audio, remedy=remedy)
        name = name or readable_name(audio.stem)
        example = Utterance(name, name, audio, name, None, start, end)
        weak = options.get("keep_all", False)
        hits, nearest = decide(name, self._engine.like(example, name, decide.threshold, weak))
        if not hits:
            _say_nothing_found(name, nearest)
        again = partial(self.search_example, audio, start, end, name=name)
        self._remember(name, hits, again, options)
        return hits

    def save(
        self,
        hits: Sequence[Hit],
        out: PathLike,
        format: str | None = None,
        *,
        keywords: Mapping[str, str] | None = None,
        kwlist: str = "",
        transcripts: bool = False,
    ) -> list[Path]:
        """Write tsv, csv or kwslist to a file, or eaf, textgrid or clips to a folder; list them.

        For a kwslist, `keywords` gives the text of each kwid, and `kwlist` the name of their file.
        A kwslist is for evaluation, so unless `transcripts` is set, a search that transcripts or
        marks could help is repeated without them, and a selection from its hits is refused.
        """
        out, engine, keywords = Path(out), self._engine, keywords or {}
        if (format := hit_format(format, out)) == "kwslist" and not transcripts:
            own: dict[str, list[Hit]] = {name: [] for name in keywords.values()}
            for hit in hits:
                own.setdefault(hit.keyword, []).append(hit)
            hits = [hit for name in own for hit in self._unaided(name, own[name])]
        writer = HitWriter(self.path, self.recordings, engine.annotations, self._options)
        return writer.write(hits, out, format, keywords, kwlist)


def _none(**_: object) -> list[Hit]:
    return []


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
    marks: PathLike | None = None,
) -> Searcher:
    """Keywords are pronounced as the index's model was taught, unless another way is given.

    `fuse` adds other sources' lattice indexes, and `mappings` has a learnt mapping for each index.
    `marks` is the file of a listener's verdicts, by default the one beside the index.
    """
    options = Options(
        lexicon=lexicon, spelling=spelling, voice=voice, alphabet=alphabet, encoding=encoding
    )
    others = [*map(Path, fuse)], [*map(Path, mappings)]
    return Searcher(Path(index), *others, options, marks=Path(marks) if marks else None)
