import json
import logging
import shutil
from pathlib import Path
from types import SimpleNamespace

import huggingface_hub
import numpy as np
import pytest
import torch
import transformers
from safetensors.torch import load_file, save_file
from tiny_checkpoints import KINDS, save_checkpoint
from transformers.models.whisper.modeling_whisper import WhisperEncoder

from phoneport.acoustic.neural import network
from phoneport.acoustic.neural.pretrained import encoder, hub, memory
from phoneport.acoustic.neural.pretrained.checkpoint import read_checkpoint
from phoneport.acoustic.neural.pretrained.model import encoder_of
from phoneport.errors import InputError

REAL = Path(__file__).resolve().parents[5] / "shared/encoder/whisper-base"


@pytest.fixture(scope="module")
def whisper(tmp_path_factory):
    save_checkpoint("whisper", folder := tmp_path_factory.mktemp("whisper"))
    return folder


@pytest.mark.parametrize("kind", KINDS)
def test_frames_are_those_of_transformers(kind, tmp_path, monkeypatch):
    monkeypatch.setattr(network, "has_fast_bfloat16", lambda _: False)
    theirs = save_checkpoint(kind, tmp_path, max_shard_size="40KB").base_model
    ours = read_checkpoint(tmp_path).network
    features = np.random.default_rng(0).normal(size=(1000, ours.encoder.front_end.dimension))
    own = torch.tensor(features[None]).float()
    with torch.no_grad():
        if kind == "whisper":
            expected = theirs.encoder(own.mT / (4 * np.log(10)) + 0.8)
        else:
            expected = theirs(torch.nn.functional.pad(own.flatten(1), (40, 40)))
    found = ours.frames(features)
    np.testing.assert_allclose(found, expected.last_hidden_state[0], atol=0.02)
    assert [len(ours.frames(features[:rows])) for rows in (0, 1, 3)] == [0, 0, 1]


def test_the_bands_are_those_of_whispers_own_front_end(whisper):
    samples = np.random.default_rng(0).normal(0, 0.1, 16000).astype(np.float32)
    theirs = transformers.WhisperFeatureExtractor()(samples, sampling_rate=16000).input_features
    ours = read_checkpoint(whisper).network.encoder.front_end.raw(samples[120:])[:90]
    np.testing.assert_allclose(ours / (4 * np.log(10)) + 1, theirs[0].T[2:92], atol=1e-3)


@pytest.mark.parametrize("frames", [1, 500, 501, 970, 971, 1500, 9999])
def test_windows_cover_every_frame_with_context(frames):
    length, starts = encoder.windows(frames)
    assert length <= encoder.WINDOW_FRAMES and (starts[0], starts[-1] + length) == (0, frames)
    assert (np.diff(starts) <= length - 2 * encoder.MARGIN_FRAMES).all()


@pytest.mark.skipif(not REAL.exists(), reason="needs the weights of Whisper base")
def test_real_weights_give_transformers_frames_at_the_working_precision():
    real, stored = read_checkpoint(REAL), load_file(REAL / "model.safetensors")
    stored = {name.removeprefix("model.encoder."): weight for name, weight in stored.items()}
    stored["embed_positions.weight"] = stored["embed_positions.weight"][:50]
    theirs = WhisperEncoder(
        transformers.WhisperConfig.from_pretrained(REAL, max_source_positions=50, encoder_layers=4)
    )
    theirs.load_state_dict({name: stored[name] for name in theirs.state_dict()})
    features = np.random.default_rng(0).normal(-5, 2, (100, 80)).astype(np.float32)
    with torch.no_grad():
        expected = theirs.eval()(torch.tensor(features[None]).mT / 9.21 + 0.8)[0]
    found = real.network.frames(features)
    assert np.corrcoef(found.ravel(), expected.numpy().ravel())[0, 1] > 0.99


def test_older_names_are_read_and_remote_code_is_not(tmp_path):
    save_checkpoint("xls-r", tmp_path)
    before, path = read_checkpoint(tmp_path).network.weights, tmp_path / "model.safetensors"

    def older(name):
        name = name.replace("parametrizations.weight.original0", "weight_g")
        return name.replace("parametrizations.weight.original1", "weight_v")

    save_file({older(name): weight.clone() for name, weight in load_file(path).items()}, path)
    edit_config(tmp_path, auto_map={"AutoModel": "own.Model", "AutoConfig": "own.Config"})
    (tmp_path / "own.py").write_text("raise SystemExit('ran')")
    np.testing.assert_equal(read_checkpoint(tmp_path).network.weights, before)


def test_the_top_third_is_left_out(whisper):
    config = json.loads((whisper / "config.json").read_text())
    lower = encoder_of(config | {"encoder_layers": 6, "num_hidden_layers": 6}).lower_layers()
    assert set(map(encoder.layer_number, lower.shapes)) == {None, 0, 1, 2, 3}


