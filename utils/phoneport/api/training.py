"""Making a model: `adapt` and `train`."""

import logging
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Unpack

from phoneport.acoustic import methods
from phoneport.acoustic.decoding.mismatch import mismatched
from phoneport.acoustic.drafting.learning import for_drafting
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.neural.resume import discard_checkpoints
from phoneport.acoustic.storage import UNIVERSAL, save_model
from phoneport.acoustic.training_set import TrainingSet, prepare
from phoneport.api.advice import recommend_encoder
from phoneport.api.inputs import (
    Options,
    PathLike,
    Summary,
    check_options,
    choose_lexicon,
    input_files,
    inventory_of,
    name_problems,
    open_corpus,
    open_model,
    summarise,
    usable,
)
from phoneport.api.reading import read_for_training
from phoneport.api.validation import explain_many, set_aside
from phoneport.errors import InputError
from phoneport.formats.corpora.reader import check_audio
from phoneport.formats.corpus import Corpus, Problem, Utterance
from phoneport.formats.keywords.marks import Mark, marks_path, read_marks
from phoneport.formats.paths import refuse_overwriting
from phoneport.formats.stores.store import check_replaceable
from phoneport.formats.text.lines import read_lines
from phoneport.phones.lexicon import Lexicon
from phoneport.phones.transcripts import apply_lexicon

log = logging.getLogger(__name__)

# A hit's edges are inexact, and optional silence absorbs what is too much.
HIT_MARGIN_SECONDS = 0.04
# Features are normalised per speaker, which takes more than a few words.
HITS_PER_SPEAKER = 10
# A method that does not check transcripts is run again without the wrong ones. In a larger
# corpus they do too little harm to be worth twice the time; `validate` still finds them.
MAX_CHECKED_SECONDS = 30 * 60


def _transcribed(
    path: PathLike | Corpus,
    out: Path,
    options: Options,
    source: PathLike | None = None,
    start: AcousticModel | None = None,
) -> tuple[Corpus, Lexicon]:
    check_replaceable(out, "model")
    lexicon, corpus = choose_lexicon(options), open_corpus(path, options)
    refuse_overwriting([out], input_files(corpus, options, source))
    corpus, lexicon = read_for_training(corpus, lexicon, start)
    return usable(corpus), lexicon


def _dev(path: PathLike | None, lexicon: Lexicon, options: Options) -> Corpus | None:
    """The dev data, without the utterances that need a phone which the model will not have."""
    if path is None:
        return None
    # The speakers of dev data are usually others.
    corpus, extended = apply_lexicon(open_corpus(path, options | {"speakers": ()}), lexicon)

    def check(utterance: Utterance) -> Utterance | Problem:
        ways = (way for word in utterance.words or () for way in extended.pronounce(word))
        if new := {phone for way in ways for phone in way} - set(lexicon.phones):
            return utterance.problem("unknown phone", f"has {min(new)!r}, which training lacks")
        return utterance

    return usable(corpus.keeping(map(check, corpus.utterances)))


def _with_confirmed(corpus: Corpus, lexicon: Lexicon, path: Path) -> tuple[Corpus, Lexicon]:
    """Add each hit that was marked right as an utterance of its keyword."""
    if path.is_dir() and not (path := marks_path(path)).exists():
        raise InputError("no hits have been marked", path, remedy="Mark some in `phoneport serve`")
    marks = [mark for mark in read_marks(path) if mark.right]
    counts, entries = Counter(mark.recording for mark in marks), {}

    def utterance(number: int, mark: Mark) -> Utterance | Problem:
        speaker = mark.recording if counts[mark.recording] >= HITS_PER_SPEAKER else "confirmed"
        start, end = max(0, mark.start - HIT_MARGIN_SECONDS), mark.end + HIT_MARGIN_SECONDS
        found = Utterance(
            f"confirmed-{number}", mark.recording, Path(mark.audio), speaker, None, start, end, path
        )
        if not mark.spelled:
            return found.problem("no transcript", "was found by an example that has no spelling")
        try:
            entries[mark.keyword] = lexicon.pronounce_keyword(mark.keyword)
        except InputError as error:
            return found.problem("no pronunciation", f"has {error}")
        return replace(found, words=(mark.keyword,))

    hits = check_audio(Corpus(path, ()).keeping(utterance(*pair) for pair in enumerate(marks, 1)))
    name_problems(hits.problems)
    log.info("Adding %d confirmed hits from %s", len(hits.utterances), path)
    joined = corpus.keeping((*corpus.utterances, *hits.utterances, *hits.problems))
    return joined, replace(lexicon, entries={**entries, **lexicon.entries})


def _sentences(path: Path, lexicon: Lexicon, encoding: str | None) -> list[list[str]]:
    """Each line's words. What cannot be said with the lexicon's phones ends a sentence."""
    sentences: list[list[str]] = []
    known: dict[str, bool] = {}
    phones = set(lexicon.phones)
    # Such as a verse's Gen.1.1, unless the spelling has digits, as some do for tones.
    with_digits = sum(any(map(str.isdigit, word)) for word in lexicon.entries)
    numbers_are_labels = 20 * with_digits < len(lexicon.entries)

    @cache
    def sayable(token: str) -> tuple[str, ...] | None:
        if numbers_are_labels and any(map(str.isdigit, token)):
            return None
        words = lexicon.words(token)
        for word in (word for word in words if word not in known):
            try:
                known[word] = phones.issuperset(lexicon.pronounce(word)[0])
            except InputError:
                known[word] = False
        return words if all(known[word] for word in words) else None

    for _, line in read_lines(path, encoding):
        sentences.append([])
        for words in map(sayable, line.split()):
            if words is not None:
                sentences[-1] += words
            else:
                sentences.append([])
    if not any(known.values()):
        raise InputError("has no word that can be pronounced", path, remedy="Check its language")
    log.info("Using %d of the %d different words in %s", sum(known.values()), len(known), path)
    return [sentence for sentence in sentences if sentence]


