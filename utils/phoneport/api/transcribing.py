"""Writing down what a model hears: `transcribe`."""

from pathlib import Path
from typing import Unpack

from phoneport.acoustic.decoding.transcribe import transcribe as recognise
from phoneport.acoustic.decoding.words import transcribe_words
from phoneport.api.drafting import write_draft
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
from phoneport.api.labelled_output import Output
from phoneport.api.phone_sets import check_phone_set
from phoneport.api.word_networks import open_network, refuse_beside_draft
from phoneport.errors import InputError
from phoneport.formats.paths import refuse_overwriting

FORMATS = ("text", "ctm", "textgrid", "eaf", "srt", "vtt")


def transcribe(
    model: PathLike,
    corpus: PathLike,
    out: PathLike,
    *,
    format: str | None = None,
    draft: bool = False,
    all: bool = False,
    words: PathLike | None = None,
    grammar: PathLike | None = None,
    arpa: PathLike | None = None,
    lm_weight: float | None = None,
    **options: Unpack[Options],
) -> Summary:
    """Write the phones that the model hears as text, ctm, textgrid, eaf, srt or vtt.

    With a list of `words`, a `grammar` or an `arpa` model, write words instead. With `draft`,
    write any words, as the function `draft` finds them; `all` is as there.
    """
    check_options(options, Options)
    format = choose_format(format, Path(out), FORMATS)
    if draft:
        refuse_beside_draft(words=words, grammar=grammar, arpa=arpa, lm_weight=lm_weight, **options)
        return write_draft(model, corpus, Path(out), format, all, options)
    if all:
        raise InputError("--all only serves drafts", remedy="Add --draft, or leave it out")
    network = open_network(words, grammar, arpa, lm_weight, options)
    acoustic = open_model(model)
    speech = usable(open_corpus(corpus, options, transcripts=False), "audio")
    output = Output(Path(out), format, speech, {**options}, model)
    if network is None:
        level, heard = "phones", recognise(acoustic, speech.utterances)
    else:
        refuse_overwriting([Path(out)], [Path(path) for path in (words, grammar, arpa) if path])
        lexicon = choose_lexicon(options, acoustic.lexicon)
        check_phone_set(lexicon, options, inventory_of(acoustic), "the model")
        level, heard = (
            "words",
            transcribe_words(acoustic, speech.utterances, network, lexicon, lm_weight),
        )
    return summarise(speech, output.write((u, {level: spans}) for u, spans in heard))
