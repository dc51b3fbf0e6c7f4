"""A made-up language with a word-for-word translation whose order is a little shuffled."""

import numpy as np

SYLLABLES = [
    (c, v) for c in ("p", "t", "k", "m", "n", "s", "tʰ", "ŋ") for v in ("a", "i", "u", "é")
]


def toy_corpus(lines=200, vocabulary=40, seed=0):
    """Each line's words as tuples of phones, its translation, and each source word's target."""
    random, words = np.random.default_rng(seed), {}
    while len(words) < vocabulary:
        chosen = random.integers(len(SYLLABLES), size=random.integers(1, 4))
        gloss = "".join(random.choice(list("bcdefghlor"), 5))
        words.setdefault(sum((SYLLABLES[n] for n in chosen), ()), gloss)
    dictionary = {gloss: word for word, gloss in words.items()}
    weights = 1 / np.arange(2, len(dictionary) + 2)
    segments, translations = {}, {}
    for number in range(lines):
        line = random.choice(list(dictionary), random.integers(3, 9), p=weights / weights.sum())
        segments[f"u{number}"] = [dictionary[gloss] for gloss in line]
        order = np.argsort(np.arange(len(line)) + random.normal(0, 0.6, len(line)))
        translations[f"u{number}"] = line[order].tolist()
    return segments, translations, dictionary


def unsegmented(segments):
    return {key: sum(words, ()) for key, words in segments.items()}


def write_lines(path, lines):
    path.write_text("".join(f"{key} {' '.join(line)}\n" for key, line in lines.items()), "utf-8")
    return path
