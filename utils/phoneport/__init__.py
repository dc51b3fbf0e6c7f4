"""Phone recognition, keyword search and pronunciation extraction for a new language."""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from phoneport.moved import MovedModules
from phoneport.version import __version__ as __version__

if TYPE_CHECKING:
    from phoneport.acoustic.drafting.sentences import DraftWord as DraftWord
    from phoneport.acoustic.drafting.sentences import Sentence as Sentence
    from phoneport.api.annotating import align as align
    from phoneport.api.borrowing import fuse as fuse
    from phoneport.api.borrowing import learn_mapping as learn_mapping
    from phoneport.api.borrowing import rank_sources as rank_sources
    from phoneport.api.dictionaries import Dictionary as Dictionary
    from phoneport.api.dictionaries import extract_dictionary as extract_dictionary
    from phoneport.api.drafting import draft as draft
    from phoneport.api.indexing import index as index
    from phoneport.api.inputs import Summary as Summary
    from phoneport.api.searching import Searcher as Searcher
    from phoneport.api.searching import open_index as open_index
    from phoneport.api.training import adapt as adapt
    from phoneport.api.training import train as train
    from phoneport.api.transcribing import transcribe as transcribe
    from phoneport.api.validation import validate as validate
    from phoneport.errors import InputError as InputError
    from phoneport.formats.corpus import Problem as Problem
    from phoneport.formats.keywords.hits import Hit as Hit
    from phoneport.web.opening import open_folder as open_folder
    from phoneport.web.server import serve as serve

sys.meta_path.append(MovedModules())

# Imported on first use, so that `phoneport --help` does not wait for NumPy.
_HOMES = {
    "Dictionary": "api.dictionaries",
    "DraftWord": "acoustic.drafting.sentences",
    "Hit": "formats.keywords.hits",
    "InputError": "errors",
    "Problem": "formats.corpus",
    "Searcher": "api.searching",
    "Sentence": "acoustic.drafting.sentences",
    "Summary": "api.inputs",
    "adapt": "api.training",
    "align": "api.annotating",
    "draft": "api.drafting",
    "extract_dictionary": "api.dictionaries",
    "fuse": "api.borrowing",
    "index": "api.indexing",
    "learn_mapping": "api.borrowing",
    "open_folder": "web.opening",
    "open_index": "api.searching",
    "rank_sources": "api.borrowing",
    "serve": "web.server",
    "train": "api.training",
    "transcribe": "api.transcribing",
    "validate": "api.validation",
}
__all__ = sorted(_HOMES)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:  # A type checker should report a mistyped name.

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'phoneport' has no attribute {name!r}")
        return getattr(importlib.import_module(f"phoneport.{_HOMES[name]}"), name)
