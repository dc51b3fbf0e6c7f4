"""The options that make `transcribe` write words."""

import math
from pathlib import Path

from phoneport.acoustic.decoding.word_graph import ngram_network
from phoneport.api.inputs import CorpusOptions, Options, PathLike, PronunciationOptions
from phoneport.errors import InputError
from phoneport.formats.recognisers.arpa import read_arpa
from phoneport.formats.recognisers.grammar import WordNetwork, read_grammar, read_word_list


def refuse_beside_draft(**given: object) -> None:
    for name, value in given.items():
        if value is not None and name not in CorpusOptions.__annotations__:
            cause = f"--{name.replace('_', '-')} does not serve drafts"
            remedy = "Leave it out: a draft's words and pronunciations are those that `adapt` got"
            raise InputError(cause, remedy=remedy)


def open_network(
    words: PathLike | None,
    grammar: PathLike | None,
    arpa: PathLike | None,
    lm_weight: float | None,
    options: Options,
) -> WordNetwork | None:
    """None where phones are wanted."""
    if sum(path is not None for path in (words, grammar, arpa)) > 1:
        raise InputError("--words, --grammar and --arpa exclude each other", remedy="Choose one")
    if lm_weight is not None and not (math.isfinite(lm_weight) and lm_weight >= 0):
        raise InputError(f"--lm-weight is {lm_weight}", remedy="Give a number from 0 up, such as 8")
    encoding = options.get("encoding")
    if words is not None:
        return read_word_list(Path(words), encoding)
    if grammar is not None:
        return read_grammar(Path(grammar), encoding)
    if arpa is not None:
        return ngram_network(read_arpa(Path(arpa), encoding), Path(arpa))
    given = {"lm-weight": lm_weight, **options}
    for name in ("lm-weight", *PronunciationOptions.__annotations__):
        if given.get(name) is not None:
            remedy = "Add --words, --grammar or --arpa, or leave it out"
            raise InputError(f"--{name} only serves the recognition of words", remedy=remedy)
    return None
