"""The tiers of a transcript file in any format."""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

from phoneport.formats.annotations.elan import read_elan, read_links
from phoneport.formats.annotations.imported import chat, subtitles, toolbox
from phoneport.formats.annotations.imported.flextext import read_flextext
from phoneport.formats.annotations.imported.labels import parse_labels
from phoneport.formats.annotations.imported.passages import Transcript, tiers_of
from phoneport.formats.annotations.imported.transcriber import read_transcriber
from phoneport.formats.annotations.links import Link
from phoneport.formats.annotations.textgrid import read_textgrid
from phoneport.formats.annotations.tiers import Tier
from phoneport.formats.text.lines import read_text

ANNOTATION_SUFFIXES = (".eaf", ".textgrid")
XML_READERS = {".flextext": read_flextext, ".trs": read_transcriber}
PARSERS: dict[str, Callable[[str, Path], Transcript]] = {
    ".cha": chat.parse_chat,
    **dict.fromkeys((".tbt", ".sfm", ".tbx", ".sht"), toolbox.parse_toolbox),
    **dict.fromkeys((".vtt", ".srt"), subtitles.parse_subtitles),
}
# What these hold is told from their text.
TEXT_SUFFIXES = (".lab", ".txt")
TABLE_SUFFIXES = (".tsv", ".csv")
TEXTGRID_SIGN = 'File type = "ooText'
SIGNS = (
    (chat.SIGN, chat.parse_chat),
    (toolbox.SIGN, toolbox.parse_toolbox),
    (subtitles.SIGN, subtitles.parse_subtitles),
)
# Where a recording has several transcripts, the earliest here is used.
TRANSCRIPT_SUFFIXES = (
    *ANNOTATION_SUFFIXES,
    *XML_READERS,
    *PARSERS,
    *TEXT_SUFFIXES,
    *TABLE_SUFFIXES,
)


# One database may transcribe hundreds of recordings.
@lru_cache(maxsize=4)
def _parse(path: Path, text: str) -> Transcript | None:
    signed = (parse for sign, parse in SIGNS if sign.search(text, 0, 10_000))
    parse = PARSERS.get(path.suffix.lower()) or next(signed, None)
    return parse(text, path) if parse else parse_labels(text, path)


@lru_cache(maxsize=4)
def _read_xml(path: Path, encoding: str | None, modified: int, size: int) -> Transcript:
    return XML_READERS[path.suffix.lower()](path, encoding)


def _import(path: Path, encoding: str | None) -> Transcript | None:
    if path.suffix.lower() not in XML_READERS:
        return _parse(path, read_text(path, encoding))
    status = path.stat()
    return _read_xml(path, encoding, status.st_mtime_ns, status.st_size)


def read_annotation(path: Path, audio: Path, encoding: str | None = None) -> list[Tier] | None:
    """Tiers with times in `audio`, or None if the file is plain text."""
    suffix = path.suffix.lower()
    if suffix == ".eaf":
        return read_elan(path, encoding, audio)
    is_grid = suffix in TEXT_SUFFIXES and read_text(path, encoding).startswith(TEXTGRID_SIGN)
    if is_grid or suffix not in (*XML_READERS, *PARSERS, *TEXT_SUFFIXES, *TABLE_SUFFIXES):
        return read_textgrid(path, encoding)
    transcript = _import(path, encoding)
    return None if transcript is None else tiers_of(transcript, path, audio)


def read_tiers(path: Path, audio: Path, encoding: str | None = None) -> list[Tier]:
    return read_annotation(path, audio, encoding) or []


def linked_recordings(path: Path, encoding: str | None = None) -> list[tuple[Link, ...]]:
    """For each text in the file, the media that it says it transcribes."""
    if (suffix := path.suffix.lower()) == ".eaf":
        return [tuple(read_links(path, encoding))]
    # A table that names recordings is a list, or one of our own outputs.
    if suffix in (".textgrid", *TABLE_SUFFIXES) or (found := _import(path, encoding)) is None:
        return []
    return list(dict.fromkeys(passage.links for passage in found.passages))
