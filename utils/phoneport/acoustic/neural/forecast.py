"""How well a model will do, and on whose voices, from speech that it was not yet trained on."""

import logging
import zlib
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from phoneport.acoustic.decoding.phone_loop import count_errors
from phoneport.acoustic.neural.ensemble import TONE
from phoneport.acoustic.neural.model import NetworkModel
from phoneport.acoustic.neural.tone import marks_tone, split_tone, with_accents
from phoneport.acoustic.training_set import Example
from phoneport.formats.corpus import Utterance
from phoneport.parallel import thread_map

log = logging.getLogger(__name__)
_SHARE, _MOST_UTTERANCES, _FEWEST_UTTERANCES = 0.12, 60, 3
_FEWEST_PHONES_OF_A_VOICE, _MOST_NAMED = 100, 4


def voice(utterance: Utterance) -> str:
    """The speaker, less the recording's name: nothing says that two files hold two people."""
    unnamed = utterance.speaker in (utterance.recording, utterance.id)
    return "" if unnamed else utterance.speaker.removeprefix(f"{utterance.recording}:")


class HeldOut(NamedTuple):
    """`same_voices` is a slice of the voices in `rest`; `new_voice` is all of another voice."""

    rest: list[Example]
    same_voices: list[Example]
    new_voice: list[Example]


def _scorable(examples: Sequence[Example]) -> list[Example]:
    return [example for example in examples if all(word[0] for word in example.transcript)]


def _smallest_voice(examples: Sequence[Example]) -> list[Example]:
    """The one that training misses least, of those with enough speech to measure."""
    by_voice = defaultdict(list)
    for example in examples:
        by_voice[voice(example.utterance)].append(example)
    enough = [
        own
        for name, own in by_voice.items()
        if name
        and len(_scorable(own)) >= _FEWEST_UTTERANCES
        and sum(len(e.phones) for e in _scorable(own)) >= _FEWEST_PHONES_OF_A_VOICE
        and 2 * sum(e.frames for e in own) <= sum(e.frames for e in examples)
    ]
    return min(enough, key=lambda own: sum(example.frames for example in own), default=[])


def hold_out(examples: Sequence[Example]) -> HeldOut:
    shuffled = sorted(examples, key=lambda e: zlib.crc32(e.utterance.id.encode()[::-1]))
    new_voice = _smallest_voice(shuffled)
    others = [example for example in shuffled if example not in new_voice]
    count = min(max(round(_SHARE * len(others)), _FEWEST_UTTERANCES), _MOST_UTTERANCES)
    scorable = _scorable(others)
    same_voices = scorable[:count] if len(scorable) >= 2 * _FEWEST_UTTERANCES else []
    rest = [example for example in others if example not in same_voices]
    return HeldOut(rest, same_voices, _scorable(new_voice)[:_MOST_UTTERANCES])


def _measure(model: NetworkModel, examples: Sequence[Example]) -> tuple[dict[str, Any], str]:
    scores = list(thread_map(lambda example: model.scores(example.features), examples))
    counts = count_errors(model, examples, scores)
    errors, phones = counts.sum(axis=0).tolist()
    resampled = np.random.default_rng(0).choice(counts, (1000, len(counts))).sum(axis=1)
    low, high = np.quantile(100 * resampled[:, 0] / resampled[:, 1], [0.025, 0.975]).round(1)
    measured = {"errors": errors, "phones": phones, "interval": [float(low), float(high)]}
    aside = f"95% interval {low:.0f} to {high:.0f}"
    if TONE in model.members or marks_tone(model.ipa):
        accented = with_accents(model)
        sounds = {p: split_tone(own)[0] for p, own in zip(model.phones, accented, strict=True)}
        toneless = int(count_errors(model, examples, scores, sounds)[:, 0].sum())
        measured["errors_without_tone"] = toneless
        aside += f"; {100 * toneless / phones:.0f}% with tones ignored"
    return measured, f"{100 * errors / phones:.0f}% ({aside})"


def _whose(examples: Sequence[Example]) -> str:
    names = sorted({voice(example.utterance) for example in examples})
    if "" in names:
        return "the transcribed voices"
    if len(names) > _MOST_NAMED:
        return f"the {len(names)} transcribed speakers"
    return f"the transcribed speaker{'s' * (len(names) > 1)} ({', '.join(names)})"


def forecast(model: NetworkModel, held: HeldOut) -> dict[str, Any]:
    """Log the phone error rates to expect, and return them as entries of `made`."""
    made: dict[str, Any] = {"held_out": {}}
    if held.same_voices:
        made["held_out"], rate = _measure(model, held.same_voices)
        log.info(
            "Expect a phone error rate of about %s on like speech by %s, "
            "from %d utterances held out of the first pass",
            *(rate, _whose(held.rest), len(held.same_voices)),
        )
    else:
        log.info("Too few utterances to hold some out, so accuracy is not estimated")
    if held.new_voice:
        (measured, rate), name = _measure(model, held.new_voice), voice(held.new_voice[0].utterance)
        made["held_out_voice"] = {"speaker": name, **measured}
        log.info(
            "On a new voice, expect about %s, from speaker %s, who was held out of the first pass. "
            "Voices differ by more than that interval",
            *(rate, name),
        )
    elif held.same_voices:
        log.info(
            "That does not hold for other voices, where errors can be more than twice as many. "
            "To measure it, transcribe half a minute of another speaker and name each speaker"
        )
    return made
