"""Every GMM method through `adapt`, triphones through `train`, and words through `transcribe`."""

from pathlib import Path

import pytest
import soundfile
import tone_language
from rapidfuzz.distance import Levenshtein
from tone_language import ARCHIVE, RATE, WORDS, speak

from phoneport.acoustic.methods import GMM_METHODS
from phoneport.acoustic.storage import load_model
from phoneport.cli.main import main
from phoneport.formats.kaldi.ctm import read_ctm

SENTENCE = ["kisu", "mata", "it", "sutam", "umi"]


def run(*words):
    return main([str(word) for word in words])


@pytest.fixture
def project(tmp_path_factory, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("new.wav", speak([SENTENCE] * 3, 5)[0], RATE)
    Path("words.txt").write_text("\n".join([*WORDS, tone_language.KEYWORD]))
    return tone_language.project(tmp_path_factory)


def heard(model, *options):
    assert run("transcribe", model, "new.wav", "--out=heard.txt", *options) == 0
    return Path("heard.txt").read_text().split()[1:]


@pytest.mark.parametrize("method", GMM_METHODS)
def test_each_method_makes_a_model_that_recognises(project, method):
    source = ["--from", project.model, "--method", method]
    assert run("adapt", project.recordings / "talk.wav", "--out=model", *source) == 0
    truth = "".join(SENTENCE * 3)
    assert Levenshtein.distance("".join(heard("model")), truth) < 0.25 * len(truth)


def test_triphones_are_a_source_too(project):
    assert run("train", project.recordings, "--kind=tri", "--out=tri") == 0
    assert heard("tri", "--words=words.txt") == SENTENCE * 3
    for method in ("grow_tree", "emd_state_mllr", "scratch"):
        source = ["--from=tri", "--method", method]
        assert run("adapt", project.recordings / "talk.wav", "--out=model", *source) == 0
        assert heard("model", "--words=words.txt") == SENTENCE * 3


def test_source_speech_and_its_weight(project, capsys):
    adapt = ["adapt", project.recordings / "talk.wav", "--out=model", "--from", project.model]
    pooling = ["--source-data", project.recordings / "story.wav", "--alpha=0.7"]
    assert run(*adapt, *pooling, "--method=ml_transfer") == 0
    assert load_model("model").made["alpha"] == 0.7
    assert "drawn from the model" not in capsys.readouterr().err
    assert run(*adapt, *pooling, "--method=boot") == 2
    assert run(*adapt, "--alpha=nan", "--method=ml_transfer") == 2


def test_words_of_a_long_recording_get_their_times(project):
    Path("grammar.txt").write_text(f"({' | '.join([*WORDS, tone_language.KEYWORD])})\n")
    audio = project.recordings / f"{ARCHIVE}.flac"
    assert run("transcribe", project.model, audio, "--grammar=grammar.txt", "--out=w.ctm") == 0
    found = [token for token in read_ctm(Path("w.ctm")) if token.text == tone_language.KEYWORD]
    assert [t.start for t in found] == pytest.approx([s for s, _ in project.occurrences], abs=0.1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--words=words.txt", "--grammar=words.txt"], "exclude each other"),
        (["--lm-weight=3"], "only serves the recognition of words"),
        (["--words=words.txt", "--lm-weight=-1"], "from 0 up"),
        (["--arpa=words.txt"], "not an ARPA model"),
        (["--words=words.txt", "--out=words.txt"], "words.txt"),
    ],
)
def test_bad_word_options_are_refused(project, capsys, options, message):
    assert run("transcribe", project.model, "new.wav", "--out=heard.txt", *options) == 2
    assert message in capsys.readouterr().err
    assert Path("words.txt").read_text().startswith("mata")
