"""A network hears a quick language slowed, and the words keep their times."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile
from spoken_words import synthetic_corpus

from phoneport.acoustic import methods
from phoneport.acoustic.drafting.draft import draft
from phoneport.acoustic.drafting.learning import for_drafting
from phoneport.acoustic.drafting.speech import RATE_KEY
from phoneport.acoustic.neural.model import NeuralModel
from phoneport.acoustic.storage import load_model
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Corpus, Utterance


@pytest.fixture(scope="module")
def spanish(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spanish")
    utterances, lexicon = synthetic_corpus(folder, 5)
    model = methods.adapt(
        load_model("universal"), Corpus(folder, tuple(utterances)), lexicon, "transfer"
    )
    return for_drafting(model, utterances), utterances


def test_the_model_keeps_how_quick_its_transcribed_speech_is(spanish):
    model, utterances = spanish
    letters = sum(len(word) for utterance in utterances for word in utterance.words)
    with_pauses = letters / sum(map(duration, utterances))
    assert with_pauses < model.made[RATE_KEY] < 1.5 * with_pauses


def test_only_quick_speech_is_slowed_and_no_word_moves(spanish, tmp_path, monkeypatch):
    model, utterances = spanish
    parts = [soundfile.read(utterance.audio) for utterance in utterances]
    soundfile.write(tmp_path / "all.wav", np.hstack([samples for samples, _ in parts]), parts[0][1])
    heard, scores = [], NeuralModel.scores
    monkeypatch.setattr(NeuralModel, "scores", lambda m, x: heard.append(len(x)) or scores(m, x))

    def words(rate):
        paced = replace(model, made=model.made | {RATE_KEY: rate})
        sentences = draft(paced, [Utterance("all", "all", tmp_path / "all.wav", "one")])
        return [word for sentence in sentences for word in sentence.words]

    slow, quick = words(7), words(14)
    assert heard[1] / heard[0] == pytest.approx(1.12, abs=0.01)
    assert slow[-1].end > 5
    assert (quick[0].start, quick[-1].end) == pytest.approx((slow[0].start, slow[-1].end), abs=0.06)
