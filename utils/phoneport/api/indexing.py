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
from phoneport.errors import InputError
from phoneport.formats.corpora.folder import Folder
from phoneport.formats.corpora.reader import is_folder
from phoneport.formats.corpus import Corpus, Utterance
from phoneport.formats.text.lines import as_field
from phoneport.search.frames.update import build_index

log = logging.getLogger(__name__)


def _whole(corpus: Corpus) -> Corpus:
    """The recordings of a folder that was read with its transcripts, as if it had none."""
    wholes: dict[str, list[Utterance]] = {}
    for u in corpus.utterances:
        if u.words is None and u.end is None:
            wholes.setdefault(u.recording, []).append(u)
    channels: dict[str, set[int | None]] = {}
    for u in corpus.utterances:
        channels.setdefault(u.recording, set()).add(u.channel)
    for name, audio in {u.recording: u.audio for u in corpus.utterances}.items():
        channel = channels[name].pop() if len(channels[name]) == 1 else None
        wholes.setdefault(name, [Utterance(as_field(name), name, audio, name, channel=channel)])
    return corpus.keeping(u for own in wholes.values() for u in own)


def _transcribed(speech: Corpus, options: CorpusOptions, folder: Folder) -> Corpus | None:
    """A transcript that cannot be read is named, and its recording is still indexed."""
    try:
        written = open_corpus(speech.path, options, folder=folder)
    except InputError as error:
        log.warning("The transcripts are not in the index: %s", error)
        return None
    for problem in written.problems:
        if problem.kind == "unreadable transcript" and problem not in speech.problems:
            log.warning("This transcript is not in the index: %s", problem)
    return written


def index(
    model: PathLike,
    corpus: PathLike | Corpus,
    out: PathLike,
    *,
    lattices: bool = False,
    transcripts: bool | None = None,
    **options: Unpack[CorpusOptions],
) -> Summary:
    """Make or update the index `out`. With `lattices`, `model` may also be "sphinx".

    `transcripts` says whether the index holds them. By default it does for a folder of recordings
    alone, since a Kaldi directory or a list may be a test set.
    """
    check_options(options, CorpusOptions)
    if lattices and transcripts:
        raise InputError("a lattice index holds no transcripts", remedy="Leave out --lattices")
    if lattices:
        from phoneport.acoustic.sphinx import load_source

        acoustic = load_source(model if isinstance(model, str) else Path(model))
    else:
        acoustic = open_model(model)
    path = corpus.path if isinstance(corpus, Corpus) else Path(corpus)
    folder = Folder(path, options.get("encoding"))
    speech = given = usable(open_corpus(corpus, options, False, folder), "audio")
    in_folder, chosen = is_folder(path), options.get("tiers") or options.get("speakers")
    if isinstance(corpus, Corpus) and in_folder:
        speech = _whole(speech)
    if speech.annotations and chosen:
        log.info(
            "With --tier or --speaker, annotated recordings are indexed only in those stretches"
        )
    if lattices:
        from phoneport.search.lattices.update import update_lattice_index

        update_lattice_index(acoustic, speech.utterances, Path(out))
    else:
        written = given if transcripts or (transcripts is None and in_folder) else None
        # Only a folder's whole recordings were read without their transcripts.
        if written and in_folder and not (chosen or isinstance(corpus, Corpus)):
            written = _transcribed(speech, options, folder)
        build_index(acoustic, speech, Path(out), written)
    return summarise(speech, [Path(out)])
