"""The one acoustic interface, which alignment, decoding, lattices and indexing are written to."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from phoneport.acoustic.features import FrontEnd
from phoneport.phones.lexicon import Lexicon
from phoneport.phones.ngram import PhoneNgram
from phoneport.phones.writing import Writing

SILENCE = "<sil>"


@dataclass(frozen=True, eq=False, kw_only=True)
class AcousticModel(ABC):
    """Left-to-right phone HMMs whose states each emit from one pdf. Phone 0 is silence.

    `transitions` is [pdfs, 2]: the log score of staying in a state and of leaving it.
    Decoding maximises acoustic score + lm_weight * (log P(phones) - phone_penalty * phones).
    `made` records how the model was made, as JSON. `core`, if given, names the phones that
    recognition and indexes keep to: a multilingual model's rare phones fit too much by chance.
    `writing` is what drafts need to know of the language's words.
    """

    kind: ClassVar[str]
    states: ClassVar[int] = 3
    frame_shift: ClassVar[float] = 0.01
    # Brings the scores of frames, which are not independent, to the scale of probabilities.
    score_scale: ClassVar[float] = 0.4
    # Seconds by which its paths start a phone early: inside speech, and after a pause.
    early_by: ClassVar[tuple[float, float]] = (0.0, 0.0)
    context_dependent: ClassVar[bool] = False

    phones: tuple[str, ...]
    front_end: FrontEnd
    transitions: np.ndarray
    lexicon: Lexicon
    ngram: PhoneNgram
    lm_weight: float
    phone_penalty: float
    core: tuple[str, ...] = ()
    writing: Writing | None = None
    made: dict[str, Any] = field(default_factory=dict)

    @abstractmethod
    def scores(self, features: np.ndarray) -> np.ndarray:
        """[frames, pdfs] float32 log likelihoods, up to a constant per frame."""

    def some_scores(self, features: np.ndarray, pdfs: np.ndarray) -> np.ndarray:
        """The columns `pdfs` of `scores`, for models that can compute a few more cheaply."""
        return np.ascontiguousarray(self.scores(features)[:, pdfs])

    def pdfs(self, left: np.ndarray, phone: np.ndarray, right: np.ndarray) -> np.ndarray:
        """[n, states] pdfs of n phones, given by number, between their neighbours."""
        return np.asarray(phone[:, None] * self.states + np.arange(self.states), np.int32)

    @property
    def guess_cost(self) -> float:
        """Nats a second, for the phones of an unknown word.

        A free choice of phones fits any speech a little better than its transcript does, so
        without a cost such a word would eat its neighbours.
        """
        return 150.0

    @property
    def format_version(self) -> int:
        """The earliest that can hold it, so that older releases open all that they can."""
        return 1

    @abstractmethod
    def parameters(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        """The header entries and arrays that this kind of model adds to the common ones."""

    @classmethod
    @abstractmethod
    def fields_from(cls, header: dict[str, Any], arrays: dict[str, np.ndarray]) -> dict[str, Any]:
        """The inverse of `parameters`: this kind's own constructor arguments."""

    @cached_property
    def phone_ids(self) -> dict[str, int]:
        return {phone: number for number, phone in enumerate(self.phones)}

    @cached_property
    def ipa(self) -> tuple[str, ...]:
        """Each phone in IPA, whatever alphabet the lexicon uses."""
        return (SILENCE, *(self.lexicon.ipa(phone) for phone in self.phones[1:]))
