"""Simulated recognition errors."""

import numpy as np

from phoneport.discovery.corpus import Text

SUBSTITUTED, DELETED, INSERTED = 0.6, 0.25, 0.15  # shares of the errors


def add_errors(phones: Text, rate: float, seed: int) -> Text:
    """Independent errors, `rate` per phone. Wrong phones are drawn by their frequency.

    A recogniser confuses similar phones, which these errors do not. No line loses its first phone.
    """
    random, true = np.random.default_rng(seed), phones.tokens
    chance = random.random(len(true))
    deleted = (chance > 1 - rate * DELETED) & ~phones.line_starts()
    heard, pending = true.copy(), chance < rate * SUBSTITUTED
    while len(phones.symbols) > 1 and pending.any():
        heard[pending] = random.choice(true, pending.sum())
        pending &= heard == true
    inserted = random.random(len(true)) < rate * INSERTED
    said = np.column_stack([~deleted, inserted])
    tokens = np.column_stack([heard, random.choice(true, len(true))])[said]
    return Text(phones.symbols, tokens, np.append(0, said.sum(axis=1).cumsum())[phones.starts])
