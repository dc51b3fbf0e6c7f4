"""A Bible from Debian's sword-text packages, as `Book.chapter.verse text` lines in OUT/text."""

import html
import re
import struct
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.stores.atomic import write_text
from phoneport.formats.text.lines import read_bytes
from phoneport.workflow.corpora.download import (
    corpus_arguments,
    fetch_package,
    find,
)
from phoneport.workflow.step import run_step

EDITIONS = ("web", "kjv", "sparv")
CHAPTER = re.compile(r'<chapter [^>]*\bsID="([^"]+)"')
CHAPTER_END = re.compile(r"<chapter [^>]*\beID=.*", re.DOTALL)
# Footnotes and editors' headings become a space: the words on either side may have none.
NOT_VERSE = re.compile(
    r"<note\b.*?</note>|<speaker\b.*?</speaker>|<title\b(?![^>]*\"psalm\").*?</title>", re.DOTALL
)
# Other tags part words: the Spanish module has no space around the words that translators added.
INLINE = re.compile(r"</?(?:w|seg|divineName|hi)\b[^>]*>")


def entries(index: Path) -> Iterator[str]:
    """A zText testament's OSIS fragments: book and chapter headings, and a slot for each verse."""
    packed = read_bytes(index.with_suffix(".bzz"))
    try:
        places = struct.iter_unpack("<III", read_bytes(index.with_suffix(".bzs")))
        blocks = [zlib.decompress(packed[start : start + size]) for start, size, _ in places]
        for block, start, size in struct.iter_unpack("<IIH", read_bytes(index)):
            yield blocks[block][start : start + size].decode()
    except (struct.error, zlib.error, IndexError, UnicodeDecodeError):
        remedy = "Remove the download and run the command again"
        raise InputError("is truncated or damaged", index.parent, remedy=remedy) from None


def plain(osis: str) -> str:
    # Two tagged words in a row are two words, with or without a space.
    text = INLINE.sub("", NOT_VERSE.sub(" ", re.sub(r"</w>(?=<w\b)", " ", osis)))
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", text)).replace("¶", " ").split())


def verses(fragments: Iterable[str]) -> Iterator[tuple[str, str]]:
    chapter, verse = "", 0
    for fragment in fragments:
        if heading := CHAPTER.search(fragment):
            chapter, verse = heading[1], 0
        elif chapter:
            verse += 1
            if text := plain(CHAPTER_END.sub("", fragment)):
                yield f"{chapter}.{verse}", text
            if CHAPTER_END.search(fragment):
                chapter = ""


@run_step
def main() -> None:
    args = corpus_arguments(__doc__, EDITIONS)
    folder = args.folder or fetch_package(f"sword-text-{args.language}", args.downloads)
    testaments = reversed(find([folder], "[no]t.bzv"))
    lines = (line for index in testaments for line in verses(entries(index)))
    write_text(args.out / "text", "".join(f"{key} {text}\n" for key, text in lines))
