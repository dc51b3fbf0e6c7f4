"""Putting times on speech: `align` and `transcribe`."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Unpack

from phoneport.acoustic.decoding import align as aligner
from phoneport.acoustic.decoding.align import Span
from phoneport.acoustic.decoding.mismatch import mismatched
from phoneport.acoustic.decoding.transcribe import transcribe as recognise
from phoneport.acoustic.decoding.words import transcribe_words
from phoneport.acoustic.training_set import prepare
from phoneport.api.inputs import (
    Options,
    PathLike,
    Summary,
    check_options,
    choose_format,
    choose_lexicon,
    input_files,
    inventory_of,
    open_corpus,
    open_model,
    summarise,
    usable,
)
from phoneport.api.phone_sets import check_phone_set
from phoneport.api.validation import set_aside
from phoneport.api.word_networks import open_network
from phoneport.errors import InputError
from phoneport.formats.annotations.tiers import Interval, Tier
from phoneport.formats.annotations.writer import SUFFIXES, AnnotationWriter, transcripts_beside
from phoneport.formats.corpus import Corpus, Utterance
from phoneport.formats.kaldi.ctm import Token, write_ctm
from phoneport.formats.paths import refuse_overwriting
from phoneport.formats.stores.atomic import write_text
from phoneport.parallel import progress
from phoneport.phones.transcripts import apply_lexicon

# An utterance with its spans by level ("words", "phones"). Text and CTM hold the first level.
Labelled = tuple[Utterance, Mapping[str, Sequence[Span]]]


def _tiers(labelled: Sequence[Labelled]) -> list[Tier]:
    """One tier per level, and per speaker where the recording has several."""
    intervals: dict[tuple[str, str], list[Interval]] = defaultdict(list)
    for utterance, levels in labelled:
        speaker = utterance.speaker.removeprefix(f"{utterance.recording}:")
        for level, spans in levels.items():
            intervals[speaker, level] += [Interval(s.start, s.end, s.text) for s in spans]
    if len({speaker for speaker, _ in intervals}) == 1:
        return [Tier(level, tuple(found)) for (_, level), found in intervals.items()]
    return [Tier(f"{who} - {level}", (*found,), who) for (who, level), found in intervals.items()]


class _Output:
    """Refuses a bad destination when it is made, before any long work."""

    def __init__(
        self, out: Path, format: str, corpus: Corpus, options: Options, model: PathLike
    ) -> None:
        self.out, self.format, self.annotations = out, format, None
        audio = {utterance.recording: utterance.audio for utterance in corpus.utterances}
        inputs = list(input_files(corpus, options, model))
        if format in SUFFIXES:
            encoding = options.get("encoding")
            self.annotations = AnnotationWriter(out, format, audio, corpus.annotations, encoding)
            refuse_overwriting(self.annotations.paths.values(), inputs)
            return
        if out.is_dir():
            raise InputError(
                "is a folder", out, remedy="Name a file, or use --format textgrid or eaf"
            )
        beside = (path for paths in transcripts_beside(audio).values() for path in paths)
        refuse_overwriting([out], [*inputs, *beside])

    def write(self, labelled: Iterable[Labelled]) -> list[Path]:
        if self.annotations:
            by_recording = defaultdict(list)
            for item in labelled:
                by_recording[item[0].recording].append(item)
            return self.annotations.write({r: _tiers(x) for r, x in by_recording.items()})
        first = ((utterance, next(iter(levels.values()))) for utterance, levels in labelled)
        if self.format == "ctm":
            tokens = (
                Token(u.recording, s.start, s.end, s.text) for u, spans in first for s in spans
            )
            write_ctm(self.out, tokens)
        else:
            lines = (" ".join([u.id, *(span.text for span in spans)]) for u, spans in first)
            write_text(self.out, "".join(f"{line}\n" for line in lines))
        return [self.out]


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
    output = _Output(Path(out), format, usable(speech), options, model)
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


def transcribe(
    model: PathLike,
    corpus: PathLike,
    out: PathLike,
    *,
    format: str | None = None,
    words: PathLike | None = None,
    grammar: PathLike | None = None,
    arpa: PathLike | None = None,
    lm_weight: float | None = None,
    **options: Unpack[Options],
) -> Summary:
    """Write the phones that the model hears as text, ctm, textgrid or eaf.

    With a list of `words`, a `grammar` or an `arpa` model, write words instead.
    """
    check_options(options, Options)
    network = open_network(words, grammar, arpa, lm_weight, options)
    format = choose_format(format, Path(out), ("text", "ctm", "textgrid", "eaf"))
    acoustic = open_model(model)
    speech = usable(open_corpus(corpus, options, transcripts=False), "audio")
    output = _Output(Path(out), format, speech, {**options}, model)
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
