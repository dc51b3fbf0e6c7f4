"""Hits as audio files."""

import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path

from phoneport.formats.annotations.tiers import free_name
from phoneport.formats.audio.samples import wav_bytes
from phoneport.formats.corpus import Utterance
from phoneport.formats.keywords.hits import Hit, format_hits
from phoneport.formats.paths import file_name, make_output_folder, refuse_overwriting
from phoneport.formats.stores.atomic import atomic_file, write_text
from phoneport.parallel import progress

CONTEXT_SECONDS = 0.5


def _plain(text: str) -> str:
    """Only letters, digits and underscores, so that the name is safe in any shell command."""
    kept = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in text)
    return file_name("_".join(kept.split()), 80)


def write_clips(
    folder: Path, hits: Sequence[Hit], audio: Mapping[str, Path], context: float = CONTEXT_SECONDS
) -> list[Path]:
    """One WAV file per hit, with `context` seconds on each side, and hits.tsv, which lists them."""
    taken: set[str] = set()
    stems = (f"{_plain(h.keyword)}-{_plain(h.recording)}-{h.start:.2f}" for h in hits)
    paths = [folder / f"{free_name(stem, taken).replace(' ', '-')}.wav" for stem in stems]
    refuse_overwriting(paths, audio.values())
    make_output_folder(folder)
    for hit, path in progress(zip(hits, paths, strict=True), "Writing clips", len(hits)):
        start, end = max(0, hit.start - context), hit.end + context
        with atomic_file(path) as temporary:
            stretch = Utterance("", "", audio[hit.recording], "", None, start, end)
            temporary.write_bytes(wav_bytes(stretch))
    write_text(folder / "hits.tsv", format_hits(hits, {"clip": [path.name for path in paths]}))
    return [*paths, folder / "hits.tsv"]
