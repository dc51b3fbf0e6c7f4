"""Training one network on many languages, with outputs shared through IPA."""

import re
import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import numpy as np
import scipy.linalg

from phoneport.acoustic.model import SILENCE
from phoneport.acoustic.neural import resume
from phoneport.acoustic.neural.chunks import Source
from phoneport.acoustic.neural.fit import training_steps
from phoneport.acoustic.neural.model import FRONT_END, STATES, NeuralModel, articulation
from phoneport.acoustic.neural.network import ENCODER, Network, random_weights
from phoneport.acoustic.neural.optimiser import Optimiser
from phoneport.acoustic.neural.schedule import Schedule
from phoneport.acoustic.neural.shard import TrainingShard
from phoneport.acoustic.neural.time_delay import TimeDelay
from phoneport.acoustic.neural.tone import split_tone
from phoneport.errors import InputError
from phoneport.phones import ipa
from phoneport.phones.lexicon import Lexicon
from phoneport.phones.ngram import PhoneNgram

SCHEDULE = Schedule(steps=16000, rate=3e-3, chunks=32, decay=0.1, tempo=(0.85, 1.35), skip=0.003)
CORE_PHONES = 56
LM_WEIGHT, PHONE_PENALTY = 1.0, 0.0
_CHECKPOINT_EVERY = 200
# A phone heard for less than this many frames gets no output in the finished model.
_FEWEST_FRAMES = 150
# The 10 ms frames of a phone in running speech, and the most that slower speech is hastened.
_USUAL_PHONE, _FASTEST_PACE = 7.5, 1.8


@dataclass(frozen=True)
class Language:
    """`weight` scales how often it is drawn, which is otherwise by the root of its length.

    `respell` corrects symbols that the language's lexicon uses against the IPA. `targets` are a
    teacher's for the shard.
    """

    name: str
    shard: TrainingShard
    weight: float = 1.0
    respell: Mapping[str, str] = field(default_factory=dict)
    targets: np.ndarray | None = None

    @property
    def share(self) -> float:
        return float(self.weight * self.shard.minutes**0.5)


def output_design(phones: Sequence[str]) -> np.ndarray:
    """[pdfs, parts]: an output is the sum of its features', its letter's and its own weights.

    The first STATES * features parts are the articulatory ones.
    """
    ends = [ipa.parts(phone) or (phone,) for phone in phones[1:]]
    letters = sorted({part[0] for parts in ends for part in parts})
    size = len(ipa.FEATURES)
    shared = np.zeros((len(phones), STATES, STATES, size + len(letters)), np.float32)
    for row, (phone, parts) in enumerate(zip(phones[1:], ends, strict=True), 1):
        for k, part in enumerate((parts[0], parts[-1])):
            shared[row, k, k, :size] = articulation(phone)[k]
            shared[row, k, k, size + letters.index(part[0])] = 0.7
    pdfs = len(phones) * STATES
    blocks = [shared[..., :size].reshape(pdfs, -1), shared[..., size:].reshape(pdfs, -1)]
    return np.hstack([*blocks, 0.5 * np.eye(pdfs, dtype=np.float32)])


def _source(language: Language, phones: Sequence[str]) -> Source:
    numbers = np.array([phones.index(phone) for phone in language.shard.inventory])
    outputs = (numbers[:, None] * STATES + np.arange(STATES)).ravel()
    shard = replace(language.shard, bands=language.shard.bands[:, : FRONT_END.dimension])
    length = shard.frame_counts[1:].sum() / max(np.count_nonzero(shard.phones), 1)
    pace = float(np.clip((length / _USUAL_PHONE) ** 0.6, 1, _FASTEST_PACE))
    return Source(shard, outputs, language.share, pace, language.targets)


def _in_common_spelling(language: Language) -> Language:
    """Without tones, tie bars or doubled modifiers. Phones that become the same are merged."""
    shard = language.shard
    spelled = [split_tone(language.respell.get(phone, phone))[0] for phone in shard.inventory]
    spelled = [re.sub(r"([ʲː])\1+", r"\1", phone.replace(ipa.TIE, "")) for phone in spelled]
    inventory = tuple(dict.fromkeys(spelled))
    phones = np.array([inventory.index(phone) for phone in spelled])[shard.phones]
    return replace(language, shard=replace(shard, inventory=inventory, phones=phones))


