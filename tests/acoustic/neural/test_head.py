import numpy as np
import pytest

from phoneport.acoustic.neural.head import as_parts, split_tone, tone_design


@pytest.mark.parametrize(
    ("phone", "split"),
    [("ṹ", ("ũ", "\u0301")), ("a˧˥", ("a", "˧˥")), ("aː35", ("aː", "35")), ("r̝̊", ("r̝̊", ""))],
)
def test_tone_is_an_accent_a_tone_letter_or_a_digit(phone, split):
    assert split_tone(phone) == split


def test_an_unheard_vowel_and_tone_learns_from_its_vowel_and_from_its_tone():
    assert tone_design(["<sil>", "a", "ã", "k"]) is None
    design = tone_design(["<sil>", "k", "á", "à", "í", "ì"])
    parts = np.zeros(design.shape[1])
    parts += design[2 * 2] - design[2 * 3]
    _, k, high, low, other_high, other_low = (design @ parts)[::2]
    assert high > other_high > k == 0 > other_low > low


def test_a_head_that_is_already_shared_survives_being_split_into_parts():
    design = tone_design(["<sil>", "k", "á", "à", "í", "ì"])
    parts = np.random.default_rng(0).normal(size=(design.shape[1], 3))
    parts[-len(design) :] = 0
    np.testing.assert_allclose(design @ as_parts(design, design @ parts), design @ parts, atol=0.15)
