"""The media links of an ELAN document."""

import os
from pathlib import Path
from xml.etree.ElementTree import Element

from phoneport.formats.annotations.links import (
    Link,
    choose_link,
    name_key,
    path_to_url,
    relative_url,
    url_to_path,
)
from phoneport.formats.audio.samples import audio_info
from phoneport.formats.corpus import VIDEO_SUFFIXES
from phoneport.formats.text.lines import parse_time

# The types that ELAN tells apart. Python's own table differs from one computer to the next.
AUDIO_TYPES = {".wav": "audio/x-wav", ".mp3": "audio/mpeg", ".m4a": "audio/mp4"}
AUDIO_TYPES |= {".mp4": "audio/mp4"}
VIDEO_TYPES = {".mp4": "video/mp4", ".m4v": "video/mp4", ".mov": "video/quicktime"}
VIDEO_TYPES |= {".mpg": "video/mpeg", ".mpeg": "video/mpeg"}
# The attributes that hold the relative and the absolute address.
ADDRESSES = {
    "MEDIA_DESCRIPTOR": ("RELATIVE_MEDIA_URL", "MEDIA_URL"),
    "LINKED_FILE_DESCRIPTOR": ("RELATIVE_LINK_URL", "LINK_URL"),
}


def _link(descriptor: Element, path: Path) -> Link:
    origin = parse_time(descriptor.get("TIME_ORIGIN") or "0", "TIME_ORIGIN", path)
    return Link(tuple(descriptor.get(key, "") for key in ADDRESSES[descriptor.tag]), origin / 1000)


def media_links(root: Element, path: Path) -> list[Link]:
    return [_link(descriptor, path) for descriptor in root.iter("MEDIA_DESCRIPTOR")]


def _mime_type(media: Path) -> str:
    suffix = media.suffix.lower()
    if suffix in VIDEO_SUFFIXES and (not media.exists() or audio_info(media).picture):
        return VIDEO_TYPES.get(suffix, "video/*")
    return AUDIO_TYPES.get(suffix, "audio/*")


def _set_relative(descriptor: Element, target: Path, path: Path) -> None:
    key = ADDRESSES[descriptor.tag][0]
    if url := relative_url(target, path):
        descriptor.set(key, url)
    else:
        descriptor.attrib.pop(key, None)


def _point(header: Element, descriptor: Element, target: Path, path: Path) -> None:
    key = ADDRESSES[descriptor.tag][1]
    old, new = descriptor.get(key), path_to_url(Path(os.path.abspath(target)))
    # Other links refer to this one by its address.
    for other in header:
        for reference in ("EXTRACTED_FROM", "ASSOCIATED_WITH"):
            if old and other.get(reference) == old:
                other.set(reference, new)
    descriptor.set(key, new)
    _set_relative(descriptor, target, path)


def _descriptor_for(header: Element, audio: Path, source: Path) -> Element:
    """The link to `audio`: its own, that of the file that it replaced, or a new one."""
    descriptors, links = header.findall("MEDIA_DESCRIPTOR"), media_links(header, source)
    ours = Element("MEDIA_DESCRIPTOR", MIME_TYPE=_mime_type(audio))
    if (at := choose_link(links, audio, source)) is not None:
        nearest, link = descriptors[at], links[at]
        if name_key(audio.name) in link.names:
            nearest.attrib.setdefault("MIME_TYPE", ours.attrib["MIME_TYPE"])
            return nearest
        # A video that is absent may be on another disk; its sound does not replace it.
        same_kind = link.is_video == (audio.suffix.lower() in VIDEO_SUFFIXES)
        if same_kind and link.find(source) is None:
            if not any(name.endswith(audio.suffix.lower()) for name in link.names):
                nearest.attrib |= ours.attrib
            return nearest
        if link.origin:
            ours.set("TIME_ORIGIN", nearest.attrib["TIME_ORIGIN"])
    header.insert(len(descriptors), ours)
    return ours


def relink(header: Element, audio: Path, path: Path, source: Path) -> None:
    """Make the links of the document `source` work from `path`, with `audio` among them."""
    ours = _descriptor_for(header, audio, source)
    for descriptor in (child for child in header if child.tag in ADDRESSES):
        link = _link(descriptor, source)
        if target := audio if descriptor is ours else link.find(source):
            _point(header, descriptor, target, path)
        elif relative := link.urls[0]:
            _set_relative(descriptor, source.parent / url_to_path(relative), path)
