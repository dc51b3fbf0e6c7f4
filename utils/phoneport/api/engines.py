"""The two kinds of index, frame scores and lattices, behind one interface."""

import logging
from collections.abc import Iterable, Mapping, Sequence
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
from phoneport.phones.lexicon import Lexicon
from phoneport.search.decisions import THRESHOLD
from phoneport.search.queries import Form
from phoneport.search.recordings import AudioFiles, Recording
from phoneport.search.transcripts import Transcripts

log = logging.getLogger(__name__)

Keywords = Mapping[str, Sequence[Form]]
# In an index of more recordings, only those with a hit are checked for changes.
CHECKED_AT_ONCE = 20_000
# No weak candidate is as likely as this.
_ABOVE_WEAK = 0.1


def warn_of_stale(recordings: Iterable[Recording]) -> None:
    if stale := sorted({recording.audio for recording in recordings if recording.is_stale}):
        log.warning(
            "%d of the recordings, such as %s, changed or went after they were indexed. "
            "Run `phoneport index` again",
            len(stale),
            stale[0],
        )


class FrameEngine:
    """`candidates` gives those of each keyword in turn, best first: all that pass the threshold,
    and at least the best one. With `weak` it goes far under the threshold.
    """

    pause, threshold = SILENCE, THRESHOLD

    def __init__(self, path: Path, options: Options) -> None:
        from phoneport.search.frames.index import open_index

        self.index = open_index(path)
        self.lexicon = choose_lexicon(options, self.index.lexicon)
        self.inventory, self.seconds = self.index.inventory, self.index.seconds
        check_phone_set(self.lexicon, options, self.inventory, "the index")
        self.recordings, self.annotations = self.index.recordings, self.index.annotations
        self.audio = AudioFiles(self.recordings)
        self.transcripts = self.index.read_transcripts()
        if len(self.recordings) <= CHECKED_AT_ONCE:
            warn_of_stale(self.recordings.values())

    def candidates(
        self, keywords: Keywords, threshold: float, weak: bool
    ) -> Iterable[Iterable[Hit]]:
        from phoneport.search.frames.spot import find_keywords

        return find_keywords(self.index, keywords, weak or threshold < _ABOVE_WEAK)

    def like(self, example: Utterance, name: str, threshold: float, weak: bool) -> Iterable[Hit]:
        from phoneport.search.frames.example import find_example

        return find_example(self.index, example, name, weak or threshold < _ABOVE_WEAK)


class LatticeEngine:
    """The source recogniser's lexicon is not used: it is of another language than the keywords."""

    pause = None

    def __init__(
        self,
        paths: Sequence[Sequence[Path]],
        mappings: Sequence[Path],
        options: Options,
        fusion: str = "reduced",
        scoring: Literal["ratio", "paper", "posterior"] = "ratio",
    ) -> None:
        """`paths` has the shards of each index."""
        from phoneport.search.lattices.fusion import FUSIONS
        from phoneport.search.lattices.index import KIND, open_lattice_index
        from phoneport.search.lattices.mapping import linguistic_mapping, load_mapping
        from phoneport.search.lattices.spot import THRESHOLDS, possible_scoring

        if mappings and len(mappings) != len(paths):
            cause = f"there are {len(paths)} indexes and {len(mappings)} mappings"
            raise InputError(cause, remedy="Give one --mapping for each index, in the same order")
        if fusion not in FUSIONS:
            raise InputError(f"no fusion {fusion!r}", remedy=f"Choose from {', '.join(FUSIONS)}")
        if scoring not in THRESHOLDS:
            raise InputError(f"no scoring {scoring!r}", remedy=f"Choose {' or '.join(THRESHOLDS)}")
        indexes = [open_lattice_index(*shards) for shards in paths]
        scoring = possible_scoring(indexes, scoring)
        self.fusion, self.scoring, self.threshold = FUSIONS[fusion], scoring, THRESHOLDS[scoring]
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
        rows = [row for header in headers for row in header.get("recordings", ())]
        self.recordings = {row["id"]: Recording.of(row) for row in rows}
        self.transcripts, self.annotations = Transcripts((), self.lexicon), dict[str, Path]()
        warn_of_stale(map(Recording.of, rows))

    def candidates(
        self, keywords: Keywords, threshold: float, weak: bool
    ) -> Iterable[Iterable[Hit]]:
        """Lattices know no word boundaries, so a part of a word is searched for as a word is."""
        from phoneport.search.lattices.spot import search_lattices

        ways = {k: [*dict.fromkeys(form.phones for form in forms)] for k, forms in keywords.items()}
        found: dict[str, list[Hit]] = {keyword: [] for keyword in keywords}
        for everything in sorted({weak, True}):
            if left := {keyword: own for keyword, own in ways.items() if not found[keyword]}:
                how = self.fusion, self.scoring, threshold, everything
                for hit in search_lattices(self.sources, left, *how):
                    found[hit.keyword].append(hit)
        return found.values()

    def like(self, example: Utterance, name: str, threshold: float, weak: bool) -> Iterable[Hit]:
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
