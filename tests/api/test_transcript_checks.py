"""What `validate`, `adapt` and `align` tell about transcripts."""

import logging
import shutil

import numpy as np
import pytest
import soundfile
import tone_language
from handmade import write, write_praat
from praatio.textgrid import openTextgrid
from tone_language import RATE, speak

import phoneport
from phoneport.acoustic.storage import load_model


@pytest.fixture
def project(tmp_path_factory, caplog):
    made = tone_language.project(tmp_path_factory)
    caplog.set_level(logging.INFO, "phoneport")
    caplog.clear()
    return made


def clip(path, spoken, written):
    write(path.with_suffix(".txt"), written)
    samples, _, words = speak([spoken.split()], 5)
    soundfile.write(path, samples, RATE)
    return words


def test_validate_and_adapt_tell_how_the_text_was_read(project, tmp_path, caplog):
    folder = tmp_path / "corpus"
    clip(folder / "a.wav", "mata kisu tuka a'u", "ANA: Ma-ta (coughs) xxx tu~ka2, a’u.")
    assert not phoneport.validate(folder, model=project.model).problems
    phoneport.adapt(folder, tmp_path / "model", source=project.model, method="transfer")
    told = ["' 1 [ʔ]   a 4 [a]   k 1 [k]", "ANA: 1", "(coughs) 1", "xxx 1", "~ 1   , 1   . 1"]
    for line in [*told, "inside words:\n    - 1", "give them a sound):\n    2 1"]:
        assert caplog.text.count(line) == 2, line


def test_align_names_the_sounds_of_a_table_that_the_model_lacks(project, tmp_path, caplog):
    clip(tmp_path / "corpus/a.wav", "mata", "mata")
    table = write(tmp_path / "table", "m m\na ɑ\nt t\n")
    phoneport.align(project.model, tmp_path / "corpus", tmp_path / "out.ctm", spelling=table)
    assert "hears ɑ as a" in caplog.text


def test_a_script_whose_sounds_are_guessed_is_named(project, tmp_path, caplog):
    clip(tmp_path / "corpus/a.wav", "mata kisu", "მატა kisu")
    phoneport.align(project.model, tmp_path / "corpus", tmp_path / "out.ctm")
    assert "the Georgian script are only guessed" in caplog.text
    assert (tmp_path / "out.ctm").read_text(encoding="utf-8").split()[4] == "მატა"


def test_align_flags_a_wrong_transcript_and_refuses_silence(project, tmp_path, caplog):
    folder = tmp_path / "corpus"
    words = clip(folder / "right.wav", "mata kisu tuka simi", "mata [unclear] tuka simi")
    clip(folder / "wrong.wav", "simi umi simi kisu", "mata tuka a'u kam")
    soundfile.write(folder / "silent.wav", np.zeros(2 * RATE), RATE)
    write_praat(folder / "silent.TextGrid", {"text": [(0.5, 1.5, "mata")]}, 2)
    summary = phoneport.align(project.model, folder, tmp_path / "out", format="textgrid")
    assert [(p.kind, p.path.stem) for p in summary.problems] == [("silent audio", "silent")]
    assert [doubt.path.stem for doubt in summary.doubts] == ["wrong"]
    assert "1 doubtful" in str(summary) and "Aligned, but doubtful" in caplog.text
    right, wrong = (openTextgrid(tmp_path / f"out/{n}.TextGrid", False) for n in ("right", "wrong"))
    assert "doubtful" in wrong.tierNames and "doubtful" not in right.tierNames
    assert len(wrong.getTier("words").entries) == 4
    found = right.getTier("words").entries
    assert [word.label for word in found] == ["mata", "<unk>", "tuka", "simi"]
    assert [word.start for word in found] == pytest.approx([w[0] for w in words], abs=0.04)


def test_a_model_is_trained_on_transcripts_with_unknown_words(project, tmp_path):
    folder = shutil.copytree(project.recordings, tmp_path / "corpus")
    clip(folder / "gap.wav", "mata kisu tuka", "mata (inaudible) tuka")
    summary = phoneport.adapt(folder, tmp_path / "model", source=project.model, dev=folder)
    model = load_model(tmp_path / "model")
    assert summary.utterances == 33 and "<unk>" not in model.lexicon.entries
    assert model.phones == load_model(project.model).phones
