"""XML without entities, in whatever encoding it was saved."""

import re
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree
from xml.parsers.expat import ErrorString

import defusedxml
import defusedxml.ElementTree

from phoneport.errors import InputError
from phoneport.formats.stores.atomic import write_text
from phoneport.formats.text.lines import check_encoding, decode, read_bytes

MAX_XML_BYTES = 256 << 20
MAX_DEPTH = 100
DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)["']""")
NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def read_xml(
    path: Path, root_tag: str, encoding: str | None = None, until: str = ""
) -> ElementTree.Element:
    """`until` names a child of the root after which nothing is parsed."""
    data = read_bytes(path, MAX_XML_BYTES)
    if (declared := DECLARED_ENCODING.match(data)) and not declared[1].lower().startswith(b"utf"):
        with suppress(InputError):  # An unknown name leaves the choice to the user.
            encoding = check_encoding(declared[1].decode())
    whole = decode(data, path, encoding)
    if until and (end := whole.find(f"</{until}>")) >= 0:
        whole = f"{whole[:end]}</{until}></{root_tag}>"
    text = whole.lstrip()
    try:
        root: ElementTree.Element = defusedxml.ElementTree.fromstring(text)
    except defusedxml.DefusedXmlException:
        remedy = "Remove its DOCTYPE and write the text out"
        raise InputError("declares XML entities, which are refused", path, remedy=remedy) from None
    except ElementTree.ParseError as error:
        cause = f"is truncated or is not well-formed XML ({ErrorString(error.code)})"
        line = error.position[0] + whole.count("\n", 0, len(whole) - len(text))
        raise InputError(cause, path, line, "Save it again") from None
    if root.tag != root_tag:
        raise InputError(f"starts with <{root.tag}>, where <{root_tag}> is expected", path)
    level = [root]
    for _ in range(MAX_DEPTH):
        level = [child for element in level for child in element]
    if level:
        raise InputError(f"is nested deeper than the limit of {MAX_DEPTH} elements", path)
    return root


def format_xml(root: ElementTree.Element) -> str:
    ElementTree.indent(root, "    ")
    body = NOT_XML.sub("\ufffd", ElementTree.tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'


def write_xml(path: Path, root: ElementTree.Element) -> None:
    write_text(path, format_xml(root))