def edit_config(folder, **changes):
    path = folder / "config.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda f: (f / "model.safetensors").rename(f / "pytorch_model.bin"), "can run code"),
        (lambda f: (f / "model.safetensors").write_text("version https://git-lfs"), "damaged"),
        (lambda f: (f / "config.json").unlink(), "has no config.json"),
        (lambda f: (f / "config.json").write_text("[1"), "damaged"),
        (lambda f: edit_config(f, model_type="bert"), "of the type 'bert'"),
        (lambda f: edit_config(f, encoder_layers=6), "has no weight layers.2"),
        (lambda f: edit_config(f, d_model="wide"), "no usable encoder"),
    ],
)
def test_a_bad_checkpoint_is_refused_with_the_cause(whisper, tmp_path, damage, cause):
    damage(folder := Path(shutil.copytree(whisper, tmp_path / "copy")))
    with pytest.raises(InputError, match=cause):
        read_checkpoint(folder)


def test_a_large_encoder_trains_what_fits_or_is_refused(monkeypatch):
    sizes = {"hidden_size": 1024, "num_hidden_layers": 24, "intermediate_size": 4096}
    large = encoder_of({"model_type": "wav2vec2", "num_attention_heads": 16, **sizes})

    def layers(gigabytes):
        monkeypatch.setattr(memory, "installed_bytes", lambda: gigabytes * 2**30)
        return memory.layers_to_train(large)

    assert 0 < layers(8) < layers(16) < layers(32) == 23
    with pytest.raises(InputError, match=r"315 M weights .* this one has 4.0 GB"):
        layers(4)


@pytest.fixture
def mock_hub(whisper, tmp_path, monkeypatch, caplog):
    """One repository, behind the signatures of the library's own functions."""
    caplog.set_level(logging.INFO, "phoneport")
    state = SimpleNamespace(revision="main", author="SFconvertbot", fetched=[], error=None)

    def model_info(repo_id, *, revision="main"):
        if state.error:
            raise state.error
        assert repo_id == "openai/whisper-base"
        names = ["pytorch_model.bin", *["model.safetensors"] * (revision == state.revision)]
        siblings = [SimpleNamespace(rfilename=name) for name in names]
        return SimpleNamespace(tags=["audio", "license:apache-2.0"], siblings=siblings)

    def snapshot(revision):
        return tmp_path / "snapshots" / revision.replace("/", "")

    def hf_hub_download(repo_id, filename, *, revision="main"):
        assert "290 MB, licence apache-2.0" in caplog.text
        state.fetched.append(filename)
        snapshot(revision).mkdir(parents=True, exist_ok=True)
        return str(shutil.copy(whisper / filename, snapshot(revision)))

    def try_to_load_from_cache(repo_id, filename):
        return str(snapshot("main") / filename) if snapshot("main").exists() else None

    def get_repo_discussions(repo_id, *, author):
        yield SimpleNamespace(author=state.author, is_pull_request=True, git_reference="refs/pr/3")

    def get_hf_file_metadata(url):
        return SimpleNamespace(size=290e6)

    calls = model_info, hf_hub_download, try_to_load_from_cache, get_repo_discussions
    for call in (*calls, get_hf_file_metadata):
        monkeypatch.setattr(huggingface_hub, call.__name__, call)
    return state


@pytest.mark.parametrize("revision", ["main", "refs/pr/3"])
def test_a_short_name_is_announced_downloaded_once_and_then_works_offline(mock_hub, revision):
    mock_hub.revision = revision
    assert read_checkpoint("whisper-base").name == "openai/whisper-base"
    assert set(mock_hub.fetched) == {"config.json", "model.safetensors"}
    mock_hub.error = ConnectionError("offline")
    assert read_checkpoint("openai/whisper-base").network.encoder.depth == 2


def test_nothing_large_is_downloaded_in_vain(mock_hub, monkeypatch):
    mock_hub.revision, mock_hub.author = "refs/pr/3", "someone"
    with pytest.raises(InputError, match="has no safetensors"):
        read_checkpoint("whisper-base")
    mock_hub.revision = "main"
    monkeypatch.setattr(memory, "installed_bytes", lambda: 2**30)
    with pytest.raises(InputError, match="Choose a smaller encoder"):
        read_checkpoint("whisper-base")
    assert mock_hub.fetched == ["config.json"]


def test_offline_or_mistyped_it_says_what_to_give(mock_hub):
    mock_hub.error = ConnectionError("no route")
    with pytest.raises(InputError, match=r"no route.*give that folder to --encoder"):
        read_checkpoint("whisper-base")
    with pytest.raises(InputError, match="or one of whisper-tiny, whisper-base"):
        hub.locate("wisper-base", print)
