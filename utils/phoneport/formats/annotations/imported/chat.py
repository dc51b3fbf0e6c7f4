"""CHAT, the format of CLAN and TalkBank. Its codes are resolved into the words that were said."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.annotations.imported.passages import UNINTELLIGIBLE, Passage, Transcript
from phoneport.formats.annotations.links import Link
from phoneport.formats.annotations.tiers import TRANSCRIPT, TRANSLATION
from phoneport.formats.text.lines import parse_time

FIELD = "speech"
SIGN = re.compile(r"\A\s*@(UTF8|Begin)\s")
TRANSLATIONS = ("eng", "xeng", "tra", "xtra", "xft", "fra", "xfra", "spa", "xspa")
LINE = re.compile(r"([*%])([^\s:]+):\s*(.*)|@([^:]*):?\s*(.*)")
# Milliseconds. Older files name the recording in each bullet.
BULLET = re.compile(r'[\x15•·](?:%\w+:\s*"[^"]*"_)?(\d+)_(\d+)-?[\x15•·]')
REPEATED = re.compile(r"(<[^<>]*>|[^\s<>\[\]]+)\s*\[x ?(\d{1,2})\]")
# Codes in brackets, pauses, other bullets, and a word's parts that were not said.
UNSAID = re.compile(r"\[[^\[\]]*\]|\([^()\s]*\)|\x15[^\x15]*\x15")
# Omitted words, events, another speaker's interjection, terminators, and old pauses.
NOT_A_WORD = re.compile(r"0.*|&[=*{}].*|\+.*|#[\d_.:#]*|[\W_]+")
UNTRANSCRIBED = re.compile(r"&?(xxx?|yyy?|www)")
# Groups, drawls, stress, and the signs of conversation analysis.
SIGNS = re.compile("[<>‹›:^ˈˌ⌈⌉⌊⌋↑↓⇗↗→↘⇘∞≈≋≡∙∆∇⁎⁇°◉▁▔☺♋∬∮§∾↻≠↫⤇⤆„‡\x01-\x08]")
OVERLAP_NUMBER = re.compile(r"(?<=[⌈⌉⌊⌋])\d")


def _word(token: str) -> str:
    if UNTRANSCRIBED.fullmatch(token):
        return UNINTELLIGIBLE
    if NOT_A_WORD.fullmatch(token):
        return ""
    # Fillers, fragments and non-words were said. A marker of form or part of speech may follow.
    bare = re.sub(r"^&[-+~]?|[@$].*", "", token)
    return re.sub(r"[+_]", " ", bare)


def spoken_words(line: str) -> str:
    """What can be heard of a main line: retracings stay, and replacements do not count."""
    line = REPEATED.sub(lambda match: " ".join([match[1]] * int(match[2])), line)
    line = UNSAID.sub(lambda match: "" if match[0][0] == "(" else " ", line)
    words = (_word(SIGNS.sub("", token)) for token in OVERLAP_NUMBER.sub("", line).split())
    return " ".join(" ".join(words).split())


def _lines(text: str, path: Path) -> Iterator[tuple[int, re.Match[str]]]:
    joined: list[tuple[int, str]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if LINE.fullmatch(line := line.strip()):
            joined.append((number, line))
        elif line and (not joined or re.match(r"[*%]\w", line)):
            remedy = "Start it with @, or as *ANA: or %eng: with a tab after the colon"
            raise InputError("is not a line of CHAT", path, number, remedy)
        elif line:
            joined[-1] = joined[-1][0], f"{joined[-1][1]} {line}"
    return ((number, match) for number, line in joined if (match := LINE.fullmatch(line)))


def _utterance(speaker: str, line: str, path: Path, number: int) -> Passage:
    """It runs from its first bullet to its last; some files give each word one."""
    bullets = [
        parse_time(t, "a time", path, number) / 1000 for b in BULLET.findall(line) for t in b
    ]
    times = (bullets[0], bullets[-1]) if bullets else None
    return Passage({FIELD: spoken_words(BULLET.sub(" ", line))}, times, speaker)


def parse_chat(text: str, path: Path) -> Transcript:
    passages: list[Passage] = []
    links: tuple[Link, ...] = ()
    for number, match in _lines(text, path):
        kind, name, line, header, value = match.groups()
        if kind == "*":
            passages.append(_utterance(name, line, path, number))
        elif kind == "%" and passages:
            last = passages[-1]
            passages[-1] = replace(last, fields={**last.fields, name: BULLET.sub(" ", line)})
        elif header == "Media":
            links = (Link((value.partition(",")[0].strip(),)),)
    present = {name for passage in passages for name in passage.fields}
    translation = [name for name in TRANSLATIONS if name in present][:1]
    roles = {FIELD: TRANSCRIPT} | dict.fromkeys(translation, TRANSLATION)
    return Transcript([replace(passage, links=links) for passage in passages], roles)
