"""NIST keyword-search files: kwlist (keywords), kwslist (hits), ECF (audio), RTTM (truth)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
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


@dataclass(frozen=True)
class Excerpt:
    """A stretch of a recording that is to be searched and scored, in seconds."""

    recording: str
    start: float
    end: float


def _attribute(element: Element, name: str, path: Path) -> str:
    if not (value := element.get(name, "").strip()):
        raise InputError(f"a <{element.tag}> has no {name}", path, remedy="Add that attribute")
    return clean(value)


def _span(element: Element, path: Path) -> tuple[float, float]:
    start, length = (parse_number(_attribute(element, n, path), n, path) for n in ("tbeg", "dur"))
    return start, start + length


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
                channel="1",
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
        excerpts.append(Excerpt(name, *_span(element, path)))
    if not excerpts:
        raise InputError("holds no excerpts", path, remedy="Add an <excerpt> for each recording")
    return excerpts


def inside(hits: Iterable[Hit], excerpts: Iterable[Excerpt]) -> list[Hit]:
    """The hits whose middle lies in an excerpt."""
    spans = defaultdict(list)
    for excerpt in excerpts:
        spans[as_field(excerpt.recording)].append((excerpt.start, excerpt.end))

    def covered(hit: Hit) -> bool:
        name, middle = as_field(hit.recording), (hit.start + hit.end) / 2
        own = spans.get(name) or spans[PurePosixPath(name).name]
        return any(start <= middle <= end for start, end in own)

    return list(filter(covered, hits))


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
        tokens.append(Token(fields[1], start, start + length, fields[5], speaker))
    if others and not tokens:  # such as a CTM file, or the RTTM of a diariser
        raise InputError("has no LEXEME lines, which give the times of words", path, remedy=remedy)
    return tokens


def write_rttm(path: Path, tokens: Iterable[Token]) -> None:
    lines = (
        f"LEXEME {as_field(t.recording)} 1 {t.start:.3f} {t.end - t.start:.3f} "
        f"{as_field(t.text)} lex {as_field(t.speaker) or '<NA>'} <NA>\n"
        for t in tokens
    )
    write_text(path, "".join(lines))
