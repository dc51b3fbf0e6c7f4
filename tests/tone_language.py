"""A synthetic language in which each letter is a tone, so that every word's time is known."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
from handmade import write_eaf, write_praat

import phoneport

RATE = 8000
HERTZ = dict(zip("aiumskt'", (300, 550, 850, 1200, 1600, 2100, 2700, 3400), strict=True))
WORDS = ("mata", "kisu", "tuka", "simi", "a'u", "sutam", "kam", "it", "umi")
# Never in a transcript.
KEYWORD = "takimus"
ARCHIVE = "$(x) <script>=1+1 ž"


def speak(sentences, seed, pause=0.5):
    """Samples, then (start, end, text) of the sentences and of the words."""
    rng = np.random.default_rng(seed)
    parts, utterances, words = [np.zeros(RATE // 2)], [], []

    def now():
        return sum(map(len, parts)) / RATE

    for sentence in sentences:
        begun = now()
        for word in sentence:
            start = now()
            for letter in word:
                time = np.arange(rng.integers(10, 14) * RATE // 100) / RATE
                parts.append(
                    0.3 * np.sin(2 * np.pi * HERTZ[letter] * rng.uniform(0.98, 1.02) * time)
                )
            words.append((start, now(), word))
        utterances.append((begun - 0.2, now() + 0.2, " ".join(sentence).capitalize() + "."))
        parts.append(np.zeros(round(pause * RATE)))
    samples = np.concatenate(parts)
    return samples + rng.normal(0, 0.01, len(samples)), utterances, words


@dataclass(frozen=True)
class Project:
    recordings: Path
    model: Path
    index: Path
    words: dict
    occurrences: list
    sentences: list


@cache
def _make(root):
    rng, folder, words = np.random.default_rng(0), root / "tone language/My recordings", {}
    folder.mkdir(parents=True)
    for seed, name in enumerate(["story", "talk"]):
        samples, said, words[name] = speak(rng.choice(WORDS, (16, 4)).tolist(), seed)
        soundfile.write(folder / f"{name}.wav", samples, RATE)
        if name == "story":
            write_eaf(folder / "story.eaf", {"Ana": said[::2], "Ben": said[1::2]}, "story.wav")
        else:
            write_praat(folder / "talk.TextGrid", {"Ana": said}, len(samples) / RATE)
    sentences = rng.choice(WORDS, (24, 4)).tolist()
    for row in (1, 9, 20):
        sentences[row][2] = KEYWORD
    samples, said, archive = speak(sentences, 2)
    soundfile.write(folder / f"{ARCHIVE}.flac", samples, RATE)
    model, index = folder.parent / "model", folder.parent / "index"
    phoneport.train(folder, model)
    phoneport.index(model, folder, index)
    occurrences = [word[:2] for word in archive if word[2] == KEYWORD]
    return Project(folder, model, index, words, occurrences, said)


def project(tmp_path_factory):
    """Recordings, a model and an index, made once for all tests. Do not change them."""
    return _make(tmp_path_factory.getbasetemp())
