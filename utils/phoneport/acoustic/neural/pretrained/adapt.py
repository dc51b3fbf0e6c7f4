"""Fine-tuning a pretrained encoder, which the bundled network starts off."""

import logging
from dataclasses import replace

from phoneport.acoustic.decoding.align import align
from phoneport.acoustic.features import extract
from phoneport.acoustic.neural import adapt
from phoneport.acoustic.neural.forecast import HeldOut
from phoneport.acoustic.neural.model import HEAD, STRIDE, NetworkModel
from phoneport.acoustic.neural.pretrained.checkpoint import read_checkpoint
from phoneport.acoustic.neural.pretrained.encoder import TONE, layer_number
from phoneport.acoustic.neural.pretrained.memory import layers_to_train
from phoneport.acoustic.neural.pretrained.model import PretrainedModel
from phoneport.acoustic.neural.pretrained.seeding import seeded
from phoneport.acoustic.neural.schedule import Schedule
from phoneport.acoustic.neural.shard import aligned_shard, make_shard
from phoneport.acoustic.options import Options
from phoneport.acoustic.training_set import TrainingSet

log = logging.getLogger(__name__)
SCHEDULE = Schedule(steps=400, rate=2.5e-4, chunks=8, orthogonal=False, strength=0.8, dropout=0.1)
# The learning rates of the new weights, against the encoder's. Wider encoders learn more slowly.
_HEAD_RATE, _TONE_RATE, _USUAL_WIDTH = 4.0, 8.0, 512
_MOST_SEEDING_UTTERANCES = 200


def _tuning(model: PretrainedModel, options: Options) -> adapt.Tuning:
    encoder = model.encoder
    if (layers := layers_to_train(encoder)) < encoder.depth:
        log.info("Training the top %d of %d layers: no more fit in memory", layers, encoder.depth)
    rates = dict.fromkeys(HEAD, _HEAD_RATE)
    for name in model.weights:
        if name.startswith(TONE):
            rates[name] = _TONE_RATE
        elif (layer := layer_number(name)) is not None and layer >= encoder.depth - layers:
            rates[name] = min(1, _USUAL_WIDTH / encoder.width) ** 1.5
    return adapt.Tuning(replace(SCHEDULE, seed=options.seed), rates, options.progress)


def finetune(source: NetworkModel, data: TrainingSet, options: Options) -> NetworkModel:
    """With `options.encoder`, `source` only aligns the first pass and seeds the head."""
    if options.encoder is None:
        assert isinstance(source, PretrainedModel)
        return adapt.finetune(source, data, options, _tuning(source, options))
    checkpoint = read_checkpoint(options.encoder)
    teacher, kept, held = adapt.screen(adapt.transfer(source, data, options), data)
    brief = adapt.Tuning(replace(adapt.SCHEDULE, seed=options.seed), None, options.progress)
    steps = round(adapt.FIRST_PASS * adapt.steps_for(data.minutes))
    teacher = brief.run(teacher, [(aligned_shard(teacher, held.rest), 1)], "teacher", steps=steps)

    store = extract([example.utterance for example in kept], checkpoint.encoder.front_end)
    own = {example: replace(example, store=store, row=row) for row, example in enumerate(kept)}
    speech = ((e.features, own[e].features) for e in held.rest[:_MOST_SEEDING_UTTERANCES])
    model = seeded(teacher, checkpoint.encoder, checkpoint.weights, speech)
    model = replace(model, made=model.made | {"encoder": checkpoint.name})
    paths = zip(held.rest, align(teacher, held.rest), strict=True)
    shard = make_shard(model.ipa, ((own[e].features, path) for e, path in paths if path), STRIDE)
    held = HeldOut(*([own[example] for example in part] for part in held))
    data = replace(data.subset(own.values()), front_end=model.front_end)
    return adapt.train_and_forecast(model, shard, data, held, options, _tuning(model, options))
