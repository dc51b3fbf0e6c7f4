"""Keeps the modules of release 0.2 importable under the names that they had."""

import importlib
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# Each module, and the modules that now hold its contents.
MOVED = {
    "acoustic.adapt_gmm": "acoustic.porting.boot_map",
    "acoustic.align": "acoustic.decoding.align",
    "acoustic.decode": "acoustic.decoding.phone_loop",
    "acoustic.dissimilarity": "acoustic.porting.dissimilarity",
    "acoustic.emd": "acoustic.porting.emd",
    "acoustic.gmm": "acoustic.gmm.model",
    "acoustic.graph": "acoustic.decoding.graph",
    "acoustic.instance_transfer": "acoustic.porting.instance_transfer",
    "acoustic.lattice": "acoustic.decoding.lattice",
    "acoustic.lattice_decoder": "acoustic.decoding.lattice_decoder",
    "acoustic.lda": "acoustic.gmm.lda",
    "acoustic.mismatch": "acoustic.decoding.mismatch",
    "acoustic.mixture_kernels": "acoustic.gmm.mixture_kernels",
    "acoustic.mixtures": "acoustic.gmm.mixtures",
    "acoustic.mllr": "acoustic.porting.mllr",
    "acoustic.questions": "acoustic.gmm.questions",
    "acoustic.seeds": "acoustic.porting.seeds",
    "acoustic.tokens": "acoustic.porting.tokens",
    "acoustic.train_gmm": "acoustic.gmm.monophones",
    "acoustic.transcribe": "acoustic.decoding.transcribe",
    "acoustic.tree": "acoustic.gmm.tree",
    "acoustic.triphones": "acoustic.gmm.triphones acoustic.porting.tree_transfer",
    "acoustic.viterbi": "acoustic.decoding.viterbi",
    "acoustic.word_graph": "acoustic.decoding.word_graph",
    "acoustic.words": "acoustic.decoding.words",
    "formats.annotations": "formats.annotations.writer",
    "formats.ark": "formats.kaldi.ark",
    "formats.arpa": "formats.recognisers.arpa",
    "formats.atomic": "formats.stores.atomic",
    "formats.audio": "formats.audio.samples",
    "formats.clips": "formats.keywords.clips",
    "formats.ctm": "formats.kaldi.ctm",
    "formats.elan": "formats.annotations.elan",
    "formats.extras": "extras",
    "formats.ffmpeg": "formats.audio.ffmpeg",
    "formats.folder": "formats.corpora.folder",
    "formats.grammar": "formats.recognisers.grammar",
    "formats.hits": "formats.keywords.hits",
    "formats.kaldi_dir": "formats.kaldi.data_dir",
    "formats.kaldi_lattice": "formats.kaldi.compact_lattice",
    "formats.lists": "formats.corpora.lists",
    "formats.marks": "formats.keywords.marks",
    "formats.nist": "formats.keywords.nist",
    "formats.pauses": "formats.audio.pauses",
    "formats.reader": "formats.corpora.reader",
    "formats.safe_xml": "formats.text.safe_xml",
    "formats.slf": "formats.recognisers.slf",
    "formats.sphinx_files": "formats.recognisers.sphinx_files",
    "formats.store": "formats.stores.store",
    "formats.table": "formats.text.table",
    "formats.text": "formats.text.lines",
    "formats.textgrid": "formats.annotations.textgrid",
    "formats.tiers": "formats.annotations.tiers",
    "search.changes": "search.recordings",
    "search.example": "search.frames.example",
    "search.frame_costs": "search.frames.costs",
    "search.fusion": "search.lattices.fusion",
    "search.index": "search.frames.index",
    "search.index_shard": "search.frames.shard",
    "search.lattice_index": "search.lattices.index",
    "search.lattice_paths": "search.lattices.paths",
    "search.lattice_quality": "search.lattices.quality",
    "search.lattice_search": "search.lattices.spot",
    "search.lattice_update": "search.lattices.update",
    "search.mapping": "search.lattices.mapping",
    "search.mapping_kl": "search.lattices.mapping_kl",
    "search.mapping_training": "search.lattices.mapping_training",
    "search.spot": "search.frames.spot",
    "search.spot_kernel": "search.frames.scan",
    "workflow.data_dirs": "workflow.corpora.data_dirs",
    "workflow.download": "workflow.corpora.download",
    "workflow.lexicon_plan": "workflow.plans.lexicon_plan",
    "workflow.prompts": "workflow.corpora.prompts",
    "workflow.rules": "workflow.plans.rules",
    "workflow.search_plan": "workflow.plans.search_plan",
    "workflow.splits": "workflow.corpora.splits",
    "workflow.stamps": "workflow.corpora.stamps",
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
