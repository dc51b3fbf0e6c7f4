import numpy as np
import pytest
from handmade import sweep, write_wav
from scipy.special import logsumexp
from scipy.stats import norm

from phoneport.acoustic.decoding.lattice import best_arcs
from phoneport.acoustic.sphinx import SphinxFrontEnd, load_source
from phoneport.errors import InputError
from phoneport.formats.corpus import Utterance
from phoneport.formats.recognisers.sphinx_files import read_parameters
from phoneport.search.lattices import decoding
from phoneport.search.lattices import index as lattice_index

pocketsphinx = pytest.importorskip("pocketsphinx")


def test_cepstra_equal_pocketsphinxs_own(tmp_path):
    noise = np.random.default_rng(0).normal(0, 0.01, 16000)
    samples = ((sweep(1, 16000) * (np.arange(16000) % 4000 > 2000) + noise) * 32768).astype("<i2")
    decoder = pocketsphinx.Decoder(lm=None, dict=None, mfclogdir=str(tmp_path), loglevel="FATAL")
    decoder.add_word("a", "AA")
    decoder.add_keyphrase("a", "a")
    decoder.activate_search("a")
    decoder.start_utt()
    decoder.process_raw(samples.tobytes(), no_search=True, full_utt=True)
    decoder.end_utt()
    theirs = np.fromfile(next(tmp_path.glob("*.mfc")), ">f4", offset=4).reshape(-1, 13)
    ours = SphinxFrontEnd().raw(samples.astype(np.float32) / 32768)
    assert ours == pytest.approx(theirs[: len(ours)], abs=0.05)


def test_scores_are_the_tied_mixtures_likelihoods():
    model = load_source("sphinx")
    assert model.weights.sum(axis=-1) == pytest.approx(1, abs=0.15)
    frame = np.random.default_rng(0).normal(0, 10, (1, 39)).astype(np.float32)
    densities = norm.logpdf(frame.reshape(3, 1, 1, 13), model.means, model.variances**0.5).sum(-1)
    expected = logsumexp(densities[:, :, None], b=model.weights, axis=-1).sum(axis=0)
    assert model.scores(frame)[0] == pytest.approx(expected.ravel(), abs=0.01)
    bigram, eng = model.ngram.probability, model.phone_ids["ŋ"]
    assert bigram((eng,), 0) > 10 * bigram((0,), eng)  # English words end in ŋ; none begins so


def test_a_damaged_parameter_file_is_named(tmp_path):
    (tmp_path / "means").write_bytes(b"s3\nendhdr\n\x44\x33\x22\x11\x01")
    with pytest.raises(InputError, match="means: is damaged"):
        read_parameters(tmp_path / "means")


def test_long_and_tiny_recordings_get_whole_lattices(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "_PIECE_SECONDS", 1)
    audio = write_wav(tmp_path / "a.wav", 3)
    spans = [(0.5, None), (0.1, 0.11)]
    utterances = [Utterance(str(a), "a", audio, "s", None, a, b) for a, b in spans]
    decoding.build_lattice_index(load_source("sphinx"), utterances, tmp_path / "index")
    lattices = lattice_index.open_lattice_index(tmp_path / "index").lattices()
    for lattice, seconds in zip(lattices, (2.5, 0.02), strict=True):
        arcs = best_arcs(lattice)
        assert lattice.times[[lattice.starts[arcs[0]], lattice.ends[arcs[-1]]]] == pytest.approx(
            [0, seconds]
        )
