import shutil

import numpy as np
import pytest
from handmade import write

from phoneport.acoustic.decoding.lattice import best_phones
from phoneport.acoustic.features import FrontEnd, extract
from phoneport.acoustic.storage import load_model
from phoneport.errors import InputError
from phoneport.formats.kaldi.ark import read_scp
from phoneport.formats.keywords.hits import Hit
from phoneport.formats.keywords.nist import write_kwslist
from phoneport.formats.recognisers.slf import read_slf
from phoneport.scoring.results import read_findings
from phoneport.workflow import ROOT
from phoneport.workflow.inputs import load_corpus, load_features
from phoneport.workflow.sharded_training import ROUNDS

SCRIPTS = sorted(str(path.relative_to(ROOT / "steps")) for path in ROOT.glob("steps/*/*.py"))


@pytest.fixture
def data(corpora, step, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    step("01_data/prepare_own.py data --all", corpora / "new", "--lexicon", corpora / "new.txt")
    step("02_features/make_features.py", "data/train", "whole")
    return tmp_path


@pytest.mark.parametrize("script", SCRIPTS)
def test_every_step_runs_alone(script, step, capsys):
    with pytest.raises(SystemExit, match="0"):
        step(script, "--help")
    assert "usage:" in capsys.readouterr().out


def test_stored_features_equal_those_from_audio(data, step):
    for shard in (1, 2, 3):
        step("02_features/make_features.py", f"--shard={shard}/3", "data/train", shard)
    step("02_features/join_features.py", 1, 2, 3, "joined")
    step("01_data/subset.py", "--minutes=0.3", "joined/train", "subset")
    for folder in ("whole/train", "joined/train", "subset"):
        corpus = load_corpus(data / folder)
        assert [*dict(read_scp(data / folder / "feats.scp"))] == [u.id for u in corpus.utterances]
        for front_end in (FrontEnd(splice=1), FrontEnd(cepstra=0)):
            stored, fresh = load_features(corpus, front_end), extract(corpus.utterances, front_end)
            np.testing.assert_allclose(np.vstack(stored), np.vstack(fresh), atol=1e-5)


def test_a_truncated_archive_is_named(data):
    archive = data / "whole/train/feats.ark"
    archive.write_bytes(archive.read_bytes()[:-100])
    with pytest.raises(InputError, match=r"feats.ark: is truncated"):
        load_features(load_corpus(archive.parent), FrontEnd())


def test_sharded_training_gives_the_model_of_one_job(data, step):
    inputs = ["whole/train", "data/lexicon.json"]
    step("03_train/train_mono.py", "--gaussians=30", *inputs, "one")
    step("03_train/train_sharded.py", "--gaussians=30", *inputs, "start")
    previous = ["--previous=start"]
    for number in range(ROUNDS):
        for n in (1, 2):
            step(f"03_train/train_sharded.py --shard={n}/2", *previous, *inputs, f"{number}.{n}")
        previous = [f"--previous={number}.{shard}" for shard in (1, 2)]
    step("03_train/train_sharded.py", *previous, "many")
    one, many = load_model("one"), load_model("many")
    assert many.made["log_likelihoods"] == pytest.approx(one.made["log_likelihoods"], abs=1e-3)
    np.testing.assert_allclose(many.mixtures.means, one.mixtures.means, atol=1e-3)


def test_words_without_pronunciation_are_named(corpora, step, tmp_path):
    shutil.copytree(corpora / "one", tmp_path / "one")
    (tmp_path / "one/3.txt").write_text("Zyzzyva")
    arguments = ["--train", tmp_path / "one", "--lexicon", corpora / "one.txt", tmp_path / "out"]
    step("01_data/prepare_own.py", *arguments)
    assert "no pronunciation for 'zyzzyva'" in (tmp_path / "out/set_aside.txt").read_text()
    assert len(load_corpus(tmp_path / "out/train").utterances) == 15


def test_steps_refuse_to_replace_other_files(data, step):
    before = (data / "data/train/text").read_text()
    with pytest.raises(InputError, match="holds other files"):
        step("01_data/subset.py", "--minutes=0.1", "data/train", "data/train")
    with pytest.raises(InputError, match="holds other files"):
        step("02_features/make_features.py", "data/train", "data")
    with pytest.raises(InputError, match="transcribed minutes, not 90"):
        step("01_data/subset.py", "--minutes=90", "data/train", "large")
    assert (data / "data/train/text").read_text() == before


def test_search_steps_find_the_keywords(data, step):
    """Stages 5 to 7 and 9, with one recogniser standing for two."""
    lexicon, keywords = "data/lexicon.json", "data/keywords.txt"
    step("03_train/train_mono.py", "whole/train", lexicon, "model")
    for split in ("dev", "test"):
        step("05_lattices/make_lattices.py", "model", f"data/{split}", split)
    step("06_mapping/linguistic_mapping.py", "dev", lexicon, "initial")
    step("06_mapping/learn_mapping.py", "initial", "data/dev", lexicon, "dev", "learnt")
    source = ["--source", "learnt", "test", "--dev-source", "learnt", "dev"]
    for name, sources in (("alone", source), ("fused", source * 2)):
        step("07_search/search_lattices.py", *sources, "--dev=data/dev", keywords, lexicon, name)
    step("07_search/union.py", "data/dev", lexicon, "alone", "fused", "union")
    for shard in (1, 2):
        step("07_search/make_index.py", f"--shard={shard}/2", "model", "data/test", f"index{shard}")
    step("07_search/join_indexes.py", "index1", "index2", "index")
    step("07_search/search_index.py", "index", keywords, lexicon, "frames")
    names = ["alone", "fused", "union", "frames"]
    systems = [word for name in names for word in ("--system", name, name)]
    step("09_score/score_search.py", *systems, "data/test", keywords, "findings.json")
    results = read_findings([data / "findings.json"]).results
    assert [r.system for r in results if r.measure == "DR@10" and r.value > 0.6] == names

    step("05_lattices/export_lattices.py", "--format=slf", "test", "slf")
    for utterance in load_corpus(data / "data/test").utterances:
        said = best_phones(read_slf(data / f"slf/{utterance.id}.slf"))
        assert "".join(said) == "".join(utterance.words)


def test_a_kwslist_is_scored_with_its_ecf_kwlist_and_rttm(step, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    excerpt = '<excerpt audio_filename="a.sph" tbeg="0" dur="4004" source_type="splitcts"/>'
    write(tmp_path / "e.xml", f"<ecf>{excerpt}</ecf>")
    write(tmp_path / "k.xml", '<kwlist><kw kwid="1"><kwtext>voda</kwtext></kw></kwlist>')
    write(tmp_path / "r", "".join(f"LEXEME a 1 {t} 1 Voda lex <NA> <NA>\n" for t in (1, 5)))
    hits = [Hit("voda", "a", start, start + 1, 1) for start in (1, 9, 5000)]
    write_kwslist(tmp_path / "h.xml", hits, {"1": "voda"})
    step("09_score/score_search.py --system mine h.xml --ecf e.xml --rttm r k.xml out")
    values = {r.measure: r.value for r in read_findings([tmp_path / "out"]).results}
    assert values["ATWV"] == pytest.approx(1 / 2 - 999.9 / 2000)
