"""Decoding recordings to lattices with a source language's recogniser."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from phoneport.acoustic.decoding.lattice_decoder import LatticeDecoder
from phoneport.acoustic.features import Features, extract
from phoneport.acoustic.model import AcousticModel
from phoneport.acoustic.sphinx import SphinxModel
from phoneport.formats.audio.pauses import split_at_pauses
from phoneport.formats.corpus import Utterance
from phoneport.formats.lattice import Lattice
from phoneport.formats.stores.store import (
    check_replaceable,
)
from phoneport.parallel import progress, thread_map
from phoneport.search import recordings as known
from phoneport.search.lattices.index import KIND, IndexedUtterance
from phoneport.search.lattices.packing import MIN_POSTERIOR, STEP, Packed, pack
from phoneport.search.lattices.writing import write_packed

# A recogniser is overconfident in a foreign language, so its log scores are divided by this.
TEMPERATURE = 2.0
# Its n-gram is further from the truth than its acoustics, and keeps only this much of its weight.
_NGRAM_SHARE = 0.625
_PIECE_SECONDS = 30


def _levelled(lattice: Lattice, scores: np.ndarray, model: AcousticModel) -> Lattice:
    """With each frame's best score taken from the arcs over it, which changes no posterior."""
    frames = np.round(lattice.times / model.frame_shift).astype(int)
    so_far = np.append(0, scores.max(axis=1).cumsum(dtype=float))[frames]
    over = so_far[lattice.ends] - so_far[lattice.starts]
    return replace(lattice, acoustic=lattice.acoustic - over)


def decode_packed(
    model: AcousticModel,
    utterances: Sequence[Utterance],
    features: Features | None = None,
    temperature: float = TEMPERATURE,
    min_posterior: float = MIN_POSTERIOR,
) -> Iterable[tuple[int, Packed]]:
    """An utterance's number with the arcs of one of its pieces, all in order."""
    entries = list(map(IndexedUtterance.of, utterances))
    pieces = [(n, p) for n, u in enumerate(utterances) for p in split_at_pauses(u, _PIECE_SECONDS)]
    if features is None or features.front_end != model.front_end or len(pieces) > len(utterances):
        features = extract([piece for _, piece in pieces], model.front_end)
    foreign = replace(model, lm_weight=model.lm_weight * _NGRAM_SHARE)
    decoder = LatticeDecoder(foreign, temperature=temperature / _NGRAM_SHARE)

    def decode(row: int) -> tuple[int, Packed]:
        number, piece = pieces[row]
        entry = entries[number]
        first, last = round((piece.start - entry.start) / STEP), entry.last_step
        if row + 1 < len(pieces) and pieces[row + 1][0] == number:
            last = round((pieces[row + 1][1].start - entry.start) / STEP)
        scores = model.scores(features[row])
        ends, arcs = pack(_levelled(decoder(scores), scores, model), last - first, min_posterior)
        return number, (ends + first, arcs)

    return progress(thread_map(decode, range(len(pieces))), "lattices", len(pieces))


def source_header(
    model: AcousticModel, temperature: float = TEMPERATURE, min_posterior: float = MIN_POSTERIOR
) -> dict[str, Any]:
    made = {"model": model.kind, "temperature": temperature, "min_posterior": min_posterior}
    return {"phones": model.phones, "ipa": model.ipa, "made": made}


def decoder_digest(model: AcousticModel) -> str:
    if isinstance(model, SphinxModel):
        acoustics = known.array_digest(model.means)
    else:
        acoustics = known.model_digest(model)
    graph = known.array_digest(model.transitions), *known.ngram_digests(model)
    return known.digest(acoustics, *graph, model.phone_penalty, source_header(model))


def build_lattice_index(
    model: AcousticModel,
    utterances: Sequence[Utterance],
    path: Path,
    features: Features | None = None,
    *,
    temperature: float = TEMPERATURE,
    min_posterior: float = MIN_POSTERIOR,
) -> None:
    """Decode and store. The utterances' `features` are used if their front end is the model's."""
    check_replaceable(path, KIND)
    header = source_header(model, temperature, min_posterior) | {"decoder": decoder_digest(model)}
    packed = decode_packed(model, utterances, features, temperature, min_posterior)
    write_packed(path, header, list(map(IndexedUtterance.of, utterances)), packed)
