"""The links of a decoding graph as the lattice decoder follows them: from a phone to the next."""

import numpy as np

from phoneport.acoustic.decoding.graph import END, START, SearchGraph


def skip_links(graph: SearchGraph, junctions: bool = False) -> SearchGraph:
    """One link, the best chain, from where each phone ends to where each next one may start.

    Between two phones, triphones would need a link from each variant of the first to each of
    the second. With `junctions`, those meet in a new node that opens no unit, so that the links,
    and a lattice's arcs, number their sum and not their product.
    """
    offsets, targets = graph.link_offsets.tolist(), graph.link_targets.tolist()
    scores, opens = graph.link_scores.tolist(), (np.diff(graph.unit_offsets) > 0).tolist()
    size, junction_of = len(opens), dict[int, int]()
    last = [opens[node] and offsets[node] == offsets[node + 1] for node in range(size)]
    for node in range(size if junctions else 0):
        following = targets[offsets[node] : offsets[node + 1]]
        if len(following) + opens[node] > 1 and all(last[target] for target in following):
            junction_of[node] = size + len(junction_of)

    def chains(origin: int, stops: dict[int, int]) -> list[tuple[int, float]]:
        best, pending = {origin: 0.0}, [origin]
        while pending:
            node = pending.pop()
            for link in () if node in stops else range(offsets[node], offsets[node + 1]):
                if best[node] + scores[link] > best.get(targets[link], -np.inf):
                    best[targets[link]] = best[node] + scores[link]
                    pending.append(targets[link])
        return [(stops.get(n, n), best[n]) for n in best if opens[n] or n == END or n in stops]

    ends = sorted({START, *graph.unit_targets.tolist()})
    links = [(origin, *link) for origin in ends for link in chains(origin, junction_of)]
    links += [(new, *link) for old, new in junction_of.items() for link in chains(old, {})]
    table, nodes = np.array(links), np.arange(size + len(junction_of) + 1)
    return graph._replace(
        unit_offsets=np.pad(graph.unit_offsets, (0, len(junction_of)), "edge"),
        link_offsets=np.searchsorted(table[:, 0], nodes).astype(np.int32),
        link_targets=table[:, 1].astype(np.int32),
        link_scores=table[:, 2].astype(np.float32),
    )
