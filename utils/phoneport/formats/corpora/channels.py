"""Giving each utterance the channel that `--channel` names, or that its speaker is heard on."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.audio.channels import frame_power, has_separate_voices, nearest_channel
from phoneport.formats.audio.samples import audio_info, duration
from phoneport.formats.corpora.speakers import check_speakers, is_speaker
from phoneport.formats.corpus import Corpus, Problem, Utterance
from phoneport.formats.text.lines import parse_channel

log = logging.getLogger(__name__)

MIX, EACH = "mix", "each"
LISTENING_SECONDS = 30
# Recordings whose channels are compared only to give a hint. Corpora are mostly of one kind.
HINTED = 10


def parse_choice(choice: int | str) -> dict[str, int]:
    """Channels by pattern of speakers, from `2`, `left` or `Ana=1,Ben=2`."""
    if (text := str(choice)).lower() in (MIX, EACH):
        return {}
    parts = (part.rpartition("=") for part in (text.split(",") if "=" in text else [text]))
    return {speaker.strip() or "*": parse_channel(name) for speaker, _, name in parts}


def _alone(speaker: str, utterances: Sequence[Utterance]) -> Iterator[tuple[float, float]]:
    """The first stretches in which this speaker talks and no other does."""
    edges = sorted(
        (time, step, u.speaker == speaker)
        for u in utterances
        for time, step in ((u.start, 1), (u.start + duration(u), -1))
    )
    talking, since, left = {True: 0, False: 0}, 0.0, float(LISTENING_SECONDS)
    for time, step, own in edges:
        if talking[True] and not talking[False] and left > 0:
            yield since, min(time, since + left)
            left -= time - since
        talking[own] += step
        since = time


def _hear_speakers(audio: Path, utterances: Sequence[Utterance]) -> dict[str, int]:
    """The channel of each speaker who has a microphone to themselves; empty if all share one."""
    speakers = sorted({utterance.speaker for utterance in utterances})
    powers = {speaker: frame_power(audio, _alone(speaker, utterances)) for speaker in speakers}
    found = {who: at for who, p in powers.items() if (at := nearest_channel(p)) is not None}
    # One of two may never talk alone.
    unheard = [speaker for speaker, power in powers.items() if not power.size]
    pair = len(speakers) == audio_info(audio).channels == 2
    if pair and found and unheard and has_separate_voices(audio):
        found[unheard[0]] = 1 - next(iter(found.values()))
    return found if len(set(found.values())) > 1 else {}


def _hint(files: Sequence[Path], what: str, transcribed: bool) -> None:
    if files:
        name = f"{files[0]}{' and others' * (len(files) > 1)}"
        option = "--channel 1, or --channel Ana=1,Ben=2" if transcribed else "--channel each"
        log.warning("%s: %s. Choose with %s", name, what, option)


def _by_ear(corpus: Corpus) -> Corpus:
    by_file = defaultdict(list)
    for utterance in corpus.utterances:
        if utterance.channel is None and audio_info(utterance.audio).channels > 1:
            by_file[utterance.audio].append(utterance)
    found: dict[Path, dict[str, int]] = {}
    mixed = []
    for number, (audio, utterances) in enumerate(by_file.items()):
        # Damage is reported when the samples are needed.
        with suppress(InputError):
            several = len({u.speaker for u in utterances}) > 1
            if several and (heard := _hear_speakers(audio, utterances)):
                found[audio] = heard
                told = ", ".join(f"{who} on {at + 1}" for who, at in heard.items())
                log.info("%s: the speakers have a channel each (%s)", audio, told)
            elif (several or number < HINTED) and has_separate_voices(audio):
                mixed.append(audio)
    tracked = [f for f in by_file if f not in found and len(audio_info(f).tracks) > 1]
    transcribed = any(utterance.words for utterance in corpus.utterances)
    _hint(tracked, "only the first of several sound tracks is heard", transcribed)
    mixed = [audio for audio in mixed if audio not in tracked]
    _hint(mixed, "the channels hold different voices, and are mixed", transcribed)
    return corpus.keeping(
        replace(u, channel=found[u.audio].get(u.speaker))
        if u.channel is None and found.get(u.audio)
        else u
        for u in corpus.utterances
    )


def _apart(utterance: Utterance, speakers: Mapping[str, int] | None = None) -> list[Utterance]:
    """Once on each speaker's channel, or on every channel. A transcript is of one voice only."""
    count = audio_info(utterance.audio).channels
    if utterance.words or utterance.channel is not None or count == 1:
        return [utterance]
    names = {channel: speaker for speaker, channel in (speakers or {}).items()}
    names = names or {at: f"{utterance.recording}:channel {at + 1}" for at in range(count)}
    return [
        replace(utterance, id=f"{utterance.id}-ch{at + 1}", speaker=name, channel=at)
        for at, name in sorted(names.items())
    ]


def _as_named(corpus: Corpus, named: Mapping[str, int]) -> Corpus:
    if any(utterance.words for utterance in corpus.utterances):
        check_speakers(corpus, named.keys() - {"*"})

    def place(utterance: Utterance) -> list[Utterance]:
        own = (channel for pattern, channel in named.items() if is_speaker(utterance, pattern))
        if utterance.channel is not None or (channel := next(own, None)) is None:
            return _apart(utterance, named)
        is_all = channel == 0 and audio_info(utterance.audio).channels == 1
        return [utterance if is_all else replace(utterance, channel=channel)]

    return corpus.keeping(part for utterance in corpus.utterances for part in place(utterance))


def _existing(utterance: Utterance) -> Utterance | Problem:
    if (utterance.channel or 0) < (count := audio_info(utterance.audio).channels):
        return utterance
    detail = f"needs channel {(utterance.channel or 0) + 1}, and {utterance.audio.name} has {count}"
    return utterance.problem("missing channel", detail)


def choose_channels(corpus: Corpus, choice: int | str | None) -> Corpus:
    """A channel that the corpus itself gives is kept, whatever the choice."""
    if choice is None:
        corpus = _by_ear(corpus)
    elif str(choice).lower() == EACH:
        corpus = _by_ear(corpus.keeping(part for u in corpus.utterances for part in _apart(u)))
    else:
        corpus = _as_named(corpus, parse_choice(choice))
    return corpus.keeping(u if u.channel is None else _existing(u) for u in corpus.utterances)
