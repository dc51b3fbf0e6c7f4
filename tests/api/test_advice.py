import logging

import numpy as np
import pytest
import soundfile

from phoneport.api.advice import recommend_encoder
from phoneport.formats.corpus import Corpus, Utterance


@pytest.mark.parametrize(
    ("voices", "other_minutes", "advised"), [(1, 11, True), (1, 2, False), (6, 11, False)]
)
def test_the_encoder_is_recommended_for_few_voices_beside_much_audio(
    tmp_path, caplog, voices, other_minutes, advised
):
    for name, minutes in (("a", 1), ("b", other_minutes)):
        soundfile.write(tmp_path / f"{name}.wav", np.zeros(4000 * 60 * minutes, np.int16), 4000)
    said = [
        Utterance(f"a{n}", "a", tmp_path / "a.wav", f"s{n % voices}", ("la",), 5 * n, 5 * n + 4)
        for n in range(12)
    ]
    other = Utterance("b", "b", tmp_path / "b.wav", "b").problem("no transcript", "has none")
    with caplog.at_level(logging.INFO, "phoneport"):
        recommend_encoder(Corpus(tmp_path, tuple(said), (other,)))
    assert ("--encoder whisper-base" in caplog.text) == advised
