"""From phones and their translations to a dictionary: `extract_dictionary`."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict, Unpack

from phoneport.discovery.aligner import AlignerOptions, load_samples
from phoneport.discovery.cues import Timing
from phoneport.discovery.dictionary import DictionaryEntry
from phoneport.discovery.discover import ExtractionOptions, align_all, discover
from phoneport.discovery.examples import read_examples
from phoneport.discovery.guided import Guides
from phoneport.discovery.reading import log_problems, read_parallel
from phoneport.discovery.times import read_times
from phoneport.discovery.writing import prepare_folder, word_id, write_discovery
from phoneport.errors import InputError
from phoneport.formats.corpus import Problem

File = str | PathLike[str]


class DictionaryOptions(TypedDict, total=False):
    seed: int
    chains: int | None
    sweeps: int | None
    word_ratio: float | None
    monolingual: bool
    cache: bool
    aligner: str
    converge: bool
    merge: bool
    feedback: bool
    pool: bool
    filter: bool


@dataclass(frozen=True)
class Dictionary:
    """Entries by their word ID, and the numbers of lines and running words that they come from."""

    entries: dict[str, DictionaryEntry]
    doubtful: dict[str, DictionaryEntry]
    lines: int
    words: int
    problems: tuple[Problem, ...]


def extract_dictionary(
    phones: File,
    translations: File | Sequence[File],
    out: File,
    *,
    times: File | None = None,
    pauses: bool = True,
    examples: File | None = None,
    encoding: str | None = None,
    alignments: Sequence[File] = (),
    **options: Unpack[DictionaryOptions],
) -> Dictionary:
    """Cut lines of `phones` into words by their translations, and write the folder `out`.

    With `pauses`, the `times` also guide the cuts. `examples` has lines whose words are known.
    `alignments` has a recipe's stored alignment for each translation, and saves aligning again.
    """
    rest: dict[str, Any] = dict(options)
    switches = {f.name: rest.pop(f.name) for f in fields(ExtractionOptions) if f.name in rest}
    aligner, extraction = AlignerOptions(**rest), ExtractionOptions(**switches)
    several = [translations] if isinstance(translations, str | PathLike) else translations
    texts, ctm = list(map(Path, several)), Path(times) if times else None
    if not texts:
        raise InputError("a translation is needed")
    if examples and alignments:
        raise InputError("stored alignments cannot learn from examples", remedy="Give one of them")
    corpus, problems = read_parallel(Path(phones), texts, encoding)
    timed, untimed = read_times(ctm, corpus, encoding) if ctm else (None, [])
    shown = Path(examples) if examples else None
    known, unused = read_examples(shown, corpus, encoding) if shown else (None, [])
    log_problems(problems := problems + untimed + unused)
    stored = [load_samples(Path(store), corpus.phones) for store in alignments]
    prepare_folder(Path(out), [Path(phones), *texts, ctm, shown])
    if stored:
        samples, settings = dict(zip(corpus.translations, stored, strict=True)), {}
    else:
        guides = Guides(Timing.of(corpus, timed) if timed and pauses else None, known)
        samples = align_all(corpus, aligner, guides)
        settings = asdict(aligner) | {"pauses": bool(guides.timing), "examples": bool(known)}
    found = discover(corpus, samples, extraction)
    write_discovery(Path(out), corpus, found, settings | asdict(extraction), problems, timed)
    entries = {word_id(number): entry for number, entry in enumerate(found.entries)}
    doubtful = {key: entries.pop(key) for key in list(entries) if not found.kept(entries[key])}
    return Dictionary(entries, doubtful, len(corpus.ids), len(found.words), tuple(problems))
