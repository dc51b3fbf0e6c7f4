from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from point_language import language

from phoneport.acoustic.decoding import align
from phoneport.acoustic.gmm.monophones import train_mono
from phoneport.acoustic.gmm.triphones import TriphoneModel
from phoneport.acoustic.neural.model import NeuralModel
from phoneport.acoustic.spectra import FRAME_OFFSET
from phoneport.formats.corpus import Utterance


def test_a_networks_early_starts_are_corrected_and_pauses_stay():
    model = SimpleNamespace(phones="_abc", frame_shift=0.1, early_by=NeuralModel.early_by)
    utterance = Utterance("u", "u", Path("u.wav"), "one", ("ab", "c"), 1 - FRAME_OFFSET)
    path = SimpleNamespace(
        phones=np.array([1, 2, 0, 3]),
        labels=np.array([0, 0, -1, 1]),
        bounds=np.array([0, 1, 2, 5, 6]),
    )
    phones = [(span.start, span.end) for span in align.phone_spans(model, utterance, path)]
    assert phones == [(1.035, 1.12), (1.12, 1.2), (1.535, 1.6)]
    words = [align.Span("ab", 1.035, 1.2), align.Span("c", 1.535, 1.6)]
    assert align.word_spans(model, utterance, path) == words


def test_kept_and_rebuilt_graphs_align_with_the_model_of_the_moment(monkeypatch):
    data, _ = language(["ma", "si", "zam"], 0, count=10)
    model = train_mono(data)
    blurred = replace(model.mixtures, variances=model.mixtures.variances * 50)
    expected = [path.score for path in align.align(model, data.examples)]
    monkeypatch.setattr(align, "_GRAPHS_AT_ONCE", 3)
    monkeypatch.setattr(align, "_GRAPHS_KEPT", 6)
    aligner = align.Aligner(data.examples)
    first = [path.score for path in aligner(replace(model, mixtures=blurred))]
    assert first != pytest.approx(expected)
    assert [path.score for path in aligner(model)] == expected


@pytest.mark.parametrize("convert", [replace, TriphoneModel.from_monophones])
def test_an_unknown_word_takes_the_speech_that_its_neighbours_leave(convert):
    data, _ = language(["ma", "si", "zam"], 0, count=30)
    model, example = convert(train_mono(data)), data.examples[0]
    words = ("one", "two", "three")

    def spans(transcript, words):
        path = align.forced_path(model, transcript, model.scores(example.features))
        utterance = replace(example.utterance, words=words)
        return align.word_spans(model, utterance, path), align.phone_spans(model, utterance, path)

    whole, phones = spans(example.transcript, words)
    found, fewer = spans([[()], *example.transcript[1:]], words)
    assert found == whole
    assert fewer == phones[len(example.transcript[0][0]) :]
    assert spans([*example.transcript, [()]], (*words, "<unk>")) == (whole, phones)
