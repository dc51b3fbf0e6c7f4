"""Log-likelihood distances: between languages (Köhler), and to cluster their phones (Das)."""

from collections.abc import Mapping

import numpy as np

from phoneport.acoustic.gmm.model import GmmModel
from phoneport.acoustic.gmm.monophones import accumulate, align_pdfs
from phoneport.acoustic.porting import boot_map
from phoneport.acoustic.porting.tokens import Tokens, collect_tokens, token_scores
from phoneport.acoustic.training_set import TrainingSet
from phoneport.errors import InputError


def _check_comparable(one: GmmModel, other: GmmModel) -> None:
    if one.front_end != other.front_end or not np.array_equal(one.transform, other.transform):  # type: ignore[arg-type]
        raise InputError(
            "the models have different features, so their likelihoods cannot be compared",
            remedy="Use monophone models, or models that share one LDA",
        )


def phone_distances(
    own: GmmModel, tokens: Tokens, other: GmmModel, per_frame: bool = False
) -> np.ndarray:
    """[own phones, other's phones]: the mean, over the tokens X of phone i, of
    log p(X | i) - log p(X | j). This is Köhler's equation 4. A phone with no tokens has NaN."""
    _check_comparable(own, other)
    baseline = token_scores(own, tokens)[np.arange(len(tokens.phones)), tokens.phones]
    members = tokens.phones == np.arange(len(own.phones))[:, None]
    counts = members @ np.diff(tokens.bounds) if per_frame else members.sum(axis=1)
    totals = members @ (baseline[:, None] - token_scores(other, tokens))
    return np.asarray(totals / np.where(counts, counts, np.nan)[:, None])


def _mean_nearest(distances: np.ndarray) -> float:
    return float(np.nanmean(distances[1:, 1:].min(axis=1)))


def dissimilarity(own: GmmModel, tokens: Tokens, other: GmmModel) -> float:
    """Equations 2 and 3: the mean distance from a spoken phone to the nearest of `other`."""
    return _mean_nearest(phone_distances(own, tokens, other))


def rank_sources(sources: Mapping[str, GmmModel], data: TrainingSet) -> dict[str, float]:
    """Each source's dissimilarity to the language of `data`, the nearest first.

    The target's own models and tokens come by BOOT from the source that fits its speech best.
    """
    seeds = [boot_map.transfer(source, data) for source in sources.values()]
    for seed in seeds:
        _check_comparable(seeds[0], seed)

    def fit(seed: GmmModel) -> float:
        return accumulate(seed, data.examples, align_pdfs(seed, data.examples)).log_likelihood

    own = boot_map.boot(max(seeds, key=fit), data)
    tokens = collect_tokens(own, data.examples)
    distances = {name: dissimilarity(own, tokens, source) for name, source in sources.items()}
    return dict(sorted(distances.items(), key=lambda item: item[1]))


def furthest_neighbour(distances: np.ndarray, clusters: int) -> np.ndarray:
    """[n] cluster numbers. Two clusters are as far apart as their two most distant members."""
    # Imported here because it would slow the start of every command.
    from scipy.cluster.hierarchy import fcluster, linkage

    if len(distances) < 2:
        return np.ones(len(distances), int)
    symmetric = ((distances + distances.T) / 2).clip(0)[np.triu_indices(len(distances), 1)]
    return np.asarray(fcluster(linkage(symmetric, "complete"), clusters, "maxclust"))


def similar_phones(
    target: GmmModel,
    target_tokens: Tokens,
    source: GmmModel,
    source_tokens: Tokens,
    clusters: int = 0,
    centred: bool = True,
) -> np.ndarray:
    """[target phones, source phones]: row j marks V_j, the source phones in the cluster of j.

    The phones of both models are clustered together, by their distance per frame, into
    `clusters` groups (by default, one for each target phone). If `centred`, distances across the
    languages are less the languages' dissimilarity, which the paper does not do: voices and
    channel can keep each language in clusters of its own. Silence goes with silence, and a phone
    with no tokens with nothing.
    """
    sides = [(target, target_tokens), (source, source_tokens)]
    blocks = [
        [phone_distances(own, tokens, other, True) for other, _ in sides] for own, tokens in sides
    ]
    for across in (blocks[0][1], blocks[1][0]) if centred else ():
        across -= _mean_nearest(across)
    distances = np.block(blocks)
    first_source = len(target.phones)
    usable = ~np.isnan(distances[:, 0])
    usable[[0, first_source]] = False
    labels = -1 - np.arange(len(distances))
    labels[[0, first_source]] = 0
    clusters = clusters or int(usable[:first_source].sum())
    labels[usable] = furthest_neighbour(distances[np.ix_(usable, usable)], clusters)
    return np.asarray(labels[:first_source, None] == labels[first_source:])
