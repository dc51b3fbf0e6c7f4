"""What a scan looks for: chains of states, packed so that they share the states that are alike."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phoneport.search.frames.shard import TILE_STEPS


class State(NamedTuple):
    """Its likelihood is that of `rows` mixed by `shares`, or without those that of the best row.

    One that `pauses` may also last through silence.
    """

    rows: tuple[int, ...]
    shares: tuple[float, ...] = ()
    pauses: bool = False


class Chain(NamedTuple):
    """Every path has the weight `log_weight`, spread over the states. `before` and `after` name
    the masses at its two ends. `longest` bounds a path's frames.
    """

    states: Sequence[State]
    log_weight: float
    before: int
    after: int
    longest: int


def _table(**fields: str) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


_PART = _table(row="i8", share="f4")
_STATE = _table(first="i8", end="i8", floors="f4", mixes="?", pauses="?")
_CHAIN = _table(first="i8", end="i8", before="i8", after="i8", lead="i8", weight="f4", least="f4")


class Bundle(NamedTuple):
    """`chains` are stretches of `links`, which are places in `states`, which are stretches of
    `parts`. A chain's `lead` is the number of tiles that its longest path and its peak can span.
    """

    chains: np.ndarray
    links: np.ndarray
    states: np.ndarray
    parts: np.ndarray
    reach: int


def pack(chains: Sequence[Chain], leasts: Sequence[float], silent_rows: int, reach: int) -> Bundle:
    """A chain's peaks are those above its own of `leasts`, and highest within `reach` frames."""
    places, links, own_chains = dict[State, int](), list[int](), []
    if any(state.pauses for chain in chains for state in chain.states):
        places[State((*range(silent_rows),), (1.0,) * silent_rows)] = 0
    for (states, log_weight, *ends, longest), least in zip(chains, leasts, strict=True):
        lead, weight = (longest + 2 * reach) // TILE_STEPS + 1, np.exp(log_weight / len(states))
        own_chains.append((len(links), len(links) + len(states), *ends, lead, weight, least))
        links += [places.setdefault(state, len(places)) for state in states]
    parts, own_states = list[tuple[int, float]](), []
    for rows, shares, pauses in places:
        stretch = len(parts), len(parts) + len(rows)
        own_states.append((*stretch, sum(shares) or 1, bool(shares), pauses))
        parts += zip(rows, shares or [1.0] * len(rows), strict=True)
    chain_table, state_table = np.array(own_chains, _CHAIN), np.array(own_states, _STATE)
    return Bundle(chain_table, np.array(links, "i8"), state_table, np.array(parts, _PART), reach)
