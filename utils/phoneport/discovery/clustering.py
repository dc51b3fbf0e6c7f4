"""DBSCAN under the Levenshtein distance, and a cluster's consensus. One character is one phone.

scikit-learn's DBSCAN would need all pairs' distances; here neighbours are found by hashing.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from rapidfuzz.distance import Levenshtein

MIN_POINTS = 3
GAP = "\0"

Counts = Mapping[str, int]


def _patterns(form: str) -> Iterator[str]:
    """Two different strings are one edit apart exactly when they share one of these."""
    for at in range(len(form) + 1):
        yield form[:at] + GAP + form[at:]
        if at < len(form):
            yield form[:at] + GAP + form[at + 1 :]


def _neighbours(counts: Counts) -> dict[str, set[str]]:
    sharing = defaultdict(list)
    for form in counts:
        for pattern in _patterns(form):
            sharing[pattern].append(form)
    near = {form: {form} for form in counts}
    for forms in sharing.values():
        if len(forms) > 1:
            for form in forms:
                near[form].update(forms)
    return near


def dbscan(counts: Counts) -> tuple[list[dict[str, int]], dict[str, int]]:
    """Clusters and noise, with eps 1 and minPts 3. Each occurrence of a form is a point."""
    if sum(counts.values()) < MIN_POINTS:
        return [], dict(counts)
    near = _neighbours(counts)
    core = {form for form in counts if sum(counts[other] for other in near[form]) >= MIN_POINTS}
    left, clusters = dict(counts), []
    for seed in sorted(core, key=lambda form: (-counts[form], form)):
        if seed not in left:
            continue
        cluster, frontier = {seed: left.pop(seed)}, [seed]
        while frontier:
            for form in sorted(other for other in near[frontier.pop()] if other in left):
                cluster[form] = left.pop(form)
                if form in core:
                    frontier.append(form)
        clusters.append(cluster)
    return clusters, left


def _vote(skeleton: str, counts: Counts) -> str:
    """Even slots of the confusion network hold insertions, and odd ones the skeleton's phones."""
    unchanged = ["", *(piece for phone in skeleton for piece in (phone, ""))]
    slots = [Counter({piece: 0}) for piece in unchanged]
    for form, count in counts.items():
        path = unchanged.copy()
        for edit in Levenshtein.editops(skeleton, form):
            phone = "" if edit.tag == "delete" else form[edit.dest_pos]
            if edit.tag == "insert":
                path[2 * edit.src_pos] += phone
            else:
                path[2 * edit.src_pos + 1] = phone
        for slot, piece in zip(slots, path, strict=True):
            slot[piece] += count
    return "".join(max(slot, key=slot.__getitem__) for slot in slots) or skeleton


def consensus(counts: Counts) -> str:
    """The majority's choice in each slot of a confusion network.

    The network depends on the form it is built on, so the three most central ones are tried.
    """
    commonest = sorted(counts, key=lambda form: (-counts[form], form))[:8]
    if 2 * counts[commonest[0]] > sum(counts.values()):
        return commonest[0]

    def spread(centre: str) -> int:
        return sum(count * Levenshtein.distance(centre, form) for form, count in counts.items())

    return min((_vote(form, counts) for form in sorted(commonest, key=spread)[:3]), key=spread)
