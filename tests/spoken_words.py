"""A small synthetic corpus that the bundled network can follow."""

import runpy
from functools import cache

import numpy as np
import soundfile

from phoneport.formats.corpus import Utterance
from phoneport.phones.lexicon import Lexicon
from phoneport.workflow import ROOT


@cache
def _synthesiser():
    """One for the process: initialised again, eSpeak reads memory that it has freed."""
    return runpy.run_path(str(ROOT / "local/synthetic.py"))["Synthesiser"]()


def synthetic_corpus(folder, count):
    """eSpeak NG saying Spanish words, by way of the script that makes the synthetic corpora."""
    synthesiser = _synthesiser()
    rng, utterances = np.random.default_rng(0), []
    words = ["mesa", "pato", "luna", "salina", "tomate", "pelota", "misa", "nube", "sopa"]
    for n in range(count):
        said = tuple(rng.choice(words, 4, replace=False).tolist())
        samples = synthesiser.say(" ".join(said), "es", {})
        soundfile.write(path := folder / f"{n}.wav", samples, synthesiser.rate)
        utterances.append(Utterance(f"u{n}", f"u{n}", path, "one", said))
    return utterances, Lexicon({word: (tuple(word),) for word in words})
