"""From the multilingual network to one language, with settings that need no dev data."""

import logging
from collections.abc import Sequence
from dataclasses import replace

from phoneport.acoustic.decoding.align import align, fits
from phoneport.acoustic.decoding.mismatch import judge
from phoneport.acoustic.decoding.phone_loop import decode
from phoneport.acoustic.decoding.transcribe import split_long
from phoneport.acoustic.features import extract
from phoneport.acoustic.neural.ensemble import Ensemble
from phoneport.acoustic.neural.forecast import HeldOut, forecast, hold_out
from phoneport.acoustic.neural.inventory import with_inventory
from phoneport.acoustic.neural.model import BUNDLED, STRIDE, Model, NetworkModel
from phoneport.acoustic.neural.schedule import Schedule
from phoneport.acoustic.neural.shard import TrainingShard, aligned_shard, make_shard
from phoneport.acoustic.neural.tone_training import for_tone
from phoneport.acoustic.neural.tuning import Plan, Tuning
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
SCHEDULE = Schedule(steps=300, rate=1e-3, strength=0.5, dropout=0.15)
# The share of its change that the network gives up, after five minutes of speech or less.
_UNDONE = 0.3
_MOST_SELF_TRAINING_MINUTES = 240
FIRST_PASS = 0.4


def steps_for(minutes: float) -> int:
    return SCHEDULE.steps_for(minutes)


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
    known = aligned_shard(model, transcribed)
    tuning = tuning or Tuning({BUNDLED: Plan(SCHEDULE)}, seed)
    minutes = min(guessed.minutes, _MOST_SELF_TRAINING_MINUTES) / 4
    shards = [(known, 1), (guessed, min(2, guessed.minutes / known.minutes))]
    model = tuning.run(model, shards, "self-training", minutes, strength=0.9)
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
    model = tuning.run(model, [(first, 1)], "first", data.minutes, FIRST_PASS, 1 - FIRST_PASS)
    made = forecast(replace(model, ngram=language_ngram(data, held.rest, options.text)), held)
    shards = [(aligned_shard(model, data.examples), 1)]
    model = tuning.run(model, shards, "second", data.minutes, 1 - FIRST_PASS)
    steps = max(plan.schedule.steps_for(data.minutes) for plan in tuning.plans.values())
    made |= {"minutes": round(data.minutes, 2), "steps": steps, "seed": options.seed}
    model = replace(model, made=model.made | made)
    if options.untranscribed:
        model = self_train(model, data.examples, options.untranscribed, options.seed, tuning)
    return model


def as_heard_by(
    model: NetworkModel, aligner: NetworkModel, data: TrainingSet, held: HeldOut
) -> tuple[TrainingShard, TrainingSet, HeldOut]:
    """The first pass's shard, and `data` and `held`: from the aligner's features to the model's."""
    own = {example: example for example in data.examples}
    if model.front_end != data.front_end:
        store = extract([example.utterance for example in own], model.front_end)
        own = {example: replace(example, store=store, row=row) for row, example in enumerate(own)}
    paths = zip(held.rest, align(aligner, held.rest), strict=True)
    first = make_shard(model.ipa, ((own[e].features, path) for e, path in paths if path), STRIDE)
    data = replace(data.subset(own.values()), front_end=model.front_end)
    return first, data, HeldOut(*([own[example] for example in part] for part in held))


def finetune(source: NetworkModel, data: TrainingSet, options: Options) -> NetworkModel:
    aligner, kept, held = screen(transfer(source, data, options), data)
    model, (tone, plans) = aligner, for_tone(aligner, kept)
    if tone or isinstance(aligner, Ensemble):
        model = Ensemble.like(aligner, {BUNDLED: aligner.members[BUNDLED], **tone})
    first, data, held = as_heard_by(model, aligner, data.subset(kept), held)
    tuning = Tuning({BUNDLED: Plan(SCHEDULE), **plans}, options.seed, options.progress)
    tuned = train_and_forecast(model, first, data, held, options, tuning)
    # Part of the change fitted it to the few voices and words heard.
    share = 1 - _UNDONE * min(1, 5 / data.minutes) ** 0.5
    drawn = tuned.members[BUNDLED].drawn_back(model.members[BUNDLED].weights, share)
    return tuned.with_members({**tuned.members, BUNDLED: drawn})
