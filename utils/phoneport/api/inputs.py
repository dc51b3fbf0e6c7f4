"""What the functions of the API share: their options, and the account of what they used."""

import json
import logging
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypedDict, cast

from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.storage import load_model, model_path
from phoneport.errors import InputError
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpora.folder import Folder
from phoneport.formats.corpora.reader import read_corpus
from phoneport.formats.corpus import Corpus, Problem, count_problems
from phoneport.formats.kaldi.data_dir import TRANSLATIONS
from phoneport.formats.text.lines import read_text
from phoneport.phones.inventory import Inventory
from phoneport.phones.lexicon import Lexicon, build_lexicon

log = logging.getLogger(__name__)

PathLike = str | os.PathLike[str]
NAMED_PER_KIND = 20


class CorpusOptions(TypedDict, total=False):
    tiers: Sequence[str]
    speakers: Sequence[str]
    encoding: str | None
    allow_pipes: bool
    channel: int | str | None


class PronunciationOptions(TypedDict, total=False):
    lexicon: PathLike | None
    spelling: PathLike | None
    voice: str | None
    alphabet: str | None


class Options(CorpusOptions, PronunciationOptions, total=False):
    pass


@dataclass(frozen=True)
class Summary:
    """How much speech was used, what was set aside, and the files or folders that were written."""

    utterances: int
    seconds: float
    problems: tuple[Problem, ...] = ()
    written: tuple[Path, ...] = ()
    # Utterances that `align` aligned, though their transcripts do not seem to fit.
    doubts: tuple[Problem, ...] = ()

    def __str__(self) -> str:
        minutes = self.seconds / 60
        length = f"{minutes:.1f} minutes" if minutes < 120 else f"{minutes / 60:.1f} hours"
        used = f"{self.utterances} utterance{'s' * (self.utterances != 1)}, {length}"
        used += f", {len(self.doubts)} doubtful" * bool(self.doubts)
        if not self.problems:
            return f"{used}; nothing set aside"
        return f"{used}; {len(self.problems)} set aside ({count_problems(self.problems)})"


def check_options(options: Iterable[str], allowed: type) -> None:
    if unknown := sorted(set(options) - set(allowed.__annotations__)):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")


def open_corpus(
    path: PathLike | Corpus,
    options: CorpusOptions,
    transcripts: bool = True,
    folder: Folder | None = None,
) -> Corpus:
    if isinstance(path, Corpus):
        return path

    def names(given: Sequence[str]) -> Sequence[str]:
        return [given] if isinstance(given, str) else given

    corpus = read_corpus(
        Path(path),
        tiers=names(options.get("tiers", ())),
        speakers=names(options.get("speakers", ())),
        encoding=options.get("encoding"),
        allow_pipes=options.get("allow_pipes", False),
        transcripts=transcripts,
        channel=options.get("channel"),
        folder=folder,
    )
    # A lexicon or a spelling table among the recordings is no transcript that lacks its audio.
    given = cast(Options, options)
    tables = {Path(p).resolve() for p in (given.get("lexicon"), given.get("spelling")) if p}
    problems = (p for p in corpus.problems if not tables or p.path.resolve() not in tables)
    return replace(corpus, problems=tuple(problems))


def open_model(name: PathLike) -> AcousticModel:
    return load_model(name if isinstance(name, str) else Path(name))


def choose_lexicon(
    options: Options, remembered: Lexicon | None = None, errors: list[InputError] | None = None
) -> Lexicon:
    """The pronunciations that were asked for, or else the model's own, or else the letters."""
    lexicon, spelling = (
        Path(p) if p else None for p in (options.get("lexicon"), options.get("spelling"))
    )
    voice, alphabet = options.get("voice"), options.get("alphabet")
    if remembered and not (lexicon or spelling or voice or alphabet):
        return remembered.or_letters()
    if lexicon and lexicon.suffix == ".json" and not (spelling or voice or alphabet):
        try:  # A recipe's, which also knows its alphabet and its spelling rules.
            return Lexicon.from_json(json.loads(read_text(lexicon)))
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError("is not a recipe's lexicon.json", lexicon) from None
    return build_lexicon(lexicon, spelling, voice, alphabet, options.get("encoding"), errors)


def choose_format(format: str | None, out: Path, formats: Sequence[str]) -> str:
    """The format that was asked for, or else the one that `out` ends in, or else the first."""
    if format is None:
        ending = {".xml": "kwslist"}.get(out.suffix.lower(), out.suffix.lower()[1:])
        return ending if ending in formats else formats[0]
    if format not in formats:
        raise InputError(f"no format {format!r}", remedy=f"Choose from {', '.join(formats)}")
    return format


def inventory_of(model: AcousticModel) -> Inventory:
    return model.lexicon.inventory_of(model.phones[1:])


def input_files(corpus: Corpus, options: Options, model: PathLike | None = None) -> Iterator[Path]:
    """Everything that an output must not replace."""
    yield corpus.path
    yield from {path for u in corpus.utterances for path in (u.audio, u.source) if path}
    yield from (problem.path for problem in corpus.problems)
    yield from (path for _, path in corpus.annotations)
    yield from (Path(path) for path in (options.get("lexicon"), options.get("spelling")) if path)
    tables = ("wav.scp", "text", "segments", "utt2spk", "spk2utt", "utt2dur", *TRANSLATIONS)
    yield from (corpus.path / name for name in tables if corpus.path.is_dir())
    if model is not None:
        folder = model_path(model if isinstance(model, str) else Path(model))
        yield from (folder, *folder.glob("*"))


def name_problems(problems: Sequence[Problem]) -> None:
    by_kind: dict[str, list[Problem]] = {}
    for problem in problems:
        by_kind.setdefault(problem.kind, []).append(problem)
    for kind, found in by_kind.items():
        for problem in found[:NAMED_PER_KIND]:
            log.warning("Set aside (%s): %s", kind, problem)
        if (more := len(found) - NAMED_PER_KIND) > 0:
            log.warning("Set aside (%s): %d more, which `phoneport validate` lists", kind, more)


def usable(corpus: Corpus, wanted: str = "transcribed speech", named: int = 0) -> Corpus:
    """Name the problems after the first `named`, and refuse the corpus if nothing is left."""
    name_problems(corpus.problems[named:])
    if not corpus.utterances:
        reasons = f" ({count_problems(corpus.problems)})" if corpus.problems else ""
        first = f"The first is {corpus.problems[0]}" if corpus.problems else "Check the path"
        raise InputError(f"holds no usable {wanted}{reasons}", corpus.path, remedy=first)
    return corpus


def summarise(corpus: Corpus, written: Iterable[Path] = ()) -> Summary:
    seconds = sum(map(duration, corpus.utterances))
    return Summary(len(corpus.utterances), seconds, corpus.problems, tuple(written))
