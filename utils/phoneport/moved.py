"""Keeps the modules of release 0.2 importable under the names that they had."""

import importlib
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# Each folder, and the modules that it took from the folder above under their own names.
_SORTED = {
    "acoustic.decoding": "align graph lattice lattice_decoder mismatch transcribe viterbi "
    "word_graph words",
    "acoustic.gmm": "lda mixture_kernels mixtures questions tree",
    "acoustic.porting": "dissimilarity emd instance_transfer mllr seeds tokens",
    "formats.annotations": "elan textgrid tiers",
    "formats.audio": "ffmpeg pauses",
    "formats.corpora": "lists reader",
    "formats.kaldi": "ark ctm",
    "formats.keywords": "clips hits marks nist",
    "formats.recognisers": "arpa grammar slf sphinx_files",
    "formats.stores": "atomic store",
    "formats.text": "safe_xml table",
    "search.frames": "example spot",
    "search.lattices": "mapping mapping_kl mapping_training",
    "workflow.corpora": "data_dirs download prompts splits stamps",
    "workflow.plans": "lexicon_plan rules search_plan",
}
# Each module, and the modules that now hold its contents.
MOVED = {
    f"{folder.partition('.')[0]}.{name}": f"{folder}.{name}"
    for folder, names in _SORTED.items()
    for name in names.split()
} | {
    "acoustic.adapt_gmm": "acoustic.porting.boot_map",
    "acoustic.decode": "acoustic.decoding.phone_loop",
    "acoustic.gmm": "acoustic.gmm.model",
    "acoustic.train_gmm": "acoustic.gmm.monophones",
    "acoustic.triphones": "acoustic.gmm.triphones acoustic.porting.tree_transfer",
    "formats.annotations": "formats.annotations.writer",
    "formats.audio": "formats.audio.samples",
    "formats.extras": "extras",
    "formats.folder": "formats.corpora.folder formats.annotations.reader",
    "formats.kaldi_dir": "formats.kaldi.data_dir",
    "formats.kaldi_lattice": "formats.kaldi.compact_lattice",
    "formats.text": "formats.text.lines",
    "search.changes": "search.recordings search.updates",
    "search.frame_costs": "search.frames.evidence",
    "search.fusion": "search.lattices.fusion search.normalisation search.overlap",
    "search.index": "search.frames.index search.frames.update",
    "search.index_shard": "search.frames.shard",
    "search.lattice_index": (
        "search.lattices.index search.lattices.packing search.lattices.writing"
        " search.lattices.decoding"
    ),
    "search.lattice_paths": "search.lattices.paths",
    "search.lattice_quality": "search.lattices.quality",
    "search.lattice_search": "search.lattices.spot",
    "search.lattice_update": "search.lattices.update",
    "search.spot_kernel": "search.frames.scan",
}
# Classes that were given a more telling name in their new home.
RENAMED = {
    ("search.changes", "Entry"): "RecordingRow",
    ("search.index_shard", "Shard"): "FrameShard",
    ("search.lattice_index", "Entry"): "IndexedUtterance",
    ("search.lattice_index", "Shard"): "LatticeShard",
}
_PACKAGE = "phoneport."


def forwarder(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of an old module, or of the package that has taken its name."""
    old = module.removeprefix(_PACKAGE)

    def find(name: str) -> Any:
        homes = (importlib.import_module(_PACKAGE + home) for home in MOVED[old].split())
        if name == "__all__":
            return [key for home in homes for key in vars(home) if not key.startswith("_")]
        # `from package import submodule` asks here first, and must not import the homes.
        inside = vars(sys.modules[module]).get("__path__", ())
        if not name.startswith("__") and not PathFinder.find_spec(name, inside):
            current = RENAMED.get((old, name), name)
            for home in homes:
                if hasattr(home, current):
                    return getattr(home, current)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


class MovedModules:
    """A finder for `sys.meta_path`. It stands last, so it is asked only for what no file holds."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        known = name.startswith(_PACKAGE) and name.removeprefix(_PACKAGE) in MOVED
        return ModuleSpec(name, self) if known else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = forwarder(module.__name__)
