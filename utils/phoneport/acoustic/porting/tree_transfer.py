"""Carrying a source's triphone tree to a new language, and growing it there."""

from dataclasses import replace

from phoneport.acoustic.decoding.align import align
from phoneport.acoustic.gmm.model import GmmModel
from phoneport.acoustic.gmm.tree import grow, port
from phoneport.acoustic.gmm.triphones import FRAMES_PER_LEAF, Contexts, TriphoneModel
from phoneport.acoustic.porting import boot_map
from phoneport.acoustic.training_set import TrainingSet


def transfer_tree(source: GmmModel, data: TrainingSet) -> TriphoneModel:
    """Direct transfer that keeps the source's contexts: its questions go to the target's phones."""
    seed = TriphoneModel.from_monophones(boot_map.transfer(source, data))
    if not isinstance(source, TriphoneModel):
        return seed
    numbers = [source.phone_ids[seed.made["seeds"][phone]] for phone in seed.phones]
    whole = replace(seed, mixtures=source.mixtures, transitions=source.transitions)
    return whole.with_tree(*port(source.tree, numbers, seed.ipa))


def grow_tree(source: GmmModel, data: TrainingSet) -> TriphoneModel:
    """Go on splitting the source's leaves on the target's speech, then adapt them by MAP.

    Each new leaf starts from its parent's Gaussians. A monophone source is a tree of roots alone.
    """
    seed = transfer_tree(source, data)
    adapted = boot_map.map_adapt(seed, data, full=True)
    paths = list(align(adapted, data.examples))
    statistics = Contexts(seed, paths).statistics(seed, data)
    more = sum(example.frames for example in data.examples) // FRAMES_PER_LEAF
    tree, origins = grow(seed.tree, statistics, seed.ipa, seed.tree.leaves + more)
    model = boot_map.map_adapt(adapted.with_tree(tree, origins), data, full=True, iterations=2)
    made = {"method": "grow_tree", "source_leaves": seed.tree.leaves, "leaves": tree.leaves}
    return replace(model, made=model.made | made)
