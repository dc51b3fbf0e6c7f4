"""Draft transcripts: `draft`, and the files that `transcribe --draft` writes."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from phoneport.acoustic.decoding.align import Span
from phoneport.acoustic.decoding.transcribe import PIECE_SECONDS
from phoneport.acoustic.drafting.draft import draft_each
from phoneport.acoustic.drafting.sentences import Sentence
from phoneport.acoustic.model import AcousticModel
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
from phoneport.api.labelled_output import Labelled, Output
from phoneport.errors import InputError
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpora.gaps import untranscribed
from phoneport.formats.corpus import Corpus, Utterance

log = logging.getLogger(__name__)

Drafted = tuple[Utterance, Sequence[Sentence]]
TIERS = ("draft", "draft words", "draft confidence")


def _lists_utterances(path: Path) -> bool:
    return (path / "wav.scp").exists() or path.suffix.lower() in (".csv", ".tsv")


def _to_draft(path: PathLike, everything: bool, options: CorpusOptions) -> tuple[Corpus, Corpus]:
    """The corpus, and its part to draft: of a folder, what is not transcribed; of a list, all."""
    if everything or _lists_utterances(Path(path)):
        whole = usable(open_corpus(path, options, transcripts=False), "audio")
        return whole, whole
    if options.get("speakers"):
        cause = "--speaker chooses transcribed stretches, which a draft leaves alone"
        raise InputError(cause, remedy="Leave it out, or add --all")
    whole = usable(open_corpus(path, options | {"tiers": ()}, transcripts=False), "audio")
    done = open_corpus(path, options)
    for problem in done.problems:
        if problem.kind == "unreadable transcript":
            log.warning("Drafting all of its recording, as a transcript is unreadable: %s", problem)
    if not (gaps := untranscribed(whole.utterances, done.utterances)):
        remedy = "Add --all to draft what is transcribed too"
        raise InputError("is transcribed throughout", whole.path, remedy=remedy)
    if count := sum(bool(utterance.words) for utterance in done.utterances):
        log.info("Transcribed stretches that are left alone: %d (--all drafts them too)", count)
    return whole, replace(whole, utterances=tuple(gaps))


def _open_drafter(name: PathLike) -> AcousticModel:
    model = open_model(name)
    if not model.writing and model.lexicon.entries:
        log.warning("%s knows words but not their order. Adapt it again for better drafts", name)
    elif not model.writing:
        log.warning("%s knows no spelling, so the draft is in IPA. `adapt` teaches it yours", name)
    return model


def draft(
    model: PathLike, corpus: PathLike, *, all: bool = False, **options: Unpack[CorpusOptions]
) -> list[Sentence]:
    """The sentences that the model hears, in the spelling of the transcripts that it learnt from.

    What is transcribed in a folder of recordings is left out, unless `all` is set.
    """
    check_options(options, CorpusOptions)
    acoustic, (_, speech) = _open_drafter(model), _to_draft(corpus, all, options)
    return [sentence for _, own in draft_each(acoustic, speech.utterances) for sentence in own]


def _words(sentences: Iterable[Sentence]) -> list[Span]:
    return [Span(w.text, w.start, w.end, w.confidence) for s in sentences for w in s.words]


def _as_tiers(utterance: Utterance, sentences: Sequence[Sentence]) -> Iterator[Labelled]:
    whole = [Span(sentence.text, sentence.start, sentence.end) for sentence in sentences]
    sure = [Span(f"{w.confidence:.2f}", w.start, w.end) for s in sentences for w in s.words]
    yield utterance, dict(zip(TIERS, (whole, _words(sentences), sure), strict=True))


def _by_sentence(utterance: Utterance, sentences: Sequence[Sentence]) -> Iterator[Labelled]:
    """Named as Kaldi's segments are: by their recording and their times in centiseconds."""
    if not sentences:
        yield utterance, {TIERS[0]: []}
    for sentence in sentences:
        name = f"{utterance.id}-{100 * sentence.start:07.0f}-{100 * sentence.end:07.0f}"
        yield replace(utterance, id=name), {TIERS[0]: _words([sentence])}


def _labelled(drafted: Iterable[Drafted], format: str, listed: bool) -> Iterator[Labelled]:
    for utterance, sentences in drafted:
        clip = utterance.end is None and duration(utterance) <= PIECE_SECONDS
        if format in ("eaf", "textgrid"):
            yield from _as_tiers(utterance, sentences)
        elif format == "text" and (listed or clip):
            yield utterance, {TIERS[0]: _words(sentences)}
        else:
            yield from _by_sentence(utterance, sentences)


def write_draft(
    model: PathLike, corpus: PathLike, out: Path, format: str, all: bool, options: CorpusOptions
) -> Summary:
    acoustic, (whole, speech) = _open_drafter(model), _to_draft(corpus, all, options)
    output = Output(out, format, whole, {**options}, model)
    drafted = draft_each(acoustic, speech.utterances)
    written = output.write(_labelled(drafted, format, _lists_utterances(speech.path)))
    return summarise(speech, written)
