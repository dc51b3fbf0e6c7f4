"""HTK's Standard Lattice Format."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.lattice import NO_PHONE, Arc, Lattice, from_arcs, sort_nodes
from phoneport.formats.stores.atomic import write_text
from phoneport.formats.text.lines import clean, parse_number, read_lines

NULL = "!NULL"
_NO_WORDS = {NULL, "!SENT_START", "!SENT_END", "!ENTER", "!EXIT", "<s>", "</s>"}
_SHORT_NAMES = {
    **{"NODES": "N", "LINKS": "L", "START": "S", "END": "E", "WORD": "W"},
    **{"time": "t", "acoustic": "a", "language": "l"},
}
_FIELD = re.compile(
    r"""\s*(\w+)=(?:"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'|((?:\\.|\S)*))(?=\s|$)"""
)
_ESCAPE = re.compile(rb"\\([0-3][0-7][0-7]|.)")
_REMEDY = "Give one whole lattice in HTK's text format"


@dataclass
class _Record:
    """The header, a node or a link."""

    path: Path
    line: int
    fields: dict[str, str] = field(default_factory=dict)

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.path, self.line, _REMEDY)

    def number(self, name: str, default: float | None = None) -> float:
        if name in self.fields:
            return parse_number(self.fields[name], f"{name}=", self.path, self.line)
        if default is None:
            raise self.error(f"the field {name}= is missing")
        return default

    def whole(self, name: str) -> int:
        if (value := self.number(name)) % 1:
            raise self.error(f"{name}= is {value}, not a whole number")
        return int(value)


def _unescape(value: str) -> str:
    """HTK writes each byte outside ASCII as a backslash and three octal digits."""
    data = _ESCAPE.sub(lambda m: bytes([int(m[1], 8)]) if m[1][1:] else m[1], value.encode())
    try:
        return clean(data.decode())
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _escape(value: str) -> str:
    return re.sub(r"""[\\"'\s]""", lambda m: "\\" + m[0], value)


def _records(path: Path) -> tuple[_Record, list[_Record], list[_Record]]:
    header = current = _Record(path, 1)
    records: dict[str, list[_Record]] = {"I": [], "J": []}
    for line, text in read_lines(path):
        at = len(text) if text.startswith("#") else 0
        while at < len(text):
            if not (match := _FIELD.match(text, at)):
                raise InputError(
                    f"{text[at:].strip()[:40]!r} is not NAME=value", path, line, _REMEDY
                )
            at, name = match.end(), _SHORT_NAMES.get(match[1], match[1])
            if name in records:
                records[name].append(current := _Record(path, line))
            elif name == "SUBLAT" or (name == "L" and current is not header):
                raise InputError("sub-lattices are not supported", path, line, "Expand them first")
            current.fields[name] = _unescape(match[2] or match[3] or match[4] or "")
    return header, records["I"], records["J"]


def _only_node(header: _Record, name: str, candidates: set[int]) -> int:
    if name not in header.fields and len(candidates) != 1:
        raise header.error(f"the lattice has {len(candidates)} {name} nodes and names none")
    return header.whole(name) if name in header.fields else candidates.pop()


def read_slf(path: Path, *, words_start_at_nodes: bool = False) -> Lattice:
    """Words may lie on links or on the nodes where they end.

    PocketSphinx departs from HTK, and puts a word on the node where it starts.
    """
    header, node_records, links = _records(path)
    nodes = {node.whole("I"): node for node in node_records}
    if (header.whole("N"), header.whole("L")) != (len(nodes), len(links)):
        raise header.error(f"N= and L= disagree with the {len(nodes)} nodes and {len(links)} links")
    base, weight = header.number("base", math.e), header.number("lmscale", 1)
    if base < 0 or base == 1 or weight < 0:
        raise header.error("base= or lmscale= is out of range")

    def natural_log(record: _Record, name: str) -> float:
        if base:
            return record.number(name, 0) * math.log(base)
        return math.log(max(record.number(name, 1), 1e-300))

    arcs = []
    for link in links:
        start, end = link.whole("S"), link.whole("E")
        if start not in nodes or end not in nodes:
            raise link.error("the link names a node that is not defined")
        if nodes[end].number("t") < nodes[start].number("t"):
            raise link.error("the link runs backwards in time")
        carrier = nodes[start if words_start_at_nodes else end]
        word = link.fields.get("W", carrier.fields.get("W", NULL))
        phone = None if word in _NO_WORDS else word
        acoustic = natural_log(link if "a" in link.fields else carrier, "a")
        language = natural_log(link, "l") if weight else 0
        if phone is not None:
            language += header.number("wdpenalty", 0) * math.log(base or math.e) / (weight or 1)
        arcs.append(Arc(start, end, phone, acoustic * header.number("acscale", 1), language))
    first = _only_node(header, "start", set(nodes) - {arc.end for arc in arcs})
    last = _only_node(header, "end", set(nodes) - {arc.start for arc in arcs})
    if first not in nodes or last not in nodes:
        raise header.error("start= or end= names a node that is not defined")
    order, scale = sort_nodes(arcs, first, last, path, 1), header.number("tscale", 1)
    return from_arcs(arcs, {n: nodes[n].number("t") * abs(scale) for n in order}, weight or 1)


def write_slf(path: Path, lattice: Lattice, utterance: str) -> None:
    """Phones lie on the links, in UTF-8."""
    lines = ["VERSION=1.0", f"UTTERANCE={_escape(utterance)}", f"lmscale={lattice.lm_weight}"]
    lines.append(f"N={len(lattice.times)} L={len(lattice.starts)}")
    lines += [f"I={node} t={time:.3f}" for node, time in enumerate(lattice.times.tolist())]
    for j, (start, end, label, acoustic, language) in enumerate(lattice.rows()):
        word = NULL if label == NO_PHONE else _escape(lattice.phones[label])
        lines.append(f"J={j} S={start} E={end} W={word} a={acoustic:.5f} l={language:.5f}")
    write_text(path, "\n".join(lines) + "\n")
