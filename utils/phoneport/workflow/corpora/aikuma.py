"""Sessions of the app Lig-Aikuma, in which a speaker reads a text file line by line."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from phoneport.formats.text.lines import read_lines, read_text
from phoneport.phones.spelling import nfc
from phoneport.workflow.corpora.download import find
from phoneport.workflow.corpora.prompts import UNSPOKEN
from phoneport.workflow.corpora.pronounced import Clip, training_clip

# /phone/prompts.txt (line 7) ; /phone/recordings/session/session_6.wav
LINK = re.compile(r"([^/\n]+) \(line (\d+)\) ; .*/(.+\.wav)")
LETTER = r"(?:[^\W\d_]|[\u0300-\u036f])"
WORD = re.compile(f"{LETTER}+(?:'{LETTER}+)*")
# Ethiopic abbreviates with a slash or a full stop inside the word.
ACRONYM = re.compile(r"[A-Z]{2}|[\u1200-\u135a][/.][\u1200-\u135a]")


def prompt_words(line: str) -> tuple[str, ...]:
    """Lower-case words; none if the line has digits or acronyms. What follows ## is not read."""
    text = nfc(line.partition("##")[0]).replace("’", "'")
    if UNSPOKEN.search(text) or ACRONYM.search(text):
        return ()
    return tuple(WORD.findall(text.lower()))


def reader_clip(speaker: str, audio: Path, line: str) -> Clip:
    """For a training corpus. The app names a recording DATE-TIME_LANGUAGE_PHONE_elicit_NUMBER."""
    session, *_, number = audio.stem.split("_")
    name = f"{session.replace('-', '')}_{int(number):03}"
    return training_clip(name, speaker, last_take(audio), prompt_words(line))


def listed_clips(folder: Path, speaker: str) -> Iterator[Clip]:
    """From a raw_text_file.txt, whose lines are RECORDING:TEXT."""
    recordings = {audio.stem: audio for audio in find([folder], "*.wav")}
    for _, line in read_lines(find([folder], "raw_text_file.txt")[0]):
        name, _colon, text = line.partition(":")
        if name in recordings:
            yield reader_clip(speaker, recordings[name], text)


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
