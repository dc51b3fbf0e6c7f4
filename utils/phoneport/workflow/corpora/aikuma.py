"""Sessions of the app Lig-Aikuma, in which a speaker reads a text file line by line."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from phoneport.formats.text.lines import read_text
from phoneport.phones.spelling import nfc
from phoneport.workflow.corpora.prompts import UNSPOKEN

# /phone/prompts.txt (line 7) ; /phone/recordings/session/session_6.wav
LINK = re.compile(r"([^/\n]+) \(line (\d+)\) ; .*/(.+\.wav)")
WORD = re.compile(r"(?:[^\W\d_]|[\u0300-\u036f])+")


def prompt_words(line: str) -> tuple[str, ...]:
    """Lower-case words with all their accents. What follows ## is a note, and is not read."""
    text = nfc(line.partition("##")[0].lower())
    return () if UNSPOKEN.search(text) else tuple(WORD.findall(text))


def read_linker(path: Path) -> Iterator[tuple[str, int, str]]:
    """For each recording: the text file's name, the line from 1, and the recording's name."""
    for script, line, recording in LINK.findall(read_text(path)):
        yield script, int(line), recording


def last_take(path: Path) -> Path:
    """Cut the file to the length in its header.

    The app writes a retake over the earlier take, whose end stays if it was the longer one.
    """
    if path.is_file():
        with path.open("rb") as file:
            declared = int.from_bytes(file.read(8)[4:], "little") + 8
        if path.stat().st_size > declared:
            os.truncate(path, declared)
    return path
