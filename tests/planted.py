"""Synthetic frames from known phone HMMs, so that a method's right answer is known."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from phoneport.acoustic.features import Features, FrontEnd
from phoneport.acoustic.gmm.mixtures import Mixtures
from phoneport.acoustic.gmm.monophones import flat_model
from phoneport.acoustic.training_set import prepare
from phoneport.formats.corpus import Corpus, Utterance
from phoneport.phones.lexicon import Lexicon

DIMENSION = 5
FRONT_END = FrontEnd(cepstra=DIMENSION, deltas=0, normalise="none")


def sounds(phones, seed=0, spread=3.0):
    """[3 states, DIMENSION] means for each phone. Silence has the least energy."""
    random = np.random.default_rng(seed)
    means = {phone: random.normal(0, spread, (3, DIMENSION)) for phone in phones}
    return {"<sil>": np.tile([-20.0, *[0] * (DIMENSION - 1)], (3, 1))} | means


def say(phones, means, random, colour=None):
    """`colour(left, phone, right)` is added to the means of a phone in that context."""
    padded, frames = ["<sil>", "<sil>", *phones, "<sil>", "<sil>"], []
    for context in zip(padded, padded[1:], padded[2:], strict=False):
        centres = means[context[1]] + (colour(*context) if colour else 0)
        frames.append(random.normal(np.repeat(centres, random.integers(2, 5, 3), axis=0)))
    return np.concatenate(frames).astype(np.float32)


def speech(means, utterances=30, seed=0, colour=None):
    """A TrainingSet in which every phone is a word."""
    random, phones = np.random.default_rng(seed), list(means)[1:]
    texts = [tuple(random.choice(phones, 10).tolist()) for _ in range(utterances)]
    said = [Utterance(f"u{n}", f"u{n}", Path("none"), "s", text) for n, text in enumerate(texts)]
    frames = (say(text, means, random, colour) for text in texts)
    features = Features(FRONT_END, ["s"] * utterances, frames)
    lexicon = Lexicon({phone: ((phone,),) for phone in phones})
    return prepare(Corpus(Path("planted"), tuple(said)), lexicon, FRONT_END, features)


def true_model(means):
    model = flat_model(speech(means))
    centres = np.concatenate([means[phone] for phone in model.phones])
    return replace(model, mixtures=Mixtures.single(centres, np.ones(centres.shape)), lm_weight=1.0)


def random_mixtures(random, pdfs, size, dimension):
    weights = random.dirichlet(np.ones(size), pdfs).ravel()
    shape = (pdfs * size, dimension)
    means, variances = random.normal(0, 2, shape), random.uniform(0.3, 2, shape)
    return Mixtures(np.arange(pdfs + 1) * size, weights, means, variances)
