"""SubRip (SRT) and WebVTT subtitles."""

import html
import re
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.annotations.imported.passages import Passage, Transcript
from phoneport.formats.annotations.tiers import TRANSCRIPT
from phoneport.formats.text.lines import parse_time

FIELD = "subtitles"
CLOCK = r"(?:\d+:){1,2}\d+(?:[.,]\d+)?"
# Word processors turn the arrow's hyphens into a dash. Settings may follow the times.
TIMING = re.compile(rf"({CLOCK})\s*(?:[-–—]+ ?>|→)\s*({CLOCK})(?:\s.*)?")
BROKEN_TIMING = re.compile(r".*-->|\d+:\d+:\d+[.,]\d")
SIGN = re.compile(rf"\A\s*WEBVTT\b|^[ \t]*{CLOCK} *--> *{CLOCK}", re.M)
# These are not cues, and run to the next blank line.
VTT_BLOCK = re.compile(r"WEBVTT\b|(?:NOTE|STYLE|REGION)(?!\S)")
VOICE = re.compile(r"<v(?:\.[^\s>]*)?\s([^<>]*)>")
# Only the formats' own tags: angle brackets also mark infixes.
MARKUP = re.compile(
    rf"""<rt>[^<]*(?:</rt>)? | </?(?:[biucv]|font|lang|ruby|span)(?:[.\s][^<>]*)?> | <{CLOCK}>
    | \{{\\[^{{}}]*\}} | \{{/?[biu]\}}""",
    re.VERBOSE | re.I,
)
LINE_BREAK = re.compile(r"<br ?/?>|\\N\b")
ENTITY = re.compile(r"&#?\w+;")

Cue = tuple[tuple[float, float], list[str]]


def _cues(text: str, path: Path) -> list[Cue]:
    """Blank lines are not relied on: editors drop them, and double them."""
    lines = [line.strip() for line in text.split("\n")]
    is_vtt = path.suffix.lower() == ".vtt" or text.lstrip().startswith("WEBVTT")
    cues: list[Cue] = []
    body: list[str] = []
    skipping, previous = False, ""
    for number, line in enumerate(lines, 1):
        if match := TIMING.fullmatch(line):
            has_name = is_vtt and previous and number > 2 and not lines[number - 3]
            if body and not skipping and (has_name or body[-1].isdecimal()):
                body.pop()
            start, end = (parse_time(time, "a time", path, number) for time in match.groups())
            cues.append(((start, end), body := []))
            skipping = False
        elif not line or (is_vtt and not previous and VTT_BLOCK.match(line)):
            skipping = bool(line)
        elif not skipping:
            if BROKEN_TIMING.match(line):
                remedy = f"Write them as 00:00:01{'.' if is_vtt else ','}500 --> and the end"
                raise InputError("the times of a subtitle cannot be read", path, number, remedy)
            body.append(line)
        previous = line
    if body and not cues:
        raise InputError("holds no subtitle with times", path, remedy="Name plain text .txt")
    return cues


def _plain(text: str) -> str:
    bare = MARKUP.sub("", LINE_BREAK.sub(" ", text))
    return ENTITY.sub(lambda entity: html.unescape(entity[0]), bare)


def parse_subtitles(text: str, path: Path) -> Transcript:
    passages = []
    for times, lines in _cues(text, path):
        parts = ["", *VOICE.split(" ".join(lines))]
        by_voice: dict[str, str] = {}
        for voice, said in zip(parts[::2], parts[1::2], strict=True):
            speaker = " ".join(_plain(voice).split())
            by_voice[speaker] = f"{by_voice.get(speaker, '')} {_plain(said)}"
        passages += [Passage({FIELD: said}, times, who) for who, said in by_voice.items()]
    return Transcript(passages, {FIELD: TRANSCRIPT})
