"""The two kinds of index, frame scores and lattices, behind one interface."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

from phoneport.acoustic.model import SILENCE
from phoneport.api.inputs import Options, choose_lexicon
from phoneport.api.phone_sets import check_phone_set
from phoneport.errors import InputError
from phoneport.formats.corpus import Utterance
from phoneport.formats.keywords.hits import Hit
from phoneport.formats.stores.store import read_header
from phoneport.phones.inventory import Inventory
from phoneport.phones.lexicon import Lexicon, Pronunciation
from phoneport.search.recordings import has_changed

log = logging.getLogger(__name__)

Keywords = Mapping[str, Sequence[Pronunciation]]


def _warn_of(stale: Sequence[Path]) -> None:
    if stale:
        log.warning(
            "%d of the recordings, such as %s, changed or went after they were indexed. "
            "Run `phoneport index` again",
            len(stale),
            stale[0],
        )


class FrameEngine:
    pause = SILENCE

    def __init__(self, path: Path, options: Options) -> None:
        from phoneport.search.frames.index import open_index

        self.index = open_index(path)
        self.lexicon = choose_lexicon(options, self.index.lexicon)
        self.inventory, self.seconds = self.index.inventory, self.index.seconds
        check_phone_set(self.lexicon, options, self.inventory, "the index")
        self.audio = {name: recording.audio for name, recording in self.index.recordings.items()}
        _warn_of([file for name, file in self.audio.items() if self.index.is_stale(name)])

    def search(self, keywords: Keywords, keep_all: bool) -> list[Hit]:
        from phoneport.search.frames.spot import search

        return search(self.index, keywords, keep_all)

    def search_example(self, example: Utterance, name: str, keep_all: bool) -> list[Hit]:
        from phoneport.search.frames.example import search_example

        return search_example(self.index, example, name, keep_all)


class LatticeEngine:
    """The source recogniser's lexicon is not used: it is of another language than the keywords."""

    pause = None

    def __init__(
        self,
        paths: Sequence[Sequence[Path]],
        mappings: Sequence[Path],
        options: Options,
        fusion: str = "reduced",
        scoring: Literal["ratio", "paper"] = "ratio",
    ) -> None:
        """`paths` has the shards of each index."""
        from phoneport.search.lattices.fusion import FUSIONS
        from phoneport.search.lattices.index import KIND, open_lattice_index
        from phoneport.search.lattices.mapping import linguistic_mapping, load_mapping

        if mappings and len(mappings) != len(paths):
            cause = f"there are {len(paths)} indexes and {len(mappings)} mappings"
            raise InputError(cause, remedy="Give one --mapping for each index, in the same order")
        if fusion not in FUSIONS:
            raise InputError(f"no fusion {fusion!r}", remedy=f"Choose from {', '.join(FUSIONS)}")
        self.fusion, self.scoring = FUSIONS[fusion], scoring
        indexes = [open_lattice_index(*shards) for shards in paths]
        self.lexicon = target = choose_lexicon(options)
        if not mappings and not target.entries:
            # Rules list no phones, so every phone that a source can hear is a target.
            target = Lexicon({p: ((p,),) for index in indexes for p in index.ipa[1:]})
        learnt = [load_mapping(path) for path in mappings]
        tables = learnt or [linguistic_mapping(index, target) for index in indexes]
        self.sources = list(zip(indexes, tables, strict=True))
        self.inventory = Inventory({phone: target.ipa(phone) for phone in tables[0].targets})
        if learnt:
            check_phone_set(self.lexicon, options, self.inventory, "the mapping")
        else:
            heard = Inventory({p: p for index in indexes for p in index.ipa[1:]})
            check_phone_set(self.lexicon, options, heard, "the index")
        self.seconds = indexes[0].seconds
        headers = [read_header(path, KIND) for shards in paths for path in shards]
        self.audio = {name: Path(f) for h in headers for name, f in h.get("audio", {}).items()}
        listed = ((Path(r["audio"]), r["stamp"]) for h in headers for r in h.get("recordings", ()))
        _warn_of(sorted({file for file, stamp in listed if has_changed(file, stamp)}))

    def search(self, keywords: Keywords, keep_all: bool) -> list[Hit]:
        from phoneport.search.lattices.spot import search_lattices

        return search_lattices(self.sources, keywords, self.fusion, self.scoring, keep_all=keep_all)

    def search_example(self, example: Utterance, name: str, keep_all: bool) -> list[Hit]:
        remedy = "Index the recordings without --lattices"
        raise InputError("a lattice index cannot be searched by example", remedy=remedy)


def open_engine(
    path: Path, fuse: Sequence[Path], mappings: Sequence[Path], options: Options
) -> FrameEngine | LatticeEngine:
    if (fuse or mappings) and (path / "parts").is_dir():
        cause = "holds frame scores, and --fuse and --mapping serve only lattices"
        raise InputError(cause, path, remedy="Leave them out, or index again with --lattices")
    if fuse or mappings or (path / "arcs.npy").exists():
        return LatticeEngine([[each] for each in (path, *fuse)], mappings, options)
    return FrameEngine(path, options)
