import numpy as np
import pytest

from phoneport.acoustic.neural.tone import shared_design, split_tone, tone_only_design


@pytest.mark.parametrize(
    ("phone", "split"),
    [("ṹ", ("ũ", "\u0301")), ("a˧˥", ("a", "˧˥")), ("aː35", ("aː", "35")), ("č", ("č", ""))],
)
def test_tone_is_an_accent_a_tone_letter_or_a_digit(phone, split):
    assert split_tone(phone) == split


def test_an_unheard_vowel_and_tone_learns_from_its_vowel_and_from_its_tone():
    assert shared_design(["<sil>", "a", "ã", "k"]) is None
    design = shared_design(["<sil>", "k", "á", "à", "í", "ì"])
    parts = np.zeros(design.shape[1])
    parts += design[2 * 2] - design[2 * 3]
    _, k, high, low, other_high, other_low = (design @ parts)[::2]
    assert high > other_high > k == 0 > other_low > low


def test_the_network_on_pitch_tells_only_tones_apart():
    phones = ["<sil>", "k", "s", "á", "í", "ń", "à", "a", "i"]
    assert tone_only_design(phones).sum(axis=1).tolist() == [1] * 18
    silence, k, s, *high, low, a, i = tone_only_design(phones)[::2].argmax(axis=1)
    assert (k, a, len({*high})) == (s, i, 1) and len({silence, k, *high, low, a}) == 5
