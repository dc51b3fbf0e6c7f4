import shutil
from contextlib import closing, contextmanager

import pympi
import pytest
import tone_language
from praatio import textgrid
from tone_language import ARCHIVE, KEYWORD

from phoneport import InputError
from phoneport.cli.main import main
from phoneport.workspace.corrections import Change, Correction
from phoneport.workspace.export import export
from phoneport.workspace.folder import Workspace
from phoneport.workspace.upkeep import Upkeep


@pytest.fixture
def project(tmp_path_factory):
    return tone_language.project(tmp_path_factory)


@pytest.fixture
def folder(project, tmp_path):
    return shutil.copytree(project.recordings, tmp_path / "recordings")


@contextmanager
def opened(folder, options=None):
    with closing(Workspace(folder, None, options)) as space:
        upkeep = Upkeep(space)
        upkeep.read()
        upkeep.update()
        yield upkeep


def stamps(folder, pattern="*"):
    return {path: path.stat().st_mtime_ns for path in folder.glob(pattern) if path.is_file()}


def correct(space, recording, sentences, checked=True):
    made = (Correction(f"{s}", s, e, text, "", checked) for s, e, text in sentences)
    space.save(Change(f"{sentences}", recording, (), (*made,)))


def test_a_second_run_does_only_what_changed(project, folder):
    (folder / "broken.wav").write_bytes(b"no audio")
    own, work = stamps(folder), folder / "phoneport-work"
    with opened(folder, {"source": project.model}) as upkeep:
        assert [problem.path.name for problem in upkeep.problems] == ["broken.wav"]
        assert {line.kind for line in upkeep.space.lines(ARCHIVE)} == {"draft"}
        assert sum(line.kind == "transcribed" for line in upkeep.space.lines("story")) == 16
        assert upkeep.current_searcher().search(KEYWORD)[0].recording == ARCHIVE
        with pytest.raises(InputError, match="is open already"):
            Workspace(folder)
    assert stamps(folder) == own
    model, drafts = stamps(work, "model/*"), stamps(work, "drafts/*")

    shutil.copy(folder / "talk.wav", folder / "new.wav")
    with opened(folder) as upkeep:
        assert upkeep.space.lines("new")
    assert stamps(work, "model/*") == model
    assert len(stamps(work, "drafts/*").items() - drafts.items()) == 1

    shutil.copy(folder / "talk.TextGrid", folder / "new.TextGrid")
    with opened(folder):
        assert not stamps(work, "model/*").items() & model.items()


def test_learning_measures_on_what_it_held_out_and_leaves_corrections_alone(project, folder):
    with opened(folder, {"source": project.model}) as upkeep:
        space, said = upkeep.space, project.sentences
        correct(space, ARCHIVE, said[:10])
        correct(space, ARCHIVE, [(*said[10][:2], "half do")], checked=False)
        before = [line for line in space.lines(ARCHIVE) if line.id]
        scores = stamps(space.work, "index/parts/shard-*/*")
        shown = upkeep.current_searcher().search(KEYWORD)
        assert scores and stamps(space.work, "index/parts/shard-*/*") == scores
        assert [hit.source for hit in shown] == ["transcript", "transcript", "audio"]
        upkeep.learn()
        report = space.record.report
        assert report["sentences"] == 2
        assert report["after"]["characters"] < 50
        assert [line.text for line in space.lines(ARCHIVE) if line.id] == [b.text for b in before]
        assert space.drafts.of(ARCHIVE)[0].start >= before[-1].end - 0.01
        learnt = space.record.corrections
        upkeep.learn()
        assert space.record.corrections != learnt
        assert space.record.report is None
        model = stamps(space.work, "model/*")
        upkeep.learn()
        assert stamps(space.work, "model/*") == model


def test_corrections_outlive_the_model_the_index_and_a_new_name(project, folder, tmp_path):
    with opened(folder, {"source": project.model}) as upkeep:
        correct(upkeep.space, ARCHIVE, [(0.3, 2.5, "<b>ñ</b> & co")])
    for name in ("model", "index", "drafts"):
        shutil.rmtree(folder / "phoneport-work" / name)
    (folder / f"{ARCHIVE}.flac").rename(folder / "day 1.flac")
    with opened(folder.rename(tmp_path / "moved")) as upkeep:
        assert upkeep.space.lines("day 1")[0].text == "<b>ñ</b> & co"
        correct(upkeep.space, "story", [(0.0, 0.25, "it")])
        for format in ("eaf", "textgrid"):
            export(upkeep.space, ["day 1", "story"], tmp_path / "out", format)
    elan = pympi.Eaf(str(tmp_path / "out/day 1.eaf"))
    assert elan.get_annotation_data_for_tier("corrected") == [(300, 2500, "<b>ñ</b> & co")]
    assert min(elan.get_annotation_data_for_tier("draft"))[0] >= 2500
    praat = textgrid.openTextgrid(tmp_path / "out/story.TextGrid", includeEmptyIntervals=False)
    assert {"tx@Ana", "tx@Ben", "corrected"} <= set(praat.tierNames)


def test_without_transcripts_the_bundled_model_is_used(folder):
    for file in [*folder.glob("story.*"), *folder.glob("talk.*")]:
        file.unlink()
    with opened(folder) as upkeep:
        assert not upkeep.is_adapted and not upkeep.problems
        assert list(upkeep.current_searcher().recordings) == [ARCHIVE]
        correct(upkeep.space, ARCHIVE, [(0.3, 2.5, "mata")])
        with pytest.raises(InputError, match="too little"):
            upkeep.learn()


def test_bad_folders_are_refused_and_left_alone(tmp_path, capsys):
    (tmp_path / "phoneport-work").mkdir()
    (tmp_path / "phoneport-work/thesis.txt").touch()
    (tmp_path / "empty").mkdir()
    for name, said in (("none", "no such folder"), (".", "--work"), ("empty", "no audio")):
        folder = tmp_path / name
        assert main(["open", str(folder), "--no-browser", "--port", "0"]) == 2
        assert said in capsys.readouterr().err
    assert len(list(tmp_path.rglob("*"))) == 3
