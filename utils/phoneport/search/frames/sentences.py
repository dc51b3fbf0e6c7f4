"""Aligning transcripts to the evidence that an index already holds, without hearing the audio."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from phoneport.acoustic.decoding.align import forced_path, word_spans
from phoneport.errors import InputError
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Corpus, Utterance
from phoneport.parallel import progress, thread_map
from phoneport.phones.inventory import Inventory
from phoneport.phones.lexicon import UNKNOWN, Lexicon, Pronunciation
from phoneport.phones.transcripts import read_words
from phoneport.search.frames.evidence import Evidence, Listener
from phoneport.search.frames.shard import FrameShard, in_time_order
from phoneport.search.recordings import channel_number, digest
from phoneport.search.transcripts import Sentence, read_sentences, write_transcripts
from phoneport.search.updates import make_whole

log = logging.getLogger(__name__)
Words = Sequence[tuple[str, float, float]]


def _sounds(word: str, lexicon: Lexicon, inventory: Inventory) -> Pronunciation:
    """By the model's rules, or else by the word's letters. Any speech may stand for no phones."""
    for rules in (lexicon, Lexicon({}, "letters")):
        with suppress(InputError):
            return inventory.adopt(rules.pronounce(word)[0], rules.ipa)
    return ()


def _frames(shard: FrameShard, utterance: Utterance, shift: float) -> tuple[int, np.ndarray]:
    """The first frame of the utterance, and the times of its frames and of their end."""
    start, end = utterance.start, utterance.start + duration(utterance)
    own = shard.pieces[shard.pieces["recording"] == shard.listing.names.index(utterance.recording)]
    breaks = np.flatnonzero(own["frame"][1:] != own["frame"][:-1] + own["frames"][:-1]) + 1
    firsts, lasts = own[np.append(0, breaks)], own[np.append(breaks, len(own)) - 1]
    stops = lasts["start"] + lasts["frames"] * shift
    # Segments may overlap, or lie on several channels: take the stretch that is most like it.
    shared = np.minimum(stops, end) - np.maximum(firsts["start"], start)
    likeness = shared / (np.maximum(stops, end) - np.minimum(firsts["start"], start))
    likeness += (shared > 0) * (firsts["channel"] == channel_number(utterance))
    run = np.split(own, breaks)[likeness.argmax()] if len(breaks) else own
    run = run[(run["start"] < end) & (run["start"] + run["frames"] * shift > start)]
    times = np.concatenate([[], *(p["start"] + np.arange(p["frames"]) * shift for p in run)])
    first, after = times.searchsorted([start - shift / 2, end - shift / 2])
    if first == after:
        return 0, np.array([start])
    return int(run["frame"][0] + first), np.append(times[first:after], times[after - 1] + shift)


def _align(
    listener: Listener,
    shard: FrameShard,
    evidence: Evidence,
    sounds: Mapping[str, Pronunciation],
    utterance: Utterance,
) -> Words:
    model, words = listener.model, utterance.words or ()
    first, times = _frames(shard, utterance, model.frame_shift)
    scores = listener.model_scores(evidence.cut(first, first + len(times) - 1))
    path = forced_path(model, [[sounds[word]] for word in words], scores) if len(scores) else None
    # Words that were not placed share the time between their neighbours.
    edges = {-1.0: utterance.start, 2.0 * len(words): utterance.start + duration(utterance)}
    if path:
        numbered = replace(utterance, words=tuple(map(str, range(len(words)))), start=0, end=None)
        clock = np.arange(len(times)) * model.frame_shift
        for span in word_spans(model, numbered, path):
            start, end = np.interp([span.start, span.end], clock, times)
            edges |= {2.0 * int(span.text): start, 2.0 * int(span.text) + 1: end}
    places, known = zip(*sorted(edges.items()), strict=True)
    spans = np.interp(np.arange(2 * len(words)), places, known).round(2).reshape(-1, 2).tolist()
    return [(word, start, end) for word, (start, end) in zip(words, spans, strict=True)]


def _earlier(paths: Sequence[Path]) -> Iterator[tuple[str, Words]]:
    for path in paths:
        with suppress(InputError, KeyError):
            sentences, header = read_sentences(path)
            yield from zip(header["keys"], (sentence.words for sentence in sentences), strict=False)


def store_transcripts(
    listener: Listener,
    shards: Sequence[FrameShard],
    corpus: Corpus,
    folder: Path,
    earlier: Sequence[Path],
) -> list[str]:
    """Write the transcripts into `folder`, and name the part. Only new sentences are aligned."""
    homes = {name: shard for shard in shards for name in shard.listing.names}
    typed = [u for u in corpus.utterances if u.words and u.recording in homes]
    if not typed:
        return []
    lexicon = listener.model.lexicon.or_letters()
    inventory = listener.model.lexicon.inventory_of(listener.phones[1:])
    spoken = read_words(corpus.keeping(typed), lexicon).utterances
    vocabulary = sorted({word for u in spoken for word in u.words or ()} - {UNKNOWN})
    sounds = {word: _sounds(word, lexicon, inventory) for word in vocabulary} | {UNKNOWN: ()}
    keys = [
        digest(homes[u.recording].path.name, u.recording, u.start, u.end, u.channel, u.words)
        for u in spoken
    ]
    timed, new = dict(_earlier(earlier)), defaultdict[FrameShard, dict[str, Utterance]](dict)
    for key, utterance in zip(keys, spoken, strict=True):
        if key not in timed and utterance.words:
            new[homes[utterance.recording]][key] = utterance
    for shard, own in new.items():
        align = partial(_align, listener, shard, in_time_order(shard.tiles()), sounds)
        aligned = progress(thread_map(align, own.values()), "aligning", len(own))
        timed.update(zip(own, aligned, strict=True))
    sentences = [
        Sentence(
            *(u.recording, channel_number(u), u.start, u.start + duration(u), u.own_speaker),
            *(" ".join(u.words or ()), u.translation, timed.get(key, ())),
        )
        for u, key in zip(typed, keys, strict=True)
    ]
    path = folder / f"text-{digest(sentences, keys)}"
    make_whole(path, read_sentences, lambda at: write_transcripts(at, sentences, sounds, keys=keys))
    log.info("transcripts: %d sentences, %d aligned anew", len(typed), sum(map(len, new.values())))
    return [path.name]
