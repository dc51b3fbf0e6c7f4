"""The output folder: the segmentation, the dictionary and the word-ID parallel corpus."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from phoneport.discovery.corpus import Lines, ParallelCorpus, Pronunciation
from phoneport.discovery.discover import Discovery
from phoneport.discovery.reading import BOUNDARY
from phoneport.discovery.translation_model import NULL
from phoneport.errors import InputError
from phoneport.formats.corpus import Problem
from phoneport.formats.kaldi.ctm import Token
from phoneport.formats.paths import make_output_folder, readable_name, refuse_overwriting
from phoneport.formats.stores.atomic import atomic_folder, write_text
from phoneport.formats.stores.store import HEADER, read_header, write_header
from phoneport.formats.text.table import format_tsv, protect

KIND = "dictionary"
SEGMENTS, LEXICON = "segments.txt", "lexicon.txt"
TABLES = ("dictionary.tsv", "alignments.tsv", "occurrences.tsv", "skipped.tsv")
OUTPUTS = (LEXICON, SEGMENTS, "corpus.txt", *TABLES, HEADER)

Item = TypeVar("Item")


def write_tokens(path: Path, lines: Lines) -> None:
    write_text(path, "".join(f"{key} {' '.join(tokens)}\n" for key, tokens in lines.items()))


def write_segments(path: Path, lines: Mapping[str, Sequence[Pronunciation]]) -> None:
    write_tokens(path, {k: [f" {BOUNDARY} ".join(map(" ".join, ws))] for k, ws in lines.items()})


def write_reference(folder: Path, lines: Lines, said: Mapping[str, Pronunciation]) -> None:
    """A written language's phones.txt, and for scoring its words.txt and segments.txt."""
    segments = {key: [said[word] for word in words] for key, words in lines.items()}
    with atomic_folder(folder) as staging:
        write_tokens(staging / "phones.txt", {k: sum(words, ()) for k, words in segments.items()})
        write_tokens(staging / "words.txt", lines)
        write_segments(staging / SEGMENTS, segments)


def by_line(corpus: ParallelCorpus, edges: np.ndarray, words: list[Item]) -> dict[str, list[Item]]:
    """One item for each word between `edges`, grouped by the ID of its line."""
    limits = pairwise(np.searchsorted(edges, corpus.phones.starts).tolist())
    return {key: words[first:last] for key, (first, last) in zip(corpus.ids, limits, strict=True)}


def write_cuts(path: Path, corpus: ParallelCorpus, edges: np.ndarray) -> None:
    write_segments(path, by_line(corpus, edges, corpus.phones.cut(edges)))


def word_id(entry: int) -> str:
    return f"w{entry + 1}"


def write_lexicon(path: Path, discovery: Discovery) -> None:
    entries = enumerate(discovery.entries)
    write_tokens(path, {word_id(n): entry.phones for n, entry in entries if discovery.kept(entry)})


def prepare_folder(folder: Path, inputs: Iterable[Path | None]) -> None:
    """Refuse, before the long work, a folder where anything but earlier results would be lost."""
    refuse_overwriting([folder / name for name in OUTPUTS], inputs)
    if taken := [name for name in OUTPUTS if (folder / name).exists()]:
        try:
            read_header(folder, KIND)
        except InputError:
            cause = "was not written by `phoneport lexicon`, and would be lost"
            raise InputError(cause, folder / taken[0], remedy="Choose another --out") from None
    make_output_folder(folder)


def _dictionary_table(corpus: ParallelCorpus, discovery: Discovery) -> str:
    header = ["word", "phones", "count", "support", "in_lexicon"]
    rows = (
        [
            word_id(number),
            protect(" ".join(entry.phones)),
            str(entry.count),
            f"{entry.support:.2f}",
            "yes" if discovery.kept(entry) else "no",
            *(
                ", ".join(f"{word} ({count})" for word, count in entry.glosses.get(name, ()))
                for name in corpus.translations
            ),
        ]
        for number, entry in enumerate(discovery.entries)
    )
    return format_tsv([*header, *(f"gloss_{name}" for name in corpus.translations)], rows)


def _alignment_rows(
    corpus: ParallelCorpus, discovery: Discovery, words: Lines
) -> Iterator[list[str]]:
    for name, text in corpus.translations.items():
        found = discovery.segmentation.links.get(name)
        links = (
            {} if found is None else by_line(corpus, discovery.segmentation.edges, found.tolist())
        )
        for key, source in zip(corpus.ids, text.cut(text.starts), strict=True):
            if source:
                pairs = (f"{i}-{j}" for j, i in enumerate(links.get(key, ())) if i != NULL)
                yield [protect(key), name, " ".join(source), " ".join(words[key]), " ".join(pairs)]


def _occurrence_rows(
    corpus: ParallelCorpus, discovery: Discovery, times: Mapping[str, Sequence[Token]]
) -> Iterator[list[str]]:
    edges, lines = discovery.segmentation.edges, discovery.segmentation.lines
    for word in np.argsort(discovery.words, kind="stable").tolist():
        key, first = corpus.ids[lines[word]], corpus.phones.starts[lines[word]]
        if key in times:
            said = times[key][edges[word] - first : edges[word + 1] - first]
            yield [
                word_id(discovery.words[word]),
                protect(said[0].recording),
                f"{said[0].start:.3f}",
                f"{said[-1].end:.3f}",
                protect(key),
                protect(" ".join(token.text for token in said)),
            ]


def write_discovery(
    folder: Path,
    corpus: ParallelCorpus,
    discovery: Discovery,
    settings: Mapping[str, Any],
    problems: Sequence[Problem] = (),
    times: Mapping[str, Sequence[Token]] | None = None,
) -> None:
    """Earlier results go first and lexicon.txt comes last, so a folder that has it is whole."""
    for name in OUTPUTS[:-1]:
        (folder / name).unlink(missing_ok=True)
    write_header(folder, KIND, settings)
    edges = discovery.segmentation.edges
    words = by_line(corpus, edges, list(map(word_id, discovery.words.tolist())))
    write_tokens(folder / "corpus.txt", words)
    write_text(folder / "dictionary.tsv", _dictionary_table(corpus, discovery))
    header = ["id", "translation", "text", "words", "links"]
    write_text(
        folder / "alignments.tsv", format_tsv(header, _alignment_rows(corpus, discovery, words))
    )
    if times:
        header = ["word", "recording", "start", "end", "id", "heard"]
        rows = _occurrence_rows(corpus, discovery, times)
        write_text(folder / "occurrences.tsv", format_tsv(header, rows))
    skipped = ([p.kind, readable_name(str(p.path)), readable_name(p.detail)] for p in problems)
    write_text(folder / "skipped.tsv", format_tsv(["problem", "file", "detail"], skipped))
    write_cuts(folder / SEGMENTS, corpus, edges)
    write_lexicon(folder / LEXICON, discovery)
