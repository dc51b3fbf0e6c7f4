import logging
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from phoneport.acoustic.neural import forecast
from phoneport.acoustic.training_set import Example
from phoneport.formats.corpus import Utterance

STORE = SimpleNamespace(lengths=[300])


def examples(**counts):
    return [
        Example(Utterance(f"{s}{n}", "r", Path("r.wav"), s), [(tuple("pataka" * 5),)], STORE, 0)
        for s, count in counts.items()
        for n in range(count)
    ]


def speakers(part):
    return {example.utterance.speaker for example in part}


def test_the_smallest_measurable_voice_is_held_out_whole():
    given = examples(ana=30, ben=8, cy=1)
    held = forecast.hold_out(given)
    assert (speakers(held.new_voice), len(held.new_voice)) == ({"ben"}, 8)
    assert "ben" not in speakers(held.rest + held.same_voices)
    assert sorted(id(e) for part in held for e in part) == sorted(map(id, given))


@pytest.mark.parametrize("label", ["{}", "{}:text"])
def test_recordings_are_not_taken_for_voices(label):
    given = [
        Example(Utterance(f"{r}{n}", r, Path(r), label.format(r)), [(("a",) * 30,)], STORE, 0)
        for r in ("monday", "friday")
        for n in range(10)
    ]
    assert not forecast.hold_out(given).new_voice


@pytest.mark.parametrize("others", [0, 8])
def test_the_forecast_says_whose_voices_it_holds_for(others, monkeypatch, caplog):
    def count_errors(model, some, scores):
        return np.array([(18 if e.utterance.speaker == "ben" else 6, 30) for e in some])

    monkeypatch.setattr(forecast, "count_errors", count_errors)
    monkeypatch.setattr(Example, "features", None)
    with caplog.at_level(logging.INFO, "phoneport"):
        held = forecast.hold_out(examples(ana=30, ben=others))
        made = forecast.forecast(SimpleNamespace(scores=id, members={}, ipa="ptka"), held)
    assert "about 20%" in caplog.messages[0] and "speaker (ana)" in caplog.messages[0]
    if others:
        assert "about 60%" in caplog.messages[1] and made["held_out_voice"]["speaker"] == "ben"
    else:
        assert "does not hold for other voices" in caplog.messages[1]
