from dataclasses import replace

import numpy as np
import pytest
import soundfile
import soxr
from spoken_words import synthetic_corpus

from phoneport.acoustic.neural.adapt import transfer
from phoneport.acoustic.neural.tone_training import explained_variance, for_tone
from phoneport.acoustic.options import Options
from phoneport.acoustic.storage import load_model
from phoneport.acoustic.training_set import prepare
from phoneport.formats.corpus import Corpus
from phoneport.phones.lexicon import Lexicon
from phoneport.phones.transcripts import apply_lexicon

ACUTE = str.maketrans("aeiou", "áéíóú")


def test_chance_explains_nothing_however_many_the_classes():
    random = np.random.default_rng(0)
    classes = random.integers(0, 200, 2000)
    noise = random.standard_normal((2000, 1))
    assert abs(explained_variance(noise, classes)) < 0.03
    half = explained_variance(noise + 2 * (classes[:, None] % 2), classes)
    assert half == pytest.approx(0.5, abs=0.05)
    assert explained_variance(np.array([]), []) == 0


@pytest.mark.parametrize(("higher", "networks"), [(1.0, []), (1.2, ["tone"])])
def test_accents_on_letters_are_tones_only_if_pitch_follows_them(higher, networks, tmp_path):
    plain, accented = synthetic_corpus(tmp_path, 4)[0], []
    for utterance in plain:
        samples, rate = soundfile.read(utterance.audio)
        name = f"{utterance.id}-accented"
        soundfile.write(tmp_path / f"{name}.wav", soxr.resample(samples, rate * higher, rate), rate)
        words = tuple(word.translate(ACUTE) for word in utterance.words)
        accented.append(
            replace(utterance, id=name, recording=name, audio=tmp_path / f"{name}.wav", words=words)
        )
    universal = load_model("universal")
    speech = apply_lexicon(Corpus(tmp_path, (*plain, *accented)), Lexicon({}, "letters"))
    data = prepare(*speech, universal.front_end)
    assert list(for_tone(transfer(universal, data, Options()), data.examples)[0]) == networks
