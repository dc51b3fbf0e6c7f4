"""The steps of the multilingual, seed_mapping and transfer recipes, on synthetic languages."""

import runpy
import shutil
from dataclasses import replace

import pytest

from phoneport.acoustic.storage import load_model
from phoneport.errors import InputError
from phoneport.formats.kaldi.data_dir import read_kaldi_dir, write_kaldi_dir
from phoneport.scoring.results import read_findings
from phoneport.workflow import ROOT, SPLITS
from phoneport.workflow.corpora.data_dirs import read_durations
from phoneport.workflow.inputs import load_lexicon, load_training_set
from phoneport.workflow.trials import cut_words

NEW = ["new/dev", "new/test", "new.data/lexicon.json"]


@pytest.fixture
def work(corpora, step, tmp_path_factory, monkeypatch):
    """Features and a model of the target `new` and of the source `two`, made once."""
    folder = tmp_path_factory.getbasetemp() / "paper steps"
    folder.mkdir(exist_ok=True)
    monkeypatch.chdir(folder)
    for name in ("two", "new") * (not (folder / "new.model").exists()):
        lexicon = corpora / f"{name}.txt"
        step(f"01_data/prepare_own.py {name}.data --all", corpora / name, "--lexicon", lexicon)
        for split in ("train", "dev", "test"):
            step("02_features/make_features.py", f"{name}.data/{split}", f"{name}.{split}")
            (folder / name).mkdir(exist_ok=True)
            (folder / f"{name}.{split}" / split).rename(folder / name / split)
        step("01_data/subset.py", "--minutes=0.2", f"{name}/train", f"{name}/small")
        step("03_train/train_mono.py", f"{name}/train", lexicon, f"{name}.model")
    return folder


def values(path):
    results = read_findings([path]).results
    return {(r.system, r.condition, r.measure): r.value for r in results}


def test_multilingual_tables(work, step):
    languages = ["two/train", "two.data/lexicon.json", "new/train", NEW[2]]
    step("03_train/train_mono.py", *languages, "pool")
    step("03_train/train_lda.py", "--dimension=12", "pool", *languages, "pool.lda")
    for name, own in (("two", languages[:2]), ("new", languages[2:])):
        step("03_train/train_lda.py", "--like=pool.lda", f"{name}.model", *own, f"{name}.lda")
    assert (load_model("two.lda").transform == load_model("pool.lda").transform).all()

    system = ["--system", "new", "new", NEW[2], "new.model", "new.lda"]
    step("04_adapt/compare_pooling.py", *system, "--pooled", "pool", "pool.lda", "heard", "2.json")
    table = values(work / "2.json")
    assert (table["own", "", "phones"], table["pooled + LDA", "", "phones"]) == (6, 8)
    assert min(value for (row, _, _), value in table.items() if row == "mean") > 70

    sources = [w for name in ("two", "new", "pool") for w in ("--system", name, f"{name}.lda")]
    arguments = [*sources, "--aligner=new.model", "new/small", *NEW, "heard", "3.json"]
    step("04_adapt/compare_sources.py", *arguments)
    table = values(work / "3.json")
    assert [row for row, _, measure in table if measure == "dissimilarity"][-1] == "two"
    assert table["two", "direct", "phone accuracy %"] < table["two", "BOOT", "phone accuracy %"]
    assert table["phone accuracy", "direct", "Pearson's r"] < -0.5

    settings = ["--boot-iterations=[2, 3]", '--tasks=["words"]', "--aligner=new.model", "two.model"]
    step("04_adapt/compare_amounts.py", "--data", "new/small", *settings, *NEW, "heard", "1.json")
    table = {row: value for (row, _, _), value in values(work / "1.json").items()}
    assert list(table) == ["SCRATCH", "direct", "BOOT, 2 iterations", "BOOT, 3 iterations", "MAP"]
    assert table["BOOT, 2 iterations"] > 90


