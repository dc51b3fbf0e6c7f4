import logging
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from spoken_words import synthetic_corpus
from tiny_checkpoints import save_checkpoint

import phoneport
from phoneport.acoustic.neural import adapt as bundled
from phoneport.acoustic.neural import tone_training, tune
from phoneport.acoustic.neural.pretrained import adapt
from phoneport.acoustic.storage import load_model
from phoneport.errors import InputError
from phoneport.formats.corpus import Corpus


@pytest.fixture(autouse=True, scope="module")
def brief():
    with pytest.MonkeyPatch.context() as patch:
        for module, steps in ((bundled, 20), (adapt, 40), (tone_training, 20)):
            patch.setattr(module, "SCHEDULE", replace(module.SCHEDULE, steps=steps, chunks=2))
        yield


@pytest.fixture(scope="module")
def speech(tmp_path_factory):
    folder = tmp_path_factory.mktemp("speech")
    return Corpus(folder, tuple(synthetic_corpus(folder, 12)[0]))


@pytest.fixture(scope="module")
def made(speech, tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    save_checkpoint("whisper", folder / "checkpoint")
    phoneport.adapt(speech, folder / "model", encoder=folder / "checkpoint")
    return folder


def test_the_model_stands_alone_and_its_index_is_searched_without_pytorch(speech, made, tmp_path):
    held_out = load_model(made / "model").made["held_out"]
    assert held_out["errors"] < 0.4 * held_out["phones"]
    (made / "checkpoint").rename(made / "away")
    phoneport.index(made / "model", speech.path, tmp_path / "index")
    (made / "away").rename(made / "checkpoint")
    script = (
        "import sys, phoneport; index = phoneport.open_index(sys.argv[1]); "
        "print(index.search('salina')[0].recording); "
        "assert not {'torch', 'transformers'} & set(sys.modules)"
    )
    found = subprocess.check_output([sys.executable, "-c", script, tmp_path / "index"], text=True)
    assert "salina" in speech.utterances[int(found)].words


def test_a_killed_run_resumes_and_ends_as_an_unbroken_one(
    speech, made, tmp_path, monkeypatch, caplog
):
    steps, taken = tune.training_steps, []

    def killed_once(optimiser, sources, schedule, done):
        for step in steps(optimiser, sources, schedule, done):
            if (schedule.seed, schedule.rate) == (1, adapt.SCHEDULE.rate):
                taken.append(step)
                if taken == [1, 2, 3]:
                    raise KeyboardInterrupt
            yield step

    monkeypatch.setattr(tune, "_SECONDS_BETWEEN_CHECKPOINTS", 0)
    monkeypatch.setattr(tune, "_WORK_PER_WRITING", 0)
    monkeypatch.setattr(tune, "training_steps", killed_once)
    with pytest.raises(KeyboardInterrupt):
        phoneport.adapt(speech, tmp_path / "model", encoder=made / "checkpoint")
    with caplog.at_level(logging.INFO, "phoneport"):
        phoneport.adapt(speech, tmp_path / "model", encoder=made / "checkpoint")
    assert taken[:5] == [1, 2, 3, 3, 4] and "Resuming" in caplog.text
    np.testing.assert_equal(*(load_model(p / "model").parameters() for p in (tmp_path, made)))
    assert [path.name for path in tmp_path.iterdir()] == ["model"]


def test_the_other_family_trains_its_top_and_adapts_again_with_tone(speech, tmp_path):
    save_checkpoint("xls-r", tmp_path / "checkpoint")
    phoneport.adapt(speech, tmp_path / "first", encoder=tmp_path / "checkpoint")
    toned = (
        replace(u, words=[w.replace("a", "a˥", 1) for w in u.words]) for u in speech.utterances
    )
    phoneport.adapt(speech.keeping(toned), tmp_path / "second", source=tmp_path / "first")
    first, second = (load_model(tmp_path / name).networks for name in ("first", "second"))
    assert second.keys() - first.keys() == {"tone"}
    before, after = first["pretrained"].weights, second["pretrained"].weights
    changed = {name for name in before if not np.array_equal(before[name], after[name])}
    assert {adapt.layer_number(name) for name in changed - {"output", "output.bias"}} == {1}


def test_the_encoder_is_drawn_part_of_the_way_back_to_the_published_one(made):
    model, name = load_model(made / "model"), "layers.1.fc1.weight"
    published = adapt.read_checkpoint(made / "checkpoint").network
    tuned, drawn = (
        m.networks["pretrained"].weights for m in (model, adapt.drawn_back(model, published))
    )
    far, near = (np.abs(w[name] - published.weights[name]).mean() for w in (tuned, drawn))
    assert 0.5 * far < near < 0.7 * far
    np.testing.assert_array_equal(drawn["output"], tuned["output"])


def test_an_encoder_is_refused_where_it_would_be_ignored(speech, made, tmp_path):
    for given in ({"method": "transfer"}, {"source": made / "model"}):
        with pytest.raises(InputError, match="--encoder serves only"):
            phoneport.adapt(speech, tmp_path / "model", encoder=made / "checkpoint", **given)
