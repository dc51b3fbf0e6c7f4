"""NIST keyword-search files: kwlist (keywords), kwslist (hits), ECF (audio), RTTM (truth)."""

import logging
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from xml.etree.ElementTree import Element, SubElement

from phoneport.errors import InputError
from phoneport.formats.corpus import AUDIO_SUFFIXES
from phoneport.formats.kaldi.ctm import Token, parse_duration
from phoneport.formats.keywords.hits import Hit
from phoneport.formats.stores.atomic import write_text
from phoneport.formats.text.lines import as_field, clean, parse_number, read_fields
from phoneport.formats.text.safe_xml import read_xml, write_xml
from phoneport.version import __version__

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Excerpt:
    """A stretch of a recording that is to be searched and scored, in seconds.

    `channel` counts from 1. `source_type` is splitcts for one side of a telephone call.
    """

    recording: str
    start: float
    end: float
    channel: int = 1
    source_type: str = field(default="", compare=False)


def _attribute(element: Element, name: str, path: Path) -> str:
    if not (value := element.get(name, "").strip()):
        raise InputError(f"a <{element.tag}> has no {name}", path, remedy="Add that attribute")
    return clean(value)


def _span(element: Element, path: Path) -> tuple[float, float]:
    start, length = (parse_number(_attribute(element, n, path), n, path) for n in ("tbeg", "dur"))
    return start, start + length


def _channel(text: str, path: Path, line: int | None = None) -> int:
    number = {"A": "1", "B": "2", "<NA>": "1"}.get(text.strip().upper(), text.strip())
    if not re.fullmatch("[0-9]{1,4}", number):
        raise InputError(f"the channel is {text[:40]!r}", path, line, "Write its number")
    return int(number)


def is_xml(path: Path) -> bool:
    """Whether a list of keywords or of hits is NIST's, by its name."""
    return path.suffix.lower() in (".xml", ".kwlist", ".kwslist")


def ignores_case(kwlist: Path, encoding: str | None = None) -> bool:
    """Only an empty compareNormalize asks for capitals to be compared."""
    return read_xml(kwlist, "kwlist", encoding).get("compareNormalize") != ""


def read_kwlist(path: Path, encoding: str | None = None) -> dict[str, str]:
    """Keyword text by kwid, in the file's order."""
    keywords: dict[str, str] = {}
    for element in read_xml(path, "kwlist", encoding).iter("kw"):
        kwid = _attribute(element, "kwid", path)
        if kwid in keywords:
            raise InputError(f"kwid {kwid} occurs twice", path, remedy="Give each its own")
        keywords[kwid] = " ".join(clean(element.findtext("kwtext", "")).split())
        if not keywords[kwid]:
            raise InputError(f"kwid {kwid} has no <kwtext>", path, remedy="Add it")
    if not keywords:
        raise InputError("holds no keywords", path, remedy="Add a <kw> for each")
    return keywords


def read_kwslist(path: Path, keywords: Mapping[str, str] | None = None) -> list[Hit]:
    """Hits, named by their text in `keywords` (from `read_kwlist`), or else by their kwid."""
    hits = []
    for group in read_xml(path, "kwslist").iter("detected_kwlist"):
        kwid = _attribute(group, "kwid", path)
        if keywords is not None and kwid not in keywords:
            remedy = "Use the kwlist that was searched"
            raise InputError(f"kwid {kwid} is not in the kwlist", path, remedy=remedy)
        hits += [
            Hit(
                kwid if keywords is None else keywords[kwid],
                _attribute(element, "file", path),
                *_span(element, path),
                score=parse_number(_attribute(element, "score", path), "score", path),
                decision=_attribute(element, "decision", path).upper() == "YES",
                channel=_channel(element.get("channel", "1"), path),
            )
            for element in group.iter("kw")
        ]
    return hits


def write_kwslist(
    path: Path, hits: Iterable[Hit], keywords: Mapping[str, str], kwlist_name: str = ""
) -> None:
    """`keywords` maps kwid to text. A keyword with no hits gets an empty list, as NIST requires."""
    by_text: dict[str, list[Hit]] = {text: [] for text in keywords.values()}
    for hit in hits:
        by_text[hit.keyword].append(hit)
    system = f"phoneport {__version__}"
    root = Element("kwslist", kwlist_filename=kwlist_name, language="", system_id=system)
    for kwid, text in keywords.items():
        group = SubElement(root, "detected_kwlist", kwid=kwid, search_time="0", oov_count="NA")
        for hit in by_text[text]:
            SubElement(
                group,
                "kw",
                file=as_field(hit.recording),
                channel=str(hit.channel),
                tbeg=f"{hit.start:.3f}",
                dur=f"{hit.end - hit.start:.3f}",
                score=f"{hit.score:.6f}",
                decision="YES" if hit.decision else "NO",
            )
    write_xml(path, root)


