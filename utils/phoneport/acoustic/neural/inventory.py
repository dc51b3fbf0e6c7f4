"""Giving a network the outputs of another phone inventory."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from phoneport.acoustic.neural.model import HEAD, STATES, Member, Model, articulation
from phoneport.acoustic.porting.boot_map import seed_phones
from phoneport.phones import ipa
from phoneport.phones.lexicon import Lexicon
from phoneport.phones.ngram import PhoneNgram


def _start_of(phones: Sequence[str], member: Member, rows: np.ndarray, phone: str) -> np.ndarray:
    """[STATES, width + 1] for an IPA phone: the nearest output, moved by the features that differ.

    A new diphthong takes its first state from one vowel and its last from the other.
    """
    known = phones[1:]
    parts = ipa.parts(phone)
    halves = (parts[0], parts[-1]) if len(parts) > 1 and phone not in known else (phone, phone)
    start = np.empty(rows.shape[1:], np.float32)
    for k, half in enumerate(halves):
        seed = ipa.nearest(half, known)
        start[k] = rows[phones.index(seed), k]
        if parts and "articulation" in member.weights:
            change = articulation(half)[k] - articulation(seed)[k]
            start[k] += change @ member.weights["articulation"][k]
    return start


def with_inventory(
    source: Model, phones: Sequence[str], lexicon: Lexicon, ngram: PhoneNgram
) -> Model:
    def with_head(member: Member) -> Member:
        rows = np.column_stack([member.weights[name] for name in HEAD])
        rows = rows.astype(np.float32).reshape(len(source.phones), STATES, -1)
        starts = (_start_of(source.ipa, member, rows, lexicon.ipa(p)) for p in phones[1:])
        output = np.vstack([rows[0], *starts])
        head = {"output": output[:, :-1], "output.bias": output[:, -1]}
        return replace(member, weights=member.weights | head)

    return replace(
        source.with_members({name: with_head(member) for name, member in source.members.items()}),
        phones=tuple(phones),
        transitions=np.zeros((len(phones) * STATES, 2), np.float32),
        lexicon=lexicon,
        ngram=ngram,
        core=(),
        made={"method": "transfer", "seeds": seed_phones(source, phones, lexicon)},
    )
