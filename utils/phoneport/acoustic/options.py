"""The settings that every method of adaptation is given."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from phoneport.acoustic.features import Features, FrontEnd
from phoneport.acoustic.training_set import TrainingSet, prepare
from phoneport.formats.corpus import Corpus
from phoneport.phones.lexicon import Lexicon


@dataclass(frozen=True)
class Options:
    """What some methods can use beside the transcribed speech.

    `untranscribed` is for self-training. `text` holds sentences, as words of the lexicon, for
    the phone n-gram. `source_data` is for methods that pool source speech with the target's,
    and `alpha` is its weight. `read_features` serves corpora whose features are stored. `encoder`
    names a pretrained encoder for the network, and long training can resume from `progress`.
    """

    untranscribed: Corpus | None = None
    text: Sequence[Sequence[str]] = ()
    source_data: TrainingSet | None = None
    seed: int = 0
    alpha: float | None = None
    read_features: Callable[[Corpus, FrontEnd], Features] | None = None
    encoder: str | os.PathLike[str] | None = None
    progress: Path | None = None

    def prepare(self, corpus: Corpus, lexicon: Lexicon, front_end: FrontEnd) -> TrainingSet:
        stored = self.read_features(corpus, front_end) if self.read_features else None
        return prepare(corpus, lexicon, front_end, stored)