def read_ecf(path: Path) -> list[Excerpt]:
    """A recording is named by its audio file, without folder or extension."""
    excerpts = []
    for element in read_xml(path, "ecf").iter("excerpt"):
        file = PurePosixPath(_attribute(element, "audio_filename", path).replace("\\", "/"))
        name = file.stem if file.suffix.lower() in AUDIO_SUFFIXES else file.name
        channel, kind = _channel(element.get("channel", "1"), path), element.get("source_type", "")
        excerpts.append(Excerpt(name, *_span(element, path), channel, kind))
    if not excerpts:
        raise InputError("holds no excerpts", path, remedy="Add an <excerpt> for each recording")
    return excerpts


def by_recording(excerpts: Iterable[Excerpt]) -> Callable[[str], list[Excerpt]]:
    """Looks up a recording's excerpts. An ECF names it without its folder."""
    found = defaultdict(list)
    for excerpt in excerpts:
        found[as_field(excerpt.recording)].append(excerpt)
    return lambda name: found.get(as_field(name)) or found[as_field(name).rpartition("/")[2]]


def inside(hits: Iterable[Hit], excerpts: Iterable[Excerpt]) -> list[Hit]:
    """The hits whose middle lies in an excerpt, as NIST's scoring will accept them.

    They get its channel, and are cut to fit in it: what overhangs would be dropped.
    """
    hits, excerpts_of, kept = list(hits), by_recording(excerpts), []
    mixed = all(hit.channel == 1 for hit in hits)
    doubtful = (h.recording for h in hits if any(e.channel > 1 for e in excerpts_of(h.recording)))
    if mixed and (name := next(doubtful, None)):
        log.warning(
            "The ECF names a channel of %s, and the hits seem to be of the channels' mix. "
            "Index with `--channel each` to tell them apart",
            name,
        )
    for hit in hits:
        middle = (hit.start + hit.end) / 2
        own = [e for e in excerpts_of(hit.recording) if e.start <= middle <= e.end]
        if fitting := [e for e in own if e.channel == hit.channel] or own * mixed:
            first = fitting[0]
            start = max(round(hit.start, 3), math.ceil(round(first.start * 1000, 1)) / 1000)
            end = min(round(hit.end, 3), math.floor(first.end * 1000 - 1) / 1000)
            kept.append(replace(hit, start=start, end=end, channel=first.channel))
    return kept


def read_rttm(path: Path, encoding: str | None = None) -> list[Token]:
    """The LEXEME lines."""
    tokens, others = [], False
    remedy = "Write: LEXEME recording channel start duration word lex speaker <NA>"
    for line, fields in read_fields(path, encoding):
        if fields[0].upper() != "LEXEME":
            others |= not fields[0].startswith(";;")
            continue
        if len(fields) < 6:
            raise InputError("too few fields for RTTM", path, line, remedy)
        start = parse_number(fields[3], "the start", path, line)
        length = parse_duration(fields[4], path, line)
        speaker = fields[7] if len(fields) > 7 and fields[7] != "<NA>" else ""
        channel = _channel(fields[2], path, line) - 1 or None
        subtype = fields[6] if fields[6:] else "lex"
        word = Token(fields[1], start, start + length, fields[5], speaker, channel, subtype=subtype)
        tokens.append(word)
    if others and not tokens:  # such as a CTM file, or the RTTM of a diariser
        raise InputError("has no LEXEME lines, which give the times of words", path, remedy=remedy)
    return tokens


def write_rttm(path: Path, tokens: Iterable[Token]) -> None:
    lines = (
        f"LEXEME {as_field(t.recording)} {(t.channel or 0) + 1} {t.start:.3f} {t.end - t.start:.3f}"
        f" {as_field(t.text)} {t.subtype} {as_field(t.speaker) or '<NA>'} <NA>\n"
        for t in tokens
    )
    write_text(path, "".join(lines))
