"""Putting times on transcripts: `align`."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from phoneport.acoustic.decoding import align as aligner
from phoneport.acoustic.decoding.align import Span
from phoneport.acoustic.decoding.mismatch import judge
from phoneport.acoustic.decoding.viterbi import Alignment
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.training_set import prepare
from phoneport.api.inputs import (
    NAMED_PER_KIND,
    Options,
    PathLike,
    Summary,
    check_options,
    choose_format,
    choose_lexicon,
    inventory_of,
    open_corpus,
    open_model,
    summarise,
    usable,
)
from phoneport.api.labelled_output import Labelled, Output
from phoneport.api.phone_sets import check_phone_set
from phoneport.api.reading import read_for_alignment
from phoneport.api.validation import explain_many, mismatch
from phoneport.formats.corpus import Problem, Utterance
from phoneport.parallel import progress
from phoneport.phones.lexicon import UNKNOWN

log = logging.getLogger(__name__)


def _levels(
    model: AcousticModel, typed: Utterance, heard: Utterance, path: Alignment, doubt: Problem | None
) -> dict[str, list[Span]]:
    """`heard` has an unknown word at each end, if the audio says more than was `typed`."""
    words = aligner.word_spans(model, heard, path)
    if UNKNOWN not in (typed.words or ()):
        words = [span for span in words if span.text != UNKNOWN]
    levels = {"words": words, "phones": aligner.phone_spans(model, heard, path)}
    if doubt:
        levels["doubtful"] = [Span("may not say this", words[0].start, words[-1].end)]
    return levels


def _name_doubts(doubts: list[Problem], utterances: int) -> None:
    for doubt in doubts[:NAMED_PER_KIND]:
        log.warning("Aligned, but doubtful (mismatch): %s", doubt)
    if (more := len(doubts) - NAMED_PER_KIND) > 0:
        log.warning("Aligned, but doubtful (mismatch): %d more", more)
    explain_many(len(doubts), utterances)


def align(
    model: PathLike,
    corpus: PathLike,
    out: PathLike,
    *,
    format: str | None = None,
    **options: Unpack[Options],
) -> Summary:
    """Write the times of the transcripts' words as ctm, or words and phones as textgrid or eaf.

    srt and vtt hold the words as subtitles. A transcript that does not seem to fit its audio is
    aligned too, and is listed in the summary's `doubts`.
    """
    check_options(options, Options)
    format = choose_format(format, Path(out), ("ctm", "textgrid", "eaf", "srt", "vtt"))
    acoustic = open_model(model)
    lexicon = choose_lexicon(options, acoustic.lexicon)
    inventory = inventory_of(acoustic)
    check_phone_set(lexicon, options, inventory, "the model")
    speech, lexicon = read_for_alignment(open_corpus(corpus, options), lexicon, inventory)
    output = Output(Path(out), format, usable(speech), options, model)
    examples = prepare(speech, lexicon, acoustic.front_end).examples
    verdicts = judge(acoustic, examples)
    heard = [verdict or example for verdict, example in zip(verdicts, examples, strict=True)]
    paths = progress(aligner.align(acoustic, heard), "Aligning", len(heard))
    labelled: list[Labelled] = []
    results: list[Utterance | Problem] = []
    doubts: list[Problem] = []
    for utterance, example, verdict, path in zip(
        speech.utterances, heard, verdicts, paths, strict=True
    ):
        doubt = None if verdict else mismatch(utterance)
        if path is None:
            results.append(utterance.problem("too short", "is too short for its transcript"))
        elif doubt and doubt.kind != "mismatch":
            results.append(doubt)
        else:
            levels = _levels(acoustic, utterance, example.utterance, path, doubt)
            labelled.append((utterance, levels))
            results.append(utterance)
            doubts += [doubt] if doubt else []
    kept = usable(speech.keeping(results), named=len(speech.problems))
    _name_doubts(doubts, len(examples))
    return replace(summarise(kept, output.write(labelled)), doubts=tuple(doubts))
