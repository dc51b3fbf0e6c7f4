"""The tiers of an annotation file in any format."""

from pathlib import Path

from phoneport.formats.annotations.elan import read_elan
from phoneport.formats.annotations.textgrid import read_textgrid
from phoneport.formats.annotations.tiers import Tier

ANNOTATION_SUFFIXES = (".eaf", ".textgrid")
TRANSCRIPT_SUFFIXES = (*ANNOTATION_SUFFIXES, ".lab", ".txt")


def read_tiers(path: Path, audio: Path, encoding: str | None = None) -> list[Tier]:
    if path.suffix.lower() == ".eaf":
        return read_elan(path, encoding, audio)
    return read_textgrid(path, encoding)
