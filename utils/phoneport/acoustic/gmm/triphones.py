"""Context-dependent GMM-HMMs, and their training."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar

import numpy as np

from phoneport.acoustic.decoding.align import align
from phoneport.acoustic.decoding.viterbi import Alignment
from phoneport.acoustic.gmm import lda
from phoneport.acoustic.gmm.mixtures import expand
from phoneport.acoustic.gmm.model import GmmModel
from phoneport.acoustic.gmm.monophones import FramePdfs, growth_schedule, train_mono, viterbi_train
from phoneport.acoustic.gmm.tree import ContextStatistics, Tree, grow
from phoneport.acoustic.training_set import TrainingSet
from phoneport.errors import InputError

FRAMES_PER_LEAF = 400
MOST_LEAVES = 2500
FRAMES_PER_GAUSSIAN = 60
MOST_GAUSSIANS = 20_000
LM_WEIGHT = 5.0
PHONE_PENALTY = 0.0


@dataclass(frozen=True, eq=False, kw_only=True)
class TriphoneModel(GmmModel):
    """Contexts run across words. Silence is a context, and has none of its own."""

    kind: ClassVar[str] = "tri"
    context_dependent: ClassVar[bool] = True

    tree: Tree

    @classmethod
    def from_monophones(cls, model: GmmModel) -> "TriphoneModel":
        """The same scores, from trees that have no questions yet."""
        parts = {part.name: getattr(model, part.name) for part in fields(GmmModel)}
        return cls(**parts, tree=Tree.stumps(len(model.phones), model.states))

    def pdfs(self, left: np.ndarray, phone: np.ndarray, right: np.ndarray) -> np.ndarray:
        return self.tree.pdfs(left, phone, right)

    def parameters(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        header, arrays = super().parameters()
        tree = {f"tree_{name}": getattr(self.tree, name) for name in ("roots", "nodes", "answers")}
        return header | {"questions": self.tree.questions}, arrays | tree

    @classmethod
    def fields_from(cls, header: dict[str, Any], arrays: dict[str, np.ndarray]) -> dict[str, Any]:
        questions = tuple(header["questions"])
        tree = Tree(arrays["tree_roots"], arrays["tree_nodes"], questions, arrays["tree_answers"])
        return super().fields_from(header, arrays) | {"tree": tree}

    def with_tree(self, tree: Tree, origins: np.ndarray) -> "TriphoneModel":
        """Pdf i of `tree` starts as a copy of this model's pdf origins[i]."""
        mixtures, transitions = self.mixtures.select(origins), self.transitions[origins]
        return replace(self, tree=tree, mixtures=mixtures, transitions=transitions)


class Contexts:
    """The distinct (left, phone, right, state) of some paths, and each frame's row among them."""

    def __init__(self, model: GmmModel, paths: Sequence[Alignment | None]) -> None:
        if not any(paths):
            raise InputError("every clip is too short for its transcript")
        shape = (*[len(model.phones)] * 3, model.states)

        def codes(path: Alignment) -> np.ndarray:
            padded, place = (
                np.pad(path.phones, 1),
                np.repeat(np.arange(len(path.phones)), np.diff(path.bounds)),
            )
            left, phone, right = (padded[place + shift] for shift in range(3))
            return np.asarray(np.ravel_multi_index((left, phone, right, path.states), shape))

        seen = np.unique(np.concatenate([np.unique(codes(path)) for path in paths if path]))
        self.table = np.column_stack(np.unravel_index(seen, shape))
        self.rows = [seen.searchsorted(codes(p)).astype(np.int32) if p else None for p in paths]

    def statistics(self, model: GmmModel, data: TrainingSet) -> ContextStatistics:
        width = 2 * (data.front_end.dimension if model.transform is None else len(model.transform))
        sums = np.zeros((len(self.table), width + 1))
        for example, rows in zip(data.examples, self.rows, strict=True):
            if rows is not None:
                lda.add_rows(sums, rows, expand(model.project(example.features)))
        return ContextStatistics(self.table, sums)

    def alignments(self, statistics: ContextStatistics, tree: Tree) -> FramePdfs:
        pdfs = statistics.pdfs(tree)
        return [None if rows is None else pdfs[rows] for rows in self.rows]


def _tie_states(
    previous: GmmModel, paths: Sequence[Alignment | None], data: TrainingSet, leaves: int
) -> tuple[TriphoneModel, FramePdfs]:
    """An untrained model with a new tree, LDA and MLLT, and `paths` in terms of its pdfs."""
    old = [path.pdfs if path else None for path in paths]
    transform = lda.estimate_lda(data, old, len(previous.transitions))
    model = replace(TriphoneModel.from_monophones(previous), transform=transform)
    contexts = Contexts(model, paths)
    statistics = contexts.statistics(model, data)
    tree, _ = grow(model.tree, statistics, model.ipa, leaves)
    alignments = contexts.alignments(statistics, tree)
    transform = lda.estimate_lda(data, alignments, tree.leaves)
    return replace(
        model,
        tree=tree,
        front_end=data.front_end,
        transform=lda.add_mllt(transform, data, alignments, tree.leaves),
        mixtures=lda.unit_gaussians(tree.leaves, len(transform)),
        transitions=np.log(np.full((tree.leaves, 2), 0.5)),
        lm_weight=LM_WEIGHT,
        phone_penalty=PHONE_PENALTY,
    ), alignments


def train_tri(
    data: TrainingSet, start: GmmModel | None = None, leaves: int = 0, gaussians: int = 0
) -> TriphoneModel:
    """Tied triphones over spliced frames with LDA and MLLT; sizes follow the amount of speech.

    `start` gives the first alignment; without it, monophones are trained from a flat start.
    The tree is built twice, the second time on the alignment of small triphones.
    """
    frames = sum(example.frames for example in data.examples)
    leaves = leaves or min(MOST_LEAVES, frames // FRAMES_PER_LEAF)
    gaussians = gaussians or min(MOST_GAUSSIANS, frames // FRAMES_PER_GAUSSIAN)
    start = start or train_mono(data)
    paths, data = list(align(start, data.examples)), lda.spliced(data)
    model, alignments = _tie_states(start, paths, data, leaves)
    schedule = growth_schedule(model.tree.leaves, gaussians // 2, 6, 4)
    model = viterbi_train(model, data, alignments, schedule)
    model, alignments = _tie_states(model, list(align(model, data.examples)), data, leaves)
    model = viterbi_train(
        model, data, alignments, growth_schedule(model.tree.leaves, gaussians, 11, 5)
    )
    return replace(model, made=model.made | {"method": "tri", "leaves": model.tree.leaves})
