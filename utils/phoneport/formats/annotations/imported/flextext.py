"""The interlinear texts that FieldWorks (FLEx), SayMore and ELAN export as .flextext."""

from collections import Counter, defaultdict
from pathlib import Path
from xml.etree.ElementTree import Element

from phoneport.formats.annotations.imported.passages import Passage, Transcript
from phoneport.formats.annotations.links import Link
from phoneport.formats.annotations.tiers import TRANSCRIPT, TRANSLATION
from phoneport.formats.text.lines import clean, parse_time
from phoneport.formats.text.safe_xml import read_xml

OFFSETS = ("begin-time-offset", "end-time-offset")
ROLES = {"txt": TRANSCRIPT, "gls": TRANSLATION}
OPENING = "([{¿¡«“‘"


def _name(item: Element) -> str:
    return "-".join(filter(None, (item.get("type"), item.get("lang"))))


def _text(item: Element) -> str:
    return clean("".join(item.itertext()))


def _from_words(phrase: Element) -> dict[str, str]:
    """Older FLEx gives the text only word by word, in each writing system."""
    words = [word.findall("item") for word in phrase.iterfind("words/word")]
    names = dict.fromkeys(_name(i) for items in words for i in items if i.get("type") == "txt")
    texts = dict.fromkeys(names, "")
    for name in names:
        for items in words:
            if own := [i for i in items if _name(i) == name or i.get("type") == "punct"]:
                token, so_far = _text(own[0]).strip(), texts[name]
                closes = own[0].get("type") == "punct" and token[:1] not in OPENING
                texts[name] += token if closes or so_far[-1:] in OPENING else f" {token}"
    return texts


def _passage(phrase: Element, links: tuple[Link, ...], path: Path) -> Passage:
    own: dict[str, str] = defaultdict(str)
    for item in phrase.iterfind("item"):
        if text := _text(item).strip():
            own[_name(item)] += f" {text}"
    times = None
    if all(phrase.get(key) for key in OFFSETS):
        start, end = (parse_time(phrase.attrib[key], key, path) / 1000 for key in OFFSETS)
        times = start, end
    return Passage(_from_words(phrase) | own, times, phrase.get("speaker", "").strip(), links)


def _links(text: Element, phrase: Element) -> tuple[Link, ...]:
    """The text's recordings, or its titles if it has none."""
    media = text.findall("media-files/media")
    named = {p.get("media-file") for p in text.iter("phrase")} - {None} if media[1:] else set()
    if len(named) > 1:
        media = [m for m in media if m.get("guid") == phrase.get("media-file")] or media
    titles = [_text(i) for i in text.iterfind("item") if i.get("type", "").startswith("title")]
    names = [m.get("location", "") for m in media] or titles
    return tuple(Link((name,)) for name in names)


def read_flextext(path: Path, encoding: str | None = None) -> Transcript:
    """A field is named by its type and writing system, as `txt-qvi`."""
    passages = []
    for text in read_xml(path, "document", encoding).iter("interlinear-text"):
        links: dict[str | None, tuple[Link, ...]] = {}
        for phrase in text.iter("phrase"):
            if (key := phrase.get("media-file")) not in links:
                links[key] = _links(text, phrase)
            passages.append(_passage(phrase, links[key], path))
    # Of several writing systems, the fullest; the first if they are equal.
    counts = Counter(name for passage in passages for name in passage.fields)
    roles = {}
    for kind, role in ROLES.items():
        if names := [name for name in counts if name.partition("-")[0] == kind]:
            roles[max(names, key=counts.__getitem__)] = role
    return Transcript(passages, roles)
