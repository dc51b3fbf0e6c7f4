"""Giving a network the outputs of another phone inventory."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from phoneport.acoustic.neural.model import STATES, Model, NetworkModel, articulation
from phoneport.acoustic.porting.boot_map import seed_phones
from phoneport.phones import ipa
from phoneport.phones.lexicon import Lexicon
from phoneport.phones.ngram import PhoneNgram


def _start_of(source: NetworkModel, rows: np.ndarray, phone: str) -> np.ndarray:
    """[STATES, width + 1] for an IPA phone: the nearest output, moved by the features that differ.

    A new diphthong takes its first state from one vowel and its last from the other.
    """
    known = source.ipa[1:]
    parts = ipa.parts(phone)
    halves = (parts[0], parts[-1]) if len(parts) > 1 and phone not in known else (phone, phone)
    start = np.empty(rows.shape[1:], np.float32)
    for k, half in enumerate(halves):
        seed = ipa.nearest(half, known)
        start[k] = rows[source.ipa.index(seed), k]
        if parts and "articulation" in source.weights:
            change = articulation(half)[k] - articulation(seed)[k]
            start[k] += change @ source.weights["articulation"][k]
    return start


def with_inventory(
    source: Model, phones: Sequence[str], lexicon: Lexicon, ngram: PhoneNgram
) -> Model:
    rows = np.column_stack([source.weights["output"], source.weights["output.bias"]])
    rows = rows.astype(np.float32).reshape(len(source.phones), STATES, -1)
    output = np.vstack([rows[0], *(_start_of(source, rows, lexicon.ipa(p)) for p in phones[1:])])
    return replace(
        source,
        phones=tuple(phones),
        transitions=np.zeros((len(output), 2), np.float32),
        lexicon=lexicon,
        ngram=ngram,
        weights=source.weights | {"output": output[:, :-1], "output.bias": output[:, -1]},
        core=(),
        made={"method": "transfer", "seeds": seed_phones(source, phones, lexicon)},
    )
