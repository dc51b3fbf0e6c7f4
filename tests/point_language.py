"""A synthetic language whose features are given directly: each phone is a point."""

from pathlib import Path

import numpy as np

from phoneport.acoustic.features import Features, FrontEnd
from phoneport.acoustic.training_set import prepare
from phoneport.formats.corpus import Corpus, Utterance
from phoneport.phones.lexicon import Lexicon

SOUNDS = {"a": (9, 4, 0), "i": (9, -4, 0), "s": (7, 0, 4), "z": (7, 0, 5), "m": (7, 0, -4)}


def language(words, seed, shift=0.0, count=40):
    """Frames drawn around each phone's point, and each utterance's true phone starts."""
    rng, utterances, raw, starts = np.random.default_rng(seed), [], [], []
    for n in range(count):
        said = tuple(rng.choice(words, 3).tolist())
        points = [(0, 0, 0), *(np.add(SOUNDS[p], shift) for p in "".join(said)), (0, 0, 0)]
        lengths = rng.integers(6, 12, len(points))
        raw.append(rng.normal(np.repeat(points, lengths, axis=0), 0.7).astype(np.float32))
        starts.append(np.cumsum(lengths)[:-2])
        utterances.append(Utterance(f"u{n}", f"u{n}", Path("none.wav"), "one", said))
    front_end = FrontEnd(cepstra=3, deltas=0, normalise="none")
    lexicon = Lexicon({word: (tuple(word),) for word in words})
    features = Features(front_end, ["one"] * count, raw)
    return prepare(Corpus(Path("toy"), tuple(utterances)), lexicon, front_end, features), starts