def test_clips_of_one_word_are_tested_whole(work):
    data = load_training_set(work / "new/test", load_lexicon(work / NEW[2]))
    clips = [
        replace(e, transcript=e.transcript[:1], utterance=replace(e.utterance, words=(word,)))
        for e in data.examples
        for word in e.utterance.words[:1]
    ]
    cuts = cut_words(load_model("new.model"), clips, 60)
    assert [(cut.first, cut.last) for cut in cuts] == [(0, e.frames) for e in clips]


def test_a_portion_keeps_its_test_speakers_out_and_its_minutes_down(work, step, tmp_path):
    whole = shutil.copytree(work / "new.data", tmp_path / "whole")
    for split in ("train", "dev"):
        said = enumerate(read_kaldi_dir(whole / split).utterances)
        write_kaldi_dir(whole / split, (replace(u, speaker="abc"[n % 3]) for n, u in said))
    step("01_data/portion.py --test-speakers=1 --train-minutes=0.2", whole, tmp_path / "part")
    train, dev, test = (read_kaldi_dir(tmp_path / "part" / s).utterances for s in SPLITS)
    (held,) = {u.speaker for u in test}
    assert {u.speaker for u in (*train, *dev)} == set("abc") - {held}
    assert 12 <= sum(read_durations(tmp_path / "part/train").values()) < 15
    with pytest.raises(InputError, match="has 3 speakers"):
        step("01_data/portion.py --test-speakers=3", whole, tmp_path / "none")


def test_seed_tables(work, step):
    arguments = ["two.model", "new/small", "new/train", *NEW, "seeds", "seeds.json"]
    step("04_adapt/compare_seeds.py", '--distances=["plain", "matched"]', *arguments)
    table = values(work / "seeds.json")
    assert len(table) == 24
    assert table["knowledge-based", "re-training", "WER %"] == 0
    assert table["EMD, sub-phonetic", "re-training", "PER %"] < 15
    assert "ɛ\te\te\t" in (work / "seeds/seeds.1.tsv").read_text("utf-8")
    with pytest.raises(InputError, match="no speech is left"):
        step("04_adapt/compare_seeds.py", *arguments[:2], "new/small", *arguments[3:])


def test_no_fold_hears_its_test_speaker(work):
    folds = runpy.run_path(str(ROOT / "steps/04_adapt/compare_seeds.py"))["speaker_folds"]
    data = load_training_set(work / "new/train", load_lexicon(work / NEW[2]))

    def spoken_by(names):
        pairs = zip(data.examples, names, strict=False)
        return data.subset(replace(e, utterance=replace(e.utterance, speaker=n)) for e, n in pairs)

    found = [
        ["".join(e.utterance.speaker for e in part.examples) for part in fold]
        for fold in folds([spoken_by("abca")], spoken_by("abxya"))
    ]
    assert found == [["bc", "aa"], ["aca", "b"], ["abca", "xy"]]


def test_transfer_tables(work, step):
    source = ["--source-data", "two/train", "two.data/lexicon.json", "--source=two.model"]
    target = ["--data", "new/small", "--aligner=new.model", "--alphas=[0.1]", *NEW]
    variants = '--variants=[{}, {"gaussians": 2, "centred": false}]'
    step("04_adapt/sweep_alpha.py", variants, *source, *target, "swept", "swept.json")
    table = values(work / "swept.json")
    assert (
        table["ML transfer, 0.2 min", "0", "PER %"]
        == table["ML-MMI transfer, 0.2 min", "0", "PER %"]
    )
    assert [table[row, "", "alpha"] for row in ("target only", "ML transfer")] == [0, 0.1]
    assert table["ML-MMI transfer", "", "frame accuracy %"] > 80
    assert table["ML transfer, 2 Gaussians, plain clusters", "", "frame accuracy %"] > 80
    assert "ɛ\te\n" in (work / "swept/clusters.small.tsv").read_text("utf-8")
