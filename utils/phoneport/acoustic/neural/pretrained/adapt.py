"""Fine-tuning a pretrained encoder, which the bundled network starts off."""

import logging
from dataclasses import replace

from phoneport.acoustic.neural import adapt
from phoneport.acoustic.neural.criterion import SKIP_ONLY_IF_FORCED
from phoneport.acoustic.neural.model import BUNDLED, HEAD, Member, NetworkModel
from phoneport.acoustic.neural.pretrained.checkpoint import read_checkpoint
from phoneport.acoustic.neural.pretrained.encoder import Pretrained, layer_number
from phoneport.acoustic.neural.pretrained.memory import layers_to_train
from phoneport.acoustic.neural.pretrained.model import PRETRAINED, PretrainedModel
from phoneport.acoustic.neural.pretrained.seeding import seeded
from phoneport.acoustic.neural.schedule import Schedule
from phoneport.acoustic.neural.shard import aligned_shard
from phoneport.acoustic.neural.tone_training import for_tone
from phoneport.acoustic.neural.tuning import Plan, Tuning
from phoneport.acoustic.options import Options
from phoneport.acoustic.training_set import TrainingSet

log = logging.getLogger(__name__)
SCHEDULE = Schedule(
    steps=400,
    rate=2e-4,
    chunks=8,
    orthogonal=False,
    strength=0.7,
    dropout=0.1,
    tempo=(0.85, 1.25),
    skip=SKIP_ONLY_IF_FORCED,
)
# Against the encoder's learning rate, which is lower for encoders wider than the usual one.
_HEAD_RATE, _USUAL_WIDTH = 5.0, 512
_CHANGE_KEPT = 0.6
# Of the bundled network's own steps: before it teaches, and beside the encoder.
_TEACHER_SHARE, _BUNDLED_SHARE = 0.25, 0.6
_MOST_SEEDING_UTTERANCES = 200


def _plan(network: Member) -> Plan:
    encoder = network.encoder
    assert isinstance(encoder, Pretrained)
    if (layers := layers_to_train(encoder)) < encoder.depth - 1:
        log.info("Training the top %d of %d layers: no more fit in memory", layers, encoder.depth)
    rates = dict.fromkeys(HEAD, _HEAD_RATE)
    for name in network.weights:
        if (layer := layer_number(name)) is not None and layer >= encoder.depth - layers:
            rates[name] = min(1, _USUAL_WIDTH / encoder.width) ** 1.5
    return Plan(SCHEDULE, rates, timed=True)


def drawn_back(model: PretrainedModel, published: Member) -> PretrainedModel:
    """Undo part of the encoder's change, which had also fitted it to the few voices heard."""
    drawn = model.networks[PRETRAINED].drawn_back(published.weights, _CHANGE_KEPT)
    return model.with_members(model.networks | {PRETRAINED: drawn})


def finetune(source: NetworkModel, data: TrainingSet, options: Options) -> PretrainedModel:
    """`source` aligns the first pass. With `options.encoder`, it also seeds that one's head."""
    checkpoint = None if options.encoder is None else read_checkpoint(options.encoder)
    teacher, kept, held = adapt.screen(adapt.transfer(source, data, options), data)
    steps = round(_BUNDLED_SHARE * adapt.SCHEDULE.steps)
    plans = {BUNDLED: Plan(replace(adapt.SCHEDULE, steps=steps))}
    tuning = Tuning(plans, options.seed, options.progress)
    if checkpoint:
        shards = [(aligned_shard(teacher, held.rest), 1)]
        teacher = tuning.run(teacher, shards, "seed", data.minutes, _TEACHER_SHARE / _BUNDLED_SHARE)
    tone, tone_plans = for_tone(teacher, kept)
    networks = {
        BUNDLED: teacher.members[BUNDLED],
        PRETRAINED: checkpoint.network if checkpoint else teacher.members[PRETRAINED],
        **tone,
    }
    model = PretrainedModel.like(teacher, networks)
    first, data, held = adapt.as_heard_by(model, teacher, data.subset(kept), held)
    if checkpoint:
        some = (example.features for example in held.rest[:_MOST_SEEDING_UTTERANCES])
        speech = ((x[:, model.columns[BUNDLED]], x[:, model.columns[PRETRAINED]]) for x in some)
        networks[PRETRAINED] = seeded(checkpoint.network, networks[BUNDLED], speech)
        model = replace(model, networks=networks, made=model.made | {"encoder": checkpoint.name})
    elif "encoder" in source.made:
        model = replace(model, made=model.made | {"encoder": source.made["encoder"]})
    tuning = replace(tuning, plans=plans | tone_plans | {PRETRAINED: _plan(networks[PRETRAINED])})
    model = adapt.train_and_forecast(model, first, data, held, options, tuning)
    return drawn_back(model, checkpoint.network) if checkpoint else model
