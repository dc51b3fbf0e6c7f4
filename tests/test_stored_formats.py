"""What format version 1 stored must open in every later release. Never regenerate the fixtures.

They were made from the synthetic tone language, with "takimus" at 0.98 to 1.79 s of `tones.wav`.
"""

from pathlib import Path

import numpy as np
import pytest

import phoneport
from phoneport.acoustic.storage import load_model
from phoneport.formats.keywords.marks import Mark, read_marks

STORED = Path(__file__).parent / "fixtures/format-1"


@pytest.mark.parametrize(
    ("kind", "shape", "mean"),
    [("mono", (20, 27), -1045.79), ("tri", (20, 30), -288.393), ("neural", (10, 18), 0.31542)],
)
def test_models_score_as_they_did(kind, shape, mean):
    model = load_model(STORED / kind)
    frames = np.sin(np.arange(20 * model.front_end.dimension, dtype=np.float32)).reshape(20, -1)
    scores = model.scores(frames)
    assert (model.kind, scores.shape) == (kind, shape)
    assert scores.mean() == pytest.approx(mean, rel=1e-3)
    assert model.lexicon.pronounce("kisu") == (("k", "i", "s", "u"),)


@pytest.mark.parametrize(("index", "mappings"), [("index", []), ("lattices", [STORED / "mapping"])])
def test_indexes_still_find_their_keyword(index, mappings):
    hit = phoneport.open_index(STORED / index, mappings=mappings).search("takimus")[0]
    assert hit.recording == "tones"
    assert (hit.start, hit.end) == pytest.approx((0.98, 1.79), abs=0.05)


def test_marks_are_read_whole():
    expected = Mark("takimus", "tones", "tones.wav", 1.0, 1.8, 2.5, right=True)
    assert read_marks(STORED / "index.marks.json") == [expected]
