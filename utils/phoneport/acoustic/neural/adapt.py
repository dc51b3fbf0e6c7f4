"""From the multilingual network to one language, with settings that need no dev data."""

import logging
import zlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from phoneport.acoustic.decoding.mismatch import mismatched
from phoneport.acoustic.decoding.phone_loop import count_errors, decode
from phoneport.acoustic.decoding.transcribe import split_long
from phoneport.acoustic.features import extract
from phoneport.acoustic.neural.inventory import with_inventory
from phoneport.acoustic.neural.model import STATES, STRIDE, NetworkModel
from phoneport.acoustic.neural.schedule import Schedule
from phoneport.acoustic.neural.shard import make_shard
from phoneport.acoustic.options import Options
from phoneport.acoustic.training_set import Example, TrainingSet, estimate_ngram
from phoneport.errors import InputError
from phoneport.formats.corpus import Corpus
from phoneport.parallel import progress, thread_map
from phoneport.phones.lexicon import Transcript
from phoneport.phones.ngram import PhoneNgram

log = logging.getLogger(__name__)
LM_WEIGHT, PHONE_PENALTY = 1.4, -0.3
# With fewer words than this, a 5-gram is no better than a 4-gram.
_WORDS_FOR_5GRAMS = 4000
SCHEDULE = Schedule(steps=300, rate=1e-3, strength=0.6, dropout=0.15)
_MOST_SELF_TRAINING_MINUTES = 240
_FIRST_PASS = 0.4
_HELD_OUT_SHARE, _MOST_HELD_OUT, _FEWEST_TO_HOLD_OUT = 0.12, 60, 3


def steps_for(minutes: float) -> int:
    """SCHEDULE's steps at five minutes, and more slowly than in proportion from there."""
    return max(30, round(SCHEDULE.steps * (minutes / 5) ** 0.6))


def language_ngram(
    data: TrainingSet, examples: Sequence[Example], text: Sequence[Sequence[str]] = ()
) -> PhoneNgram:
    """From these transcripts and from `text`, less any of its words with phones of their own."""
    phones = data.phones
    known, transcripts = set(phones), [example.transcript for example in examples]
    said = {word: data.lexicon.pronounce(word) for word in {w for line in text for w in line}}
    written: list[Transcript] = [
        [said[word] for word in line if known.issuperset(said[word][0])] for line in text
    ]
    words = sum(map(len, transcripts)) + sum(map(len, written))
    return estimate_ngram([*transcripts, *written], phones, 5 if words >= _WORDS_FOR_5GRAMS else 4)


def transfer(source: NetworkModel, data: TrainingSet, options: Options) -> NetworkModel:
    """The source's layers as they are, with the target's phones and n-gram."""
    ngram = language_ngram(data, data.examples, options.text)
    model = with_inventory(source, data.phones, data.lexicon, ngram)
    return replace(model, lm_weight=LM_WEIGHT, phone_penalty=PHONE_PENALTY)


def _fits(example: Example) -> bool:
    phones = sum(min(map(len, word)) for word in example.transcript)
    return example.frames // STRIDE >= phones * STATES


def _hold_out(examples: Sequence[Example]) -> tuple[list[Example], list[Example]]:
    shuffled = sorted(examples, key=lambda e: zlib.crc32(e.utterance.id.encode()[::-1]))
    count = min(round(_HELD_OUT_SHARE * len(examples)), _MOST_HELD_OUT)
    if len(examples) < 2 * _FEWEST_TO_HOLD_OUT:
        return shuffled, []
    count = max(count, _FEWEST_TO_HOLD_OUT)
    return shuffled[count:], shuffled[:count]


def _forecast(model: NetworkModel, held_out: Sequence[Example]) -> dict[str, Any]:
    if not held_out:
        log.info("Too few utterances to hold some out, so accuracy is not estimated")
        return {}
    scores = list(thread_map(lambda example: model.scores(example.features), held_out))
    counts = count_errors(model, held_out, scores)
    errors, phones = counts.sum(axis=0).tolist()
    resampled = np.random.default_rng(0).choice(counts, (1000, len(counts))).sum(axis=1)
    low, high = np.quantile(100 * resampled[:, 0] / resampled[:, 1], [0.025, 0.975]).round(1)
    log.info(
        "Expect a phone error rate of about %.0f%% on like speech (95%% interval %.0f to %.0f), "
        "from %d utterances held out of the first pass",
        *(100 * errors / phones, low, high, len(held_out)),
    )
    return {"errors": errors, "phones": phones, "interval": [float(low), float(high)]}


def self_train(
    model: NetworkModel, transcribed: Sequence[Example], untranscribed: Corpus, seed: int
) -> NetworkModel:
    """Go on training with the model's own best paths as labels, under stronger distortion."""
    from phoneport.acoustic.neural.tune import aligned_shard, tune

    pieces = [piece for group in split_long(untranscribed.utterances) for piece in group]
    features = extract(pieces, model.front_end)
    paths = progress(decode(model, features), "recognising", len(pieces))
    found = [(row, path) for row, path in enumerate(paths) if path and path.phones.any()]
    if not found:
        log.warning("%s: no speech was heard in it, so it is not used", untranscribed.path)
        return model
    guessed = make_shard(model.ipa, ((features[row], path) for row, path in found), STRIDE)
    known = aligned_shard(model, transcribed)
    steps = steps_for(min(guessed.minutes, _MOST_SELF_TRAINING_MINUTES) / 4)
    schedule = replace(SCHEDULE, steps=steps, strength=0.9, seed=seed + 2)
    model = tune(model, [(known, 1), (guessed, min(2, guessed.minutes / known.minutes))], schedule)
    return replace(model, made=model.made | {"self_training_minutes": round(guessed.minutes, 2)})


def finetune(source: NetworkModel, data: TrainingSet, options: Options) -> NetworkModel:
    """Two passes over all layers, each on a fresh alignment; then self-training, if asked for.

    The first pass leaves out a slice, which measures the accuracy; the second uses everything.
    """
    from phoneport.acoustic.neural.tune import aligned_shard, tune

    model = transfer(source, data, options)
    usable = [example for example in data.examples if _fits(example)]

    def matching(examples: Sequence[Example], ids: Sequence[str]) -> list[Example]:
        return [example for example in examples if example.utterance.id not in ids]

    first, held_out = _hold_out(usable)
    if not (first := matching(first, mismatched(model, first))):
        cause = "has no transcript that fits its audio"
        raise InputError(cause, data.path, remedy="Run `phoneport validate` on it")
    steps, schedule = steps_for(data.subset(usable).minutes), replace(SCHEDULE, seed=options.seed)
    early = round(_FIRST_PASS * steps)
    model = tune(model, [(aligned_shard(model, first), 1)], replace(schedule, steps=early))
    model = replace(model, made=model.made | {"method": "finetune"})
    set_aside = mismatched(model, usable)
    kept = matching(usable, set_aside) or first
    blind = replace(model, ngram=language_ngram(data, first, options.text))
    forecast = _forecast(blind, matching(held_out, set_aside))
    shard = aligned_shard(model, kept)
    model = tune(model, [(shard, 1)], replace(schedule, steps=steps - early, seed=options.seed + 1))
    made = {
        "minutes": round(data.subset(kept).minutes, 2),
        "steps": steps,
        "seed": options.seed,
        "held_out": forecast,
        "too_short": [e.utterance.id for e in data.examples if not _fits(e)],
        "mismatched": [e.utterance.id for e in usable if e not in kept],
    }
    model = replace(model, made=model.made | made)
    if options.untranscribed:
        model = self_train(model, kept, options.untranscribed, options.seed)
    return model
