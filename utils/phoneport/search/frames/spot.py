"""Keyword search over a frame index: the candidates of a keyword, each with its probability."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from phoneport.acoustic.spectra import FRAME_OFFSET
from phoneport.errors import InputError
from phoneport.formats.keywords.hits import Hit
from phoneport.parallel import progress
from phoneport.phones.lexicon import Pronunciation
from phoneport.search.decisions import THRESHOLD, Decider, runners_up
from phoneport.search.frames import evidence
from phoneport.search.frames.calibration import PART, TYPED, Calibration
from phoneport.search.frames.candidates import Query, candidates
from phoneport.search.frames.chains import Chain, State
from phoneport.search.frames.index import Index
from phoneport.search.queries import Form

# Weights on a long chain keep its best sum under e to this power, within float32.
HIGHEST_SUM = 25.0
_PHONE_SECONDS, _PAUSE_SECONDS = 0.25, 2.0
# Only a transcript or a mark is certain.
MOST_LIKELY = 1 - 1e-6
_FIRST_SORTED = 2048


def _likeliest(index: Index, choices: Sequence[Sequence[int]]) -> list[int]:
    """One of each, as the background would go on."""
    logs, symbols = index.listener.background.log_probabilities, list[int]()
    for own in choices:
        symbols.append(max(own, key=lambda s: logs([*symbols, s])[-1]) if own[1:] else own[0])
    return symbols


def _calibration(forms: Sequence[Form]) -> Calibration:
    return PART if any(form.open_start or form.open_end for form in forms) else TYPED


def keyword_query(index: Index, keyword: str, form: Form) -> Query:
    """The phones are the index's or IPA; SILENCE marks where a pause may fall."""
    numbers, size = {phone: n for n, phone in enumerate(index.phones)}, index.model.states
    known = ([p] if p in numbers else index.inventory.closest([p]) for p in form.phones)
    symbols = np.trim_zeros([numbers[phone] for phones in known for phone in phones])
    if not len(symbols):
        raise InputError(f"the keyword {keyword!r} has no phones")
    choices = [index.other_tones[symbol] if form.any_tone else (symbol,) for symbol in symbols]
    logs = index.listener.background.log_probabilities([*_likeliest(index, choices), 0])
    reach = -logs[: len(symbols) + (not form.open_end)].sum()
    states: list[State] = []
    for own in choices:
        if own[0]:
            states += (State(tuple(symbol * size + k for symbol in own)) for k in range(size))
        else:
            states[-1] = states[-1]._replace(pauses=True)
    seconds = sum(_PHONE_SECONDS if symbol else _PAUSE_SECONDS for symbol in symbols)
    chain = Chain(
        states,
        min(HIGHEST_SUM - reach, 0),
        evidence.BEFORE_PHONE if form.open_start else evidence.BEFORE_WORD,
        evidence.AFTER_PHONE if form.open_end else evidence.AFTER_WORD,
        round(seconds / index.model.frame_shift),
    )
    return Query(chain, max(reach, 1), _calibration([form]).strong)


def _best_first(scores: np.ndarray) -> Iterator[int]:
    """Most of a common word's candidates are never asked for, so they are sorted only then."""
    bar = np.partition(scores, -_FIRST_SORTED)[-_FIRST_SORTED] if scores[_FIRST_SORTED:].size else 0
    for side in (np.greater, np.less_equal):
        places = np.flatnonzero(side(scores, bar))
        yield from places[np.argsort(-scores[places], kind="stable")].tolist()


def as_hits(index: Index, keyword: str, rows: np.ndarray, scores: np.ndarray) -> Iterator[Hit]:
    """Best first, and in the order of `rows` where scores are equal."""
    shift, late = index.model.frame_shift, FRAME_OFFSET + index.model.early_by[0]
    for at in _best_first(scores):
        number, first, end = rows.item(at)[:3]
        shard, score = index.shards[number], scores.item(at)
        opening, closing = shard.piece(first), shard.piece(end - 1)
        start = opening.start + (first - opening.frame) * shift + late
        last = closing.start + closing.frames * shift + FRAME_OFFSET
        stop = min(closing.start + (end - closing.frame) * shift + late, last)
        recording = index.recordings.name_at(number, closing.recording)
        times = round(start, 2), round(stop, 2)
        yield Hit(keyword, recording, *times, score, score, channel=closing.channel)


def find_keywords(
    index: Index, keywords: Mapping[str, Sequence[Form]], weak: bool
) -> Iterator[Iterator[Hit]]:
    """Scans for each keyword, and then gives its candidates as they are asked for, best first."""
    queries = [
        [
            keyword_query(index, keyword, f)._replace(strong=_calibration(forms).strong)
            for f in forms
        ]
        for keyword, forms in keywords.items()
    ]
    found = progress(candidates(index, queries, weak), "keywords", len(keywords))
    for (keyword, forms), rows in zip(keywords.items(), found, strict=True):
        scores = _calibration(forms).probabilities(rows, index.speech_seconds) * MOST_LIKELY
        yield as_hits(index, keyword, rows, scores)


def search(
    index: Index, keywords: Mapping[str, Sequence[Pronunciation]], keep_all: bool = False
) -> list[Hit]:
    """Whole words by their pronunciations, in the audio alone."""
    decide = Decider(THRESHOLD, runners_up(index.seconds) if keep_all else 0)
    forms = {keyword: [*map(Form, ways)] for keyword, ways in keywords.items()}
    found = zip(forms, find_keywords(index, forms, keep_all), strict=True)
    return [hit for keyword, heard in found for hit in decide(keyword, heard)[0]]
