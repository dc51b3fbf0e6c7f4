"""From the multilingual network to one language, with settings that need no dev data."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from phoneport.acoustic.decoding.align import fits
from phoneport.acoustic.decoding.mismatch import judge
from phoneport.acoustic.decoding.phone_loop import decode
from phoneport.acoustic.decoding.transcribe import split_long
from phoneport.acoustic.features import extract
from phoneport.acoustic.neural.forecast import HeldOut, forecast, hold_out
from phoneport.acoustic.neural.head import tone_design
from phoneport.acoustic.neural.inventory import with_inventory
from phoneport.acoustic.neural.model import STRIDE, Model
from phoneport.acoustic.neural.schedule import Schedule
from phoneport.acoustic.neural.shard import TrainingShard, aligned_shard, make_shard
from phoneport.acoustic.options import Options
from phoneport.acoustic.training_set import Example, TrainingSet, estimate_ngram
from phoneport.errors import InputError
from phoneport.formats.corpus import Corpus
from phoneport.parallel import progress
from phoneport.phones.lexicon import Transcript
from phoneport.phones.ngram import PhoneNgram

log = logging.getLogger(__name__)
LM_WEIGHT, PHONE_PENALTY = 1.4, -0.3
# With fewer words than this, a 5-gram is no better than a 4-gram.
_WORDS_FOR_5GRAMS = 4000
SCHEDULE = Schedule(steps=300, rate=1e-3, strength=0.6, dropout=0.15)
_MOST_SELF_TRAINING_MINUTES = 240
FIRST_PASS = 0.4


def steps_for(minutes: float, schedule: Schedule | None = None) -> int:
    """The schedule's steps at five minutes, and more slowly than in proportion from there."""
    steps = (schedule or SCHEDULE).steps
    return max(steps // 10, round(steps * (minutes / 5) ** 0.6))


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


def transfer(source: Model, data: TrainingSet, options: Options) -> Model:
    """The source's layers as they are, with the target's phones and n-gram."""
    ngram = language_ngram(data, data.examples, options.text)
    model = with_inventory(source, data.phones, data.lexicon, ngram)
    return replace(model, lm_weight=LM_WEIGHT, phone_penalty=PHONE_PENALTY)


def screen(model: Model, data: TrainingSet) -> tuple[Model, list[Example], HeldOut]:
    """The examples whose transcripts fit their audio, and their split. The model notes the rest."""
    verdicts = dict(zip(data.examples, judge(model, data.examples), strict=True))
    if not (kept := [found for found in verdicts.values() if found and fits(model, found)]):
        cause = "has no transcript that fits its audio"
        raise InputError(cause, data.path, remedy="Run `phoneport validate` on it")
    too_short = [example.utterance.id for example in data.examples if not fits(model, example)]
    unlike = [example.utterance.id for example, found in verdicts.items() if found is None]
    made = model.made | {"method": "finetune", "too_short": too_short, "mismatched": unlike}
    return replace(model, made=made), kept, hold_out(kept)


@dataclass(frozen=True)
class Tuning:
    """How a kind of encoder is fine-tuned: a schedule for five minutes, and `Network`'s rates.

    Each pass keeps its checkpoint in the folder `progress`, if there is one.
    """

    schedule: Schedule
    rates: Mapping[str, float] | None = None
    progress: Path | None = None

    def run(
        self,
        model: Model,
        shards: Sequence[tuple[TrainingShard, float]],
        name: str,
        later: int = 0,
        **changes: Any,
    ) -> Model:
        from phoneport.acoustic.neural.tune import tune

        schedule, checkpoint = (
            replace(self.schedule, **changes),
            self.progress and self.progress / name,
        )
        design = tone_design(model.ipa)
        return tune(
            model,
            shards,
            schedule,
            rates=self.rates,
            design=design,
            checkpoint=checkpoint,
            later_steps=later,
        )


def self_train(
    model: Model,
    transcribed: Sequence[Example],
    untranscribed: Corpus,
    seed: int,
    tuning: Tuning | None = None,
) -> Model:
    """Go on training with the model's own best paths as labels, under stronger distortion."""
    pieces = [piece for group in split_long(untranscribed.utterances) for piece in group]
    features = extract(pieces, model.front_end)
    paths = progress(decode(model, features), "recognising", len(pieces))
    found = [(row, path) for row, path in enumerate(paths) if path and path.phones.any()]
    if not found:
        log.warning("%s: no speech was heard in it, so it is not used", untranscribed.path)
        return model
    guessed = make_shard(model.ipa, ((features[row], path) for row, path in found), STRIDE)
    known, tuning = aligned_shard(model, transcribed), tuning or Tuning(SCHEDULE)
    steps = steps_for(min(guessed.minutes, _MOST_SELF_TRAINING_MINUTES) / 4, tuning.schedule)
    shards = [(known, 1), (guessed, min(2, guessed.minutes / known.minutes))]
    model = tuning.run(model, shards, "self-training", steps=steps, strength=0.9, seed=seed + 2)
    return replace(model, made=model.made | {"self_training_minutes": round(guessed.minutes, 2)})


def train_and_forecast(
    model: Model,
    first: TrainingShard,
    data: TrainingSet,
    held: HeldOut,
    options: Options,
    tuning: Tuning,
) -> Model:
    """Two passes, then self-training if it is asked for.

    The `first` leaves out what is `held`, which measures the accuracy. The second uses
    everything, freshly aligned.
    """
    steps = steps_for(data.minutes, tuning.schedule)
    early = round(FIRST_PASS * steps)
    model = tuning.run(model, [(first, 1)], "first", steps - early, steps=early)
    made = forecast(replace(model, ngram=language_ngram(data, held.rest, options.text)), held)
    shards = [(aligned_shard(model, data.examples), 1)]
    model = tuning.run(model, shards, "second", steps=steps - early, seed=options.seed + 1)
    made |= {"minutes": round(data.minutes, 2), "steps": steps, "seed": options.seed}
    model = replace(model, made=model.made | made)
    if options.untranscribed:
        model = self_train(model, data.examples, options.untranscribed, options.seed, tuning)
    return model


def finetune(
    source: Model, data: TrainingSet, options: Options, tuning: Tuning | None = None
) -> Model:
    model, kept, held = screen(transfer(source, data, options), data)
    tuning = tuning or Tuning(replace(SCHEDULE, seed=options.seed))
    first = aligned_shard(model, held.rest)
    return train_and_forecast(model, first, data.subset(kept), held, options, tuning)
