"""Preparing recordings for search: `index`."""

import logging
from pathlib import Path
from typing import Unpack

from phoneport.api.inputs import (
    CorpusOptions,
    PathLike,
    Summary,
    check_options,
    open_corpus,
    open_model,
    summarise,
    usable,
)
from phoneport.search.frames.index import build_index

log = logging.getLogger(__name__)


def index(
    model: PathLike,
    corpus: PathLike,
    out: PathLike,
    *,
    lattices: bool = False,
    **options: Unpack[CorpusOptions],
) -> Summary:
    """Make or update the index `out`. With `lattices`, `model` may also be "sphinx"."""
    check_options(options, CorpusOptions)
    if lattices:
        from phoneport.acoustic.sphinx import load_source

        acoustic = load_source(model if isinstance(model, str) else Path(model))
    else:
        acoustic = open_model(model)
    speech = usable(open_corpus(corpus, options, transcripts=False), "audio")
    if speech.annotations and (options.get("tiers") or options.get("speakers")):
        log.info(
            "With --tier or --speaker, annotated recordings are indexed only in those stretches"
        )
    if lattices:
        from phoneport.search.lattices.update import update_lattice_index

        update_lattice_index(acoustic, speech.utterances, Path(out))
    else:
        build_index(acoustic, speech, Path(out))
    return summarise(speech, [Path(out)])
