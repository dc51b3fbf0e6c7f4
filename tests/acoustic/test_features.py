import kaldi_native_fbank as knf
import numpy as np
import pytest
import soundfile

from phoneport.acoustic import spectra
from phoneport.acoustic.features import Features, FrontEnd, extract, splice
from phoneport.acoustic.neural.model import FRONT_END
from phoneport.formats.corpus import Utterance


def voice(rate, seconds=1.0, seed=0):
    time = np.arange(int(rate * seconds)) / rate
    tones = sum(np.sin(2 * np.pi * hertz * time) for hertz in (220, 1330, 2710))
    noise = np.random.default_rng(seed).normal(0, 0.02, len(time))
    return (0.1 * tones * np.sin(9 * time) + noise + 0.05).astype(np.float32)


def oracle(options, computer, samples, rate, bands):
    options.frame_opts.samp_freq, options.frame_opts.dither = rate, 0
    options.mel_opts.num_bins = bands
    online = computer(options)
    online.accept_waveform(rate, (samples * 32768).tolist())
    online.input_finished()
    return np.array([online.get_frame(i) for i in range(online.num_frames_ready)])


@pytest.mark.parametrize(("rate", "bands"), [(8000, 23), (16000, 40), (22050, 30), (44100, 40)])
def test_filterbanks_and_mfcc_match_kaldi(rate, bands):
    samples, options = voice(rate, 3), knf.MfccOptions()
    options.use_energy = False
    ours = spectra.filterbank(samples, rate, bands)
    theirs = oracle(knf.FbankOptions(), knf.OnlineFbank, samples, rate, bands)
    np.testing.assert_allclose(ours, theirs, atol=1e-3)
    theirs = oracle(options, knf.OnlineMfcc, samples, rate, bands)
    np.testing.assert_allclose(spectra.cepstra(ours, 13), theirs, atol=5e-3)


@pytest.mark.parametrize("length", [1, 3, 20])
def test_deltas_are_kaldis_regression_over_repeated_edges(length):
    x = np.random.default_rng(0).normal(size=(length, 3)).astype(np.float32)
    first = np.arange(-2, 3) / 10

    def filtered(taps):
        rows = np.arange(length)[:, None] + np.arange(len(taps)) - len(taps) // 2
        return np.einsum("tkd,k->td", x[rows.clip(0, length - 1)], taps)

    expected = np.hstack([x, filtered(first), filtered(np.convolve(first, first))])
    np.testing.assert_allclose(
        FrontEnd(normalise="none").finish(x, np.ones((3, x.shape[1]))), expected, atol=1e-6
    )


def test_splicing_repeats_the_edges():
    assert splice(np.array([[1], [2], [3]]), 1).tolist() == [[1, 1, 2], [1, 2, 3], [2, 3, 3]]


def test_each_speaker_is_normalised_over_all_their_utterances():
    rng = np.random.default_rng(0)
    raw = [rng.normal(mean, 3, (200, 13)).astype(np.float32) for mean in (5, -40, 9)]
    features = Features(FrontEnd(deltas=0), ["a", "b", "a"], raw)
    for frames in (np.vstack(features[::2]), features[1]):
        np.testing.assert_allclose(frames.mean(axis=0), 0, atol=1e-4)
        np.testing.assert_allclose(frames.std(axis=0), 1, atol=1e-3)
    assert features[0].mean() < -0.3


def test_the_networks_features_ignore_gain_and_added_silence():
    def features(samples):
        return Features(FRONT_END, ["a"], [FRONT_END.raw(samples)])[0]

    samples = voice(16000)
    plain = features(samples)
    np.testing.assert_allclose(features(samples / 4), plain, atol=0.05)
    np.testing.assert_allclose(features(np.pad(samples, (0, 48000)))[: len(plain)], plain, atol=0.3)


def test_any_sample_rate_gives_the_same_frames(tmp_path):
    utterances = []
    for rate in (8000, 44100):
        time = np.arange(rate) / rate
        soundfile.write(path := tmp_path / f"{rate}.wav", np.sin(2 * np.pi * 900 * time) / 2, rate)
        utterances.append(Utterance(str(rate), str(rate), path, "a"))
    low, high = extract(utterances, FrontEnd(cepstra=0, deltas=0, normalise="none"))
    assert low.shape == high.shape == (98, 23)
    np.testing.assert_allclose(low[5:-5, 7:12], high[5:-5, 7:12], atol=0.05)


def test_audio_shorter_than_a_frame_has_no_frames():
    front_end = FrontEnd(splice=2)
    features = Features(front_end, ["a"], [front_end.raw(np.zeros(50, np.float32))])
    assert features[0].shape == (0, front_end.dimension)
