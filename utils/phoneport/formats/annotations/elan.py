"""ELAN annotation files (EAF).

Not through pympi, which drops what it does not know from a file, such as link sets and CVE_REF.
"""

import logging
import re
from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import count, groupby
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

from phoneport.errors import InputError
from phoneport.formats.annotations.elan_media import media_links, relink
from phoneport.formats.annotations.links import Link, origin_in
from phoneport.formats.annotations.tiers import Interval, Tier, without_overlaps
from phoneport.formats.paths import readable_name
from phoneport.formats.text.lines import parse_time
from phoneport.formats.text.safe_xml import read_xml, write_xml

log = logging.getLogger(__name__)

ROOT = "ANNOTATION_DOCUMENT"
SCHEMA = "{http://www.w3.org/2001/XMLSchema-instance}noNamespaceSchemaLocation"
OUR_TYPE = "phoneport"
MAX_REFERENCE_DEPTH = 100


def read_links(path: Path, encoding: str | None = None) -> list[Link]:
    return media_links(read_xml(path, ROOT, encoding, until="HEADER"), path)


def linked_media(path: Path, encoding: str | None = None) -> list[str]:
    return [readable_name(link.paths[-1]) for link in read_links(path, encoding) if link.paths]


def _anchor(annotation: Element, by_id: dict[str | None, Element], path: Path) -> Element:
    """The annotation whose time slots this one inherits."""
    for _ in range(MAX_REFERENCE_DEPTH):
        if (reference := annotation.get("ANNOTATION_REF")) is None:
            return annotation
        annotation = by_id.get(reference, annotation)
    cause = f"annotation {annotation.get('ANNOTATION_ID')} refers to itself or to a missing one"
    raise InputError(cause, path, remedy="Open and save the file in ELAN")


def read_elan(path: Path, encoding: str | None = None, audio: Path | None = None) -> list[Tier]:
    """Tiers with times in `audio`. Subdivisions without times of their own are joined."""
    root = read_xml(path, ROOT, encoding)
    origin = 1000 * origin_in(media_links(root, path), audio, path)
    seconds = {
        slot.get("TIME_SLOT_ID"): (parse_time(value, "a TIME_VALUE", path) + origin) / 1000
        for slot in root.iter("TIME_SLOT")
        if (value := slot.get("TIME_VALUE"))
    }
    by_id = {a.get("ANNOTATION_ID"): a for a in root.iterfind("TIER/ANNOTATION/*")}
    tiers = []
    for tier in root.iterfind("TIER"):
        intervals, start = [], None
        texts: list[str] = []
        annotations = tier.iterfind("ANNOTATION/*")
        for anchor, group in groupby(annotations, lambda a: _anchor(a, by_id, path)):
            if (slot := anchor.get("TIME_SLOT_REF1")) in seconds:
                start, texts = seconds[slot], []
            texts += [annotation.findtext("ANNOTATION_VALUE", "").strip() for annotation in group]
            if start is not None and (slot := anchor.get("TIME_SLOT_REF2")) in seconds:
                if any(texts):
                    intervals.append(Interval(start, seconds[slot], " ".join(filter(None, texts))))
                start, texts = None, []
        name, participant, parent = (
            tier.get(key, "") for key in ("TIER_ID", "PARTICIPANT", "PARENT_REF")
        )
        written = sum(len((value.text or "").split()) for value in tier.iter("ANNOTATION_VALUE"))
        if untimed := written - sum(len(interval.text.split()) for interval in intervals):
            log.warning("%s: tier %r has %d word(s) without times, left out", path, name, untimed)
        tiers.append(Tier(name, tuple(sorted(intervals)), participant.strip(), parent))
    return tiers


def _new_document(audio: Path) -> Element:
    # The recording's date, so that the same input always gives the same file.
    date = datetime.fromtimestamp(int(audio.stat().st_mtime) if audio.exists() else 0, UTC)
    schema = {SCHEMA: "http://www.mpi.nl/tools/elan/EAFv3.0.xsd"}
    return Element(ROOT, schema, AUTHOR="", DATE=date.isoformat(), FORMAT="3.0", VERSION="3.0")


def _section(root: Element, tag: str, position: int) -> Element:
    if (found := root.find(tag)) is None:
        root.insert(position, found := Element(tag))
    return found


def _last_number(root: Element, attribute: str) -> int:
    ids = (re.search(r"\d{1,18}$", element.get(attribute, "")) for element in root.iter())
    return max((int(match[0]) for match in ids if match), default=0)


def write_elan(
    path: Path,
    tiers: Iterable[Tier],
    audio: Path,
    source: Path | None = None,
    encoding: str | None = None,
) -> None:
    """Write `tiers`, added to all that the ELAN file `source` holds."""
    root = read_xml(source, ROOT, encoding) if source else _new_document(audio)
    header = _section(root, "HEADER", 0)
    header.attrib.setdefault("TIME_UNITS", "milliseconds")
    order = _section(root, "TIME_ORDER", list(root).index(header) + 1)
    relink(header, audio, path, source or path)
    origin = 1000 * origin_in(media_links(root, path), audio, path)
    slot_numbers = count(_last_number(root, "TIME_SLOT_ID") + 1)
    numbers = count(_last_number(root, "ANNOTATION_ID") + 1)

    def slot(milliseconds: int) -> str:
        name = f"ts{next(slot_numbers)}"
        SubElement(order, "TIME_SLOT", TIME_SLOT_ID=name, TIME_VALUE=str(milliseconds))
        return name

    # The schema fixes the order of sections: tiers, then their types.
    at = 1 + max(i for i, child in enumerate(root) if child.tag in ("TIME_ORDER", "TIER"))
    if root.find(f"LINGUISTIC_TYPE[@LINGUISTIC_TYPE_ID='{OUR_TYPE}']") is None:
        kind = {"LINGUISTIC_TYPE_ID": OUR_TYPE, "TIME_ALIGNABLE": "true"}
        root.insert(at, Element("LINGUISTIC_TYPE", kind, GRAPHIC_REFERENCES="false"))
    taken = [tier.get("TIER_ID", "") for tier in root.iterfind("TIER")]
    early = 0
    for position, tier in enumerate(without_overlaps(tiers, taken), at):
        element = Element("TIER", LINGUISTIC_TYPE_REF=OUR_TYPE, TIER_ID=tier.name)
        if tier.participant:
            element.set("PARTICIPANT", tier.participant)
        root.insert(position, element)
        for interval in tier.intervals:
            start, end = (round(1000 * time - origin) for time in (interval.start, interval.end))
            if end < 0 or (end == 0 and start < 0):
                early += 1
                continue
            annotation = SubElement(
                SubElement(element, "ANNOTATION"),
                "ALIGNABLE_ANNOTATION",
                ANNOTATION_ID=f"a{next(numbers)}",
                TIME_SLOT_REF1=slot(max(start, 0)),
                TIME_SLOT_REF2=slot(max(end, start + 1)),
            )
            SubElement(annotation, "ANNOTATION_VALUE").text = interval.text
    if early:
        log.warning("%s lacks %d label(s) that end before its media offset", path, early)
    if (last := header.find("PROPERTY[@NAME='lastUsedAnnotationId']")) is None:
        last = SubElement(header, "PROPERTY", NAME="lastUsedAnnotationId")
    last.text = str(next(numbers) - 1)
    write_xml(path, root)
