"""A recipe over synthetic languages whose phones are two tones: python tiny_recipe.py FOLDER"""

import sys
from pathlib import Path

import numpy as np
import soundfile

RATE = 8000
TONES = {
    "a": (700, 1200),
    "i": (300, 2300),
    "u": (350, 800),
    "e": (500, 1900),
    "p": (1000, 2800),
    "t": (1600, 3400),
    "k": (2100, 3000),
    "m": (250, 1400),
    "ɛ": (530, 1860),
}
LANGUAGES = {"one": "aiu ptk", "two": "aie tkm", "new": "aiɛ ptm"}
RECIPE = """\
targets: [new]
sources: [one]
corpora:
  one: {train: one, lexicon: one.txt}
  new: {all: new, lexicon: new.txt}
"""
ADAPTATION = "adaptation: {minutes: [0.3], methods: [map]}\n"
SEARCH = "phonetic_search: {recognisers: [one], minutes: 0.3}\n"
SHARDED = "shards: 2\nnetwork: {minutes: [0]}\n"


def speak(words, random):
    pieces = [np.zeros(800)]
    for word in words:
        for phone in word:
            time = np.arange(random.integers(500, 800)) / RATE
            pieces.append(sum(0.2 * np.sin(2 * np.pi * tone * time) for tone in TONES[phone]))
        pieces.append(np.zeros(600))
    samples = np.concatenate(pieces)
    return samples + random.normal(0, 0.15, len(samples))


def write_corpora(folder):
    random = np.random.default_rng(0)
    for name, inventory in LANGUAGES.items():
        vowels, consonants = inventory.split()
        syllables = [consonant + vowel for consonant in consonants for vowel in vowels]
        words = sorted({"".join(random.choice(syllables, 4)) for _ in range(20)})
        (folder / name).mkdir(parents=True)
        (folder / f"{name}.txt").write_text("".join(f"{w} {' '.join(w)}\n" for w in words), "utf-8")
        for number in range(40 if name == "new" else 16):
            said = random.choice(words, 3)
            soundfile.write(folder / name / f"{number}.wav", speak(said, random), RATE)
            (folder / name / f"{number}.txt").write_text(" ".join(said), "utf-8")


if __name__ == "__main__":
    top = Path(sys.argv[1])
    write_corpora(top)
    (top / "tiny.yaml").write_text(RECIPE + ADAPTATION + SEARCH)
    (top / "sharded.yaml").write_text(RECIPE + ADAPTATION + SEARCH + SHARDED)
