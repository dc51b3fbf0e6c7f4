"""Using other languages' recognisers as they are: `rank_sources`, `learn_mapping` and `fuse`."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, Unpack

from phoneport.acoustic.features import FrontEnd
from phoneport.acoustic.porting import dissimilarity
from phoneport.acoustic.sphinx import load_source
from phoneport.acoustic.storage import load_gmm
from phoneport.acoustic.training_set import prepare
from phoneport.api.engines import LatticeEngine
from phoneport.api.inputs import (
    Options,
    PathLike,
    PronunciationOptions,
    Summary,
    check_options,
    choose_lexicon,
    open_corpus,
    summarise,
    usable,
)
from phoneport.api.searching import Searcher
from phoneport.errors import InputError
from phoneport.formats.corpus import Corpus
from phoneport.formats.stores.store import check_replaceable
from phoneport.phones.lexicon import Lexicon
from phoneport.phones.transcripts import apply_lexicon
from phoneport.scoring.error_rate import reference_phones
from phoneport.search.lattices import mapping
from phoneport.search.lattices.decoding import build_lattice_index
from phoneport.search.lattices.index import open_lattice_index
from phoneport.search.lattices.mapping_kl import kl_mapping
from phoneport.search.lattices.mapping_training import reestimate


def _transcribed(corpus: PathLike, options: Options) -> tuple[Corpus, Lexicon]:
    check_options(options, Options)
    speech, lexicon = apply_lexicon(open_corpus(corpus, options), choose_lexicon(options))
    return usable(speech), lexicon


def rank_sources(
    sources: Sequence[PathLike], corpus: PathLike, **options: Unpack[Options]
) -> dict[str, float]:
    """Each source model's dissimilarity to the transcribed speech in `corpus`, nearest first.

    The sources are GMMs with the same features: monophones, or models that share one LDA.
    """
    if isinstance(sources, str) or not (models := {str(s): load_gmm(Path(s)) for s in sources}):
        raise InputError("a list of source models is needed")
    front_end = next(iter(models.values())).front_end
    return dissimilarity.rank_sources(models, prepare(*_transcribed(corpus, options), front_end))


def learn_mapping(
    source: PathLike | list[Path],
    corpus: PathLike,
    out: PathLike,
    *,
    initial: Literal["linguistic", "kl"] | PathLike = "linguistic",
    best_path: bool = False,
    **options: Unpack[Options],
) -> Summary:
    """Learn how a recogniser hears the phones of the transcribed `corpus`, and save that as `out`.

    `source` is a model or "sphinx", or else a list of the folders that hold its lattices of
    `corpus`. `initial` is the kind of mapping to start from, or an earlier mapping's folder.
    """
    check_replaceable(Path(out), mapping.KIND)
    speech, lexicon = _transcribed(corpus, options)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        if isinstance(source, list):
            model, index = None, open_lattice_index(*map(Path, source))
        else:
            model = load_source(source if isinstance(source, str) else Path(source))
            build_lattice_index(model, speech.utterances, Path(scratch))
            index = open_lattice_index(Path(scratch))
        if initial == "linguistic":
            start = mapping.linguistic_mapping(index, lexicon)
        elif initial != "kl":
            start = mapping.load_mapping(Path(initial))
        elif model:
            start = kl_mapping(model, prepare(speech, lexicon, FrontEnd()))
        else:
            raise InputError("the KL mapping needs the source's model, not its lattices")
        said = reference_phones(speech.utterances, lexicon)
        mapping.save_mapping(reestimate(start, index, said, best_path=best_path), Path(out))
        del index  # Windows cannot remove what is mapped.
    return summarise(speech, [Path(out)])


def fuse(
    indexes: Sequence[PathLike | list[Path]],
    mappings: Sequence[PathLike] = (),
    *,
    fusion: Literal["reduced", "full", "reduced_unweighted", "full_unweighted"] = "reduced",
    scoring: Literal["ratio", "paper", "posterior"] = "ratio",
    **options: Unpack[PronunciationOptions],
) -> Searcher:
    """Open several recognisers' lattice indexes of the same recordings, to be searched as one.

    An index may be a list of its shards. Without `mappings`, phones are matched by their features.
    """
    check_options(options, PronunciationOptions)
    if isinstance(indexes, str) or not indexes:
        raise InputError("a list of lattice indexes is needed")
    paths = [[*map(Path, each)] if isinstance(each, list) else [Path(each)] for each in indexes]
    engine = LatticeEngine(paths, [*map(Path, mappings)], {**options}, fusion, scoring)
    return Searcher(paths[0][0], [], [], {**options}, engine)
