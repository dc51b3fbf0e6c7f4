import re
import shutil
import subprocess

import numpy as np
import pytest

from phoneport.errors import InputError
from phoneport.scoring.bootstrap import ratio_interval
from phoneport.scoring.error_rate import count_errors, text_errors


def test_counts_each_kind_of_error():
    counts = count_errors({"a": "abcd", "b": "xy", "c": "pq"}, {"a": "abzde", "b": "y"})
    row = counts.result(table="", language="", system="", condition="")
    assert row.counts == {
        "errors": 5,
        "total": 8,
        "insertions": 1,
        "deletions": 3,
        "substitutions": 1,
    }
    assert row.low < row.value == 62.5 < row.high
    flipped = counts.result(accuracy=True, table="", language="", system="", condition="")
    assert (flipped.value, flipped.low, flipped.high) == (37.5, 100 - row.high, 100 - row.low)


def test_nothing_to_score_is_refused():
    with pytest.raises(InputError, match="no transcribed speech"):
        count_errors({"a": []}, {"a": ["x"]})


@pytest.mark.skipif(not shutil.which("sctk"), reason="needs Debian's sctk")
def test_every_utterance_agrees_with_sclite(tmp_path):
    random = np.random.default_rng(1)
    texts = {
        name: {
            f"s_{n:03}": list(random.choice(list("abcdefg"), random.integers(least, 30)))
            for n in range(500)
        }
        for name, least in (("ref", 1), ("hyp", 0))
    }
    for name, text in texts.items():
        (tmp_path / name).write_text("".join(f"{' '.join(t)} ({k})\n" for k, t in text.items()))
    command = "sctk sclite -r ref trn -h hyp trn -i spu_id -o pralign stdout"
    said = subprocess.check_output(command.split(), cwd=tmp_path, text=True)
    theirs = np.array(re.findall(r"Scores: \(#C #S #D #I\) \d+ (\d+) (\d+) (\d+)", said), int)
    ours = count_errors(texts["ref"], texts["hyp"])
    assert (
        theirs.tolist()
        == np.column_stack([ours.substitutions, ours.deletions, ours.insertions]).tolist()
    )


def test_interval_of_a_proportion_matches_the_normal_approximation():
    low, high = ratio_interval([1] * 120 + [0] * 280, [1] * 400)
    margin = 1.96 * (0.3 * 0.7 / 400) ** 0.5
    assert (low, high) == pytest.approx((0.3 - margin, 0.3 + margin), abs=0.006)


def test_a_missing_space_is_one_character_and_two_words():
    errors = text_errors({"u": ["ari", "<unk>", "kan", "mana"]}, {"u": ["ari", "kanmana"]})
    counts = {measure: (e.errors.sum(), e.lengths.sum()) for measure, e in errors.items()}
    assert counts == {"CER %": (1, 12), "WER %": (2, 3)}
