"""Kaldi's compact lattices in text form, as `lattice-copy ark:... ark,t:...` writes them.

An arc is `from to phone graph_cost,acoustic_cost,id_id_id`, with a transition id for each frame.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from phoneport.errors import InputError
from phoneport.formats.lattice import NO_PHONE, Arc, Lattice, from_arcs, sort_nodes
from phoneport.formats.stores.atomic import atomic_file, write_text
from phoneport.formats.text.lines import as_field, parse_number, read_fields

_FINAL = -1
_REMEDY = "Write it with lattice-align-phones --replace-output-symbols=true ... ark,t:FILE"


def _whole(field: str, path: Path, line: int) -> int:
    if not (field.isdecimal() and len(field) < 12):
        raise InputError(f"{field[:40]!r} is not a whole number", path, line, _REMEDY)
    return int(field)


def _read_symbols(path: Path) -> dict[int, str]:
    symbols = {}
    for line, fields in read_fields(path):
        if len(fields) != 2 or not (fields[1].isdecimal() and len(fields[1]) < 12):
            raise InputError("is not `phone number`", path, line, "Give Kaldi's phones.txt")
        symbols[int(fields[1])] = fields[0]
    return {n: phone for n, phone in sorted(symbols.items()) if n}


def _parse_arc(
    fields: list[str], symbols: dict[int, str], path: Path, line: int
) -> tuple[Arc, int]:
    """An arc and its frames. A final state's line is an arc to _FINAL."""
    weight = (fields[-1] if len(fields) % 2 == 0 else "0,0,").split(",")
    if len(fields) > 4 or len(weight) != 3:
        raise InputError("is not a line of a compact lattice", path, line, _REMEDY)
    end, label = (_whole(f, path, line) for f in fields[1:3]) if len(fields) > 2 else (_FINAL, 0)
    if label and label not in symbols:
        raise InputError(f"phone {label} is not in the phone table", path, line, _REMEDY)
    graph, acoustic = (parse_number(cost, "a cost", path, line) for cost in weight[:2])
    arc = Arc(_whole(fields[0], path, line), end, symbols.get(label), -acoustic, -graph)
    return arc, weight[2].count("_") + bool(weight[2])


def _frames_before(timed: Sequence[tuple[Arc, int]], path: Path, line: int) -> dict[int, int]:
    order = sort_nodes([arc for arc, _ in timed], timed[0][0].start, _FINAL, path, line)
    place, frames = {node: n for n, node in enumerate(order)}, {order[0]: 0}
    kept = [pair for pair in timed if pair[0].start in place and pair[0].end in place]
    for arc, length in sorted(kept, key=lambda pair: place[pair[0].start]):
        if frames.setdefault(arc.end, frames[arc.start] + length) != frames[arc.start] + length:
            raise InputError("the lattice's paths differ in length", path, line, _REMEDY)
    return {node: frames[node] for node in order}


def read_kaldi_lattices(
    path: Path, phones: Path, *, lm_weight: float = 10.0, frame_shift: float = 0.01
) -> Iterator[tuple[str, Lattice]]:
    """(utterance, lattice) pairs. `phones` is phones.txt; `lm_weight` is 1 / the acoustic scale."""
    symbols = _read_symbols(phones)
    key, key_line, previous = "", 0, -1
    timed: list[tuple[Arc, int]] = []
    for line, fields in chain(read_fields(path), [(0, [""])]):
        # Utterance ids may be numbers, as final states are; only an id follows a blank line.
        if len(fields) == 1 and (line > previous + 1 or not fields[0].isdecimal() or not key):
            if key:
                timed = timed or [(Arc(0, _FINAL, None, 0, 0), 0)]  # decoding found nothing
                frames = _frames_before(timed, path, key_line)
                times = {node: frame * frame_shift for node, frame in frames.items()}
                yield key, from_arcs([a for a, _ in timed], times, lm_weight, [*symbols.values()])
            key, key_line, timed = fields[0], line, []
        elif not key:
            raise InputError("does not begin with an utterance id", path, line, _REMEDY)
        else:
            timed.append(_parse_arc(fields, symbols, path, line))
        previous = line


def write_kaldi_lattices(
    path: Path, phones: Path, lattices: Iterable[tuple[str, Lattice]], *, frame_shift: float = 0.01
) -> None:
    """Also writes the table `phones`. There is no Kaldi model, so every transition id is 1."""
    symbols = {"<eps>": 0}
    with atomic_file(path) as temporary, temporary.open("w", encoding="utf-8", newline="\n") as out:
        for key, lattice in lattices:
            numbers = [symbols.setdefault(phone, len(symbols)) for phone in lattice.phones]
            frames = np.round(lattice.times / frame_shift).astype(int).tolist()
            out.write(f"{as_field(key)} \n")
            for start, end, label, acoustic, language in lattice.rows():
                ids = "_".join("1" * (frames[end] - frames[start]))
                phone = 0 if label == NO_PHONE else numbers[label]
                out.write(f"{start}\t{end}\t{phone}\t{-language:.5f},{-acoustic:.5f},{ids}\n")
            out.write(f"{len(frames) - 1}\n\n")
        write_text(phones, "".join(f"{as_field(phone)} {n}\n" for phone, n in symbols.items()))