def _finish(
    encoder: TimeDelay,
    weights: Mapping[str, np.ndarray],
    languages: Sequence[Language],
    phones: Sequence[str],
    design: np.ndarray,
) -> NeuralModel:
    frames, drawn = Counter[str](), dict.fromkeys(phones, 0.0)
    for language in languages:
        for phone, count in zip(language.shard.inventory, language.shard.frame_counts, strict=True):
            frames[phone] += int(count)
            drawn[phone] += language.share * (count / len(language.shard.bands)) ** 0.5
    fewest = _FEWEST_FRAMES if len(phones) > CORE_PHONES else 0
    kept = [SILENCE, *(phone for phone in phones[1:] if frames[phone] >= fewest)]
    simple = [phone for phone in kept[1:] if len(ipa.parts(phone)) == 1 and "ː" not in phone]
    core = sorted(sorted(simple, key=lambda phone: -drawn[phone])[:CORE_PHONES])
    parts = np.column_stack([weights["output"], weights["output.bias"]])
    rows = (design @ parts[: design.shape[1]]).reshape(len(phones), STATES, -1)
    rows = rows[[phones.index(phone) for phone in kept]].reshape(-1, parts.shape[1])
    by_feature = parts[: STATES * len(ipa.FEATURES)].reshape(STATES, len(ipa.FEATURES), -1)
    finished = {**weights, "output": rows[:, :-1], "output.bias": rows[:, -1]}
    finished["articulation"] = by_feature
    usable = core if len(kept) > CORE_PHONES + 1 else kept[1:]
    sequences = []
    for language in languages:
        inventory = language.shard.inventory
        numbers = np.array([0, *(kept.index(ipa.nearest(p, usable)) for p in inventory[1:])])
        sequences.append(numbers[language.shard.phones[: int(2000 * language.share)]].tolist())
    return NeuralModel(
        phones=tuple(kept),
        front_end=FRONT_END,
        transitions=np.zeros((len(rows), 2), np.float32),
        lexicon=Lexicon({}),
        ngram=PhoneNgram.estimate(sequences, len(kept), 2),
        lm_weight=LM_WEIGHT,
        phone_penalty=PHONE_PENALTY,
        weights={name: array.astype(np.float16) for name, array in finished.items()},
        **asdict(encoder),
        core=tuple(core) if usable is core else (),
    )


def pretrain(
    languages: Sequence[Language],
    schedule: Schedule = SCHEDULE,
    checkpoint: Path | None = None,
    encoder: TimeDelay = ENCODER,
) -> NeuralModel:
    """Train from random weights. A `checkpoint` of the same data and schedule is continued."""
    if not languages:
        raise InputError("there is no speech to train on", remedy="Let `gmm` align some language")
    languages = [_in_common_spelling(language) for language in languages]
    phones = [SILENCE, *sorted({p for language in languages for p in language.shard.inventory[1:]})]
    taught = max(0 if each.targets is None else each.targets.shape[1] for each in languages)
    outputs = output_design(phones)
    design = scipy.linalg.block_diag(outputs, np.eye(taught, dtype=np.float32))
    described = {
        language.name: {"minutes": round(language.shard.minutes, 1), "weight": language.weight}
        for language in languages
    }
    made = {"method": "pretrain", "languages": described, "schedule": asdict(schedule)}
    labels = [zlib.crc32(language.shard.bounds.tobytes()) for language in languages]
    run = zlib.crc32(repr((made, phones, labels, encoder, taught)).encode())
    network = Network(
        random_weights(design.shape[1], schedule.seed, encoder=encoder), encoder, design
    )
    optimiser = Optimiser(network, schedule.orthogonal, schedule.decay)
    done = resume.restore(checkpoint, run, optimiser) if checkpoint else 0
    sources = [_source(language, phones) for language in languages]
    for step in training_steps(optimiser, sources, schedule, done):
        if checkpoint and step % _CHECKPOINT_EVERY == 0:
            resume.save(checkpoint, run, step, optimiser)
    return replace(_finish(encoder, network.arrays(), languages, phones, outputs), made=made)
