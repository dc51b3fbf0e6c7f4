import numpy as np
import pytest

from phoneport.acoustic import pitch

RATE = 16000


def voice(hertz, first_harmonic=1):
    phase = 2 * np.pi * np.cumsum(hertz) / RATE
    return sum(np.sin(k * phase) / k for k in range(first_harmonic, 12)).astype(np.float32)


@pytest.mark.parametrize(("start", "end", "first"), [(80, 120, 1), (380, 220, 1), (110, 150, 3)])
def test_a_glide_is_followed_even_without_its_fundamental(start, end, first):
    hertz = np.geomspace(start, end, RATE)
    found = pitch.track(voice(hertz, first), RATE, 98)[3:-3]
    np.testing.assert_allclose(np.exp(found[:, 0]), hertz[200::160][3:95], rtol=0.02)
    assert found[:, 1].mean() > 0.8


def test_noise_and_silence_are_unvoiced():
    noise = np.random.default_rng(0).normal(0, 0.1, RATE)
    assert pitch.track(noise, RATE, 98)[:, 1].mean() < 0.05
    assert not pitch.tone_features(pitch.track(0 * noise, RATE, 98), 5.0).any()


def test_a_tone_looks_the_same_in_a_low_and_a_high_voice():
    low, high = (
        pitch.tone_features(pitch.track(voice(np.geomspace(h, 1.4 * h, RATE)), RATE, 98), np.log(h))
        for h in (100, 210)
    )
    assert np.abs(low - high).mean() < 0.15 < low[:, 3].mean()
    assert low[20, 2] < 0 < low[80, 2]
