"""Putting times on transcripts: `align`."""

from pathlib import Path
from typing import Unpack

from phoneport.acoustic.decoding import align as aligner
from phoneport.acoustic.decoding.mismatch import mismatched
from phoneport.acoustic.training_set import prepare
from phoneport.api.inputs import (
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
from phoneport.api.validation import set_aside
from phoneport.parallel import progress
from phoneport.phones.transcripts import apply_lexicon


def align(
    model: PathLike,
    corpus: PathLike,
    out: PathLike,
    *,
    format: str | None = None,
    **options: Unpack[Options],
) -> Summary:
    """Write the times of the transcripts' words as ctm, or words and phones as textgrid or eaf."""
    check_options(options, Options)
    format = choose_format(format, Path(out), ("ctm", "textgrid", "eaf"))
    acoustic = open_model(model)
    lexicon = choose_lexicon(options, acoustic.lexicon)
    inventory = inventory_of(acoustic)
    check_phone_set(lexicon, options, inventory, "the model")
    speech, lexicon = apply_lexicon(open_corpus(corpus, options), lexicon, inventory)
    output = Output(Path(out), format, usable(speech), options, model)
    examples = prepare(speech, lexicon, acoustic.front_end).examples
    unlike, too_short = set(mismatched(acoustic, examples)), []
    labelled: list[Labelled] = []
    paths = progress(aligner.align(acoustic, examples), "Aligning", len(examples))
    for utterance, path in zip(speech.utterances, paths, strict=True):
        if path is None:
            too_short.append(utterance.id)
        elif utterance.id not in unlike:
            words = aligner.word_spans(acoustic, utterance, path)
            phones = aligner.phone_spans(acoustic, utterance, path)
            labelled.append((utterance, {"words": words, "phones": phones}))
    kept = set_aside(speech, too_short, unlike)
    usable(kept, named=len(speech.problems))
    return summarise(kept, output.write(labelled))