def _check_pooling(method: str | None, source_data: PathLike | None, alpha: float | None) -> None:
    if (source_data or alpha is not None) and method not in ("ml_transfer", "mmi_transfer"):
        cause = "--source-data and --alpha serve only ml_transfer and mmi_transfer"
        raise InputError(cause, remedy="Name one of them with --method")
    if alpha is not None and not 0 <= alpha <= 100:
        raise InputError(f"--alpha is {alpha}", remedy="Give a number from 0 to 100, such as 0.3")


def _source_speech(path: PathLike, source: AcousticModel, options: Options) -> TrainingSet:
    """Pronounced by the lexicon that the source model keeps."""
    if not (source.lexicon.entries or source.lexicon.has_rules):
        cause = "cannot be pronounced, because the --from model keeps no lexicon"
        remedy = "Leave out --source-data, or use the transfer recipe"
        raise InputError(cause, Path(path), remedy=remedy)
    corpus, lexicon = apply_lexicon(
        open_corpus(path, options), source.lexicon, inventory_of(source)
    )
    return prepare(usable(corpus), lexicon, source.front_end)


def _make(
    learn: Callable[[Corpus], AcousticModel],
    corpus: Corpus,
    lexicon: Lexicon,
    out: Path,
    extras: methods.Options,
) -> Summary:
    """Learn and save a model, without the transcripts that do not match their audio."""
    model = learn(corpus)
    unlike = model.made.get("mismatched", [])
    if "mismatched" not in model.made and summarise(corpus).seconds <= MAX_CHECKED_SECONDS:
        unlike = mismatched(model, extras.prepare(corpus, lexicon, model.front_end).examples)
        if unlike and (rest := set_aside(corpus, (), unlike)).utterances:
            model = learn(rest)
    kept = set_aside(corpus, model.made.get("too_short", ()), unlike)
    explain_many(len(unlike), len(corpus.utterances))
    usable(kept, named=len(corpus.problems))
    save_model(for_drafting(model, kept.utterances, extras.text), out)
    return summarise(kept, [out])


def adapt_speech(
    source: AcousticModel,
    speech: Corpus,
    lexicon: Lexicon,
    out: Path,
    method: str | None,
    dev: Corpus | None,
    extras: methods.Options,
) -> Summary:
    """What `adapt` and the recipes' step do once they have read their inputs."""
    progress = out.resolve().with_name(f"{out.resolve().name}.training")
    extras = replace(extras, progress=progress)
    learn = partial(methods.adapt, source, lexicon=lexicon, method=method, dev=dev, options=extras)
    summary = _make(learn, speech, lexicon, out, extras)
    discard_checkpoints(progress)
    return summary


def adapt(
    corpus: PathLike | Corpus,
    out: PathLike,
    *,
    source: PathLike = UNIVERSAL,
    encoder: PathLike | None = None,
    method: str | None = None,
    dev: PathLike | None = None,
    confirmed: PathLike | None = None,
    untranscribed: PathLike | None = None,
    text: PathLike | None = None,
    seed: int = 0,
    source_data: PathLike | None = None,
    alpha: float | None = None,
    **options: Unpack[Options],
) -> Summary:
    """Adapt the model `source` to the transcribed part of `corpus`, and save it as `out`.

    `confirmed` is an index, or its file of marks, whose hits marked right are learnt from too.
    `encoder` is a pretrained one to fine-tune: a short name, a Hugging Face id or a folder.
    """
    check_options(options, Options)
    start = open_model(source)
    methods.find_method(start, method)
    _check_pooling(method, source_data, alpha)
    speech, lexicon = _transcribed(corpus, Path(out), options, source, start)
    if confirmed is not None:
        speech, lexicon = _with_confirmed(speech, lexicon, Path(confirmed))
    whole: Options = options | {"tiers": (), "speakers": ()}
    extras = methods.Options(
        untranscribed=usable(open_corpus(untranscribed, whole, False), "audio")
        if untranscribed
        else None,
        text=_sentences(Path(text), lexicon, options.get("encoding")) if text else (),
        seed=seed,
        source_data=_source_speech(source_data, start, whole) if source_data else None,
        alpha=alpha,
        encoder=encoder,
    )
    tuning = _dev(dev, lexicon, options)
    summary = adapt_speech(start, speech, lexicon, Path(out), method, tuning, extras)
    if encoder is None and start.kind != "pretrained":
        recommend_encoder(speech, extras.untranscribed)
    return summary


def train(
    corpus: PathLike,
    out: PathLike,
    *,
    kind: str = "mono",
    dev: PathLike | None = None,
    **options: Unpack[Options],
) -> Summary:
    """Train a model of `kind` (mono, tri or neural) from scratch, and save it as `out`."""
    check_options(options, Options)
    speech, lexicon = _transcribed(corpus, Path(out), options)
    learn = partial(methods.train, lexicon=lexicon, kind=kind, dev=_dev(dev, lexicon, options))
    return _make(learn, speech, lexicon, Path(out), methods.Options())
