"""How well a transcript fits its audio, against decoys of its own length.

Music, shouting and a strange voice make every transcript fit badly, but a wrong one fits no better
than the decoys do.
"""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from phoneport.acoustic.decoding.align import forced_path
from phoneport.acoustic.decoding.graph import (
    END,
    NO_LABEL,
    START,
    PhoneGraph,
    SearchGraph,
    pack_graph,
)
from phoneport.acoustic.decoding.viterbi import best_path
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.training_set import Example
from phoneport.phones import ipa

# In nats: one frame cannot outweigh many.
_WORST_FRAME = 20.0
_PIECE_SECONDS = 20
# Decoys are drawn until they have this many phones in all.
_DECOY_PHONES, _FEWEST_DECOYS, _MOST_DECOYS = 160, 2, 24


@dataclass(frozen=True, eq=False)
class Piece:
    """Some seconds of an example: [frames, states] scores, and each frame's aligned state."""

    words: list[list[int]]
    scores: np.ndarray
    states: np.ndarray


class Listener:
    """A model's scores for the phones that matter here, without context and numbered anew."""

    def __init__(self, model: AcousticModel, examples: Sequence[Example]) -> None:
        used = {p for e in examples for word in e.transcript for way in word for p in way}
        wanted = used.union(model.core or model.phones)
        phones = np.array([n for n, p in enumerate(model.phones) if n == 0 or p in wanted])
        self.model, self._phones = model, phones
        self._columns = model.pdfs(0 * phones, phones, 0 * phones).ravel()
        letters = np.array([(ipa.parts(model.ipa[n]) or " ")[0][0] if n else "" for n in phones])
        # [states, states]: 1 where two differ only in marks, such as those of tone and length.
        self.alike = np.kron(letters[:, None] == letters, np.eye(model.states))
        # Decoys are cut from the transcripts, backwards so that none is a transcript.
        said = [model.phone_ids[phone] for example in examples for phone in example.phones]
        extra = np.random.default_rng(0).integers(1, len(phones), max(0, _DECOY_PHONES - len(said)))
        self._stock = np.concatenate([phones.searchsorted(said[::-1]), extra])

    def pieces(self, example: Example) -> list[Piece]:
        """Cut between words, and without unknown ones. There are none if the audio is too short."""
        model = self.model
        scores = model.scores(example.features)
        if (path := forced_path(model, example.transcript, scores)) is None:
            return []
        scores = model.score_scale * scores[:, self._columns]
        scores = np.maximum(scores - scores.max(axis=1, keepdims=True), -100).astype(np.float16)
        phones, lengths = self._phones.searchsorted(path.phones), np.diff(path.bounds)
        states = np.repeat(phones, lengths) * model.states + path.states
        known = np.repeat(path.labels >= NO_LABEL, lengths)
        spoken = np.flatnonzero(path.labels > NO_LABEL).tolist()
        words = [list(word) for _, word in groupby(spoken, path.labels.__getitem__)]
        count = max(1, round(len(scores) * model.frame_shift / _PIECE_SECONDS))
        places = path.bounds * count // len(scores)
        groups = [list(group) for _, group in groupby(words, lambda word: places[word[0]])]
        edges = [0, *(path.bounds[group[0][0]] for group in groups[1:]), len(known)]
        frames = (first + np.flatnonzero(known[first:last]) for first, last in pairwise(edges))
        return [
            Piece([phones[word].tolist() for word in group], scores[kept], states[kept])
            for group, kept in zip(groups, frames, strict=False)
        ]

    def losses(self, piece: Piece, scores: np.ndarray) -> tuple[float, float]:
        """What the transcript, and the average decoy, lose against each frame's best state."""
        scores = np.maximum(scores, -_WORST_FRAME, dtype=np.float32)
        scores -= scores.max(axis=1, keepdims=True)
        states, free = self.model.states, np.zeros((scores.shape[1], 2), np.float32)
        graph = _slots(piece.words, states)

        def loss(phones: np.ndarray) -> float:
            pdfs = np.append(0, phones)[graph.unit_phones, None] * states + np.arange(states)
            path = best_path(graph._replace(unit_pdfs=pdfs.astype(np.int32)), scores, free)
            return -path.score if path else np.inf

        own = np.concatenate(piece.words).astype(np.int32)
        count = np.clip(_DECOY_PHONES // len(own), _FEWEST_DECOYS, _MOST_DECOYS)
        random = np.random.default_rng(zlib.crc32(own.tobytes()))
        places = random.integers(len(self._stock), size=(count, 1)) + np.arange(len(own))
        decoys = self._stock[places % len(self._stock)]
        return loss(own), float(np.mean([loss(decoy) for decoy in decoys]))


def _slots(words: Sequence[Sequence[int]], states: int) -> SearchGraph:
    """Words of these lengths with free pauses. In place of a phone stands its place, from 1."""
    graph, node, first = PhoneGraph(), START, 1
    graph.allow_pause(START, 0.0)
    for place, word in enumerate(words, 1):
        following = END if place == len(words) else graph.node()
        graph.add_phones(node, following, range(first, first + len(word)), NO_LABEL)
        graph.allow_pause(following, 0.0)
        node, first = following, first + len(word)
    return pack_graph(graph, np.zeros((len(graph.units), states)))
