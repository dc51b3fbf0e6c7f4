"""The settings that every method of adaptation is given."""

from collections.abc import Sequence
from dataclasses import dataclass

from phoneport.acoustic.training_set import TrainingSet
from phoneport.formats.corpus import Corpus


@dataclass(frozen=True)
class Options:
    """What some methods can use beside the transcribed speech.

    `untranscribed` is for self-training. `text` holds sentences, as words of the lexicon, for
    the phone n-gram. `source_data` is for methods that pool source speech with the target's,
    and `alpha` is its weight.
    """

    untranscribed: Corpus | None = None
    text: Sequence[Sequence[str]] = ()
    source_data: TrainingSet | None = None
    seed: int = 0
    alpha: float | None = None
