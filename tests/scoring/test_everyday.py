from pathlib import Path

import pytest

from phoneport.formats.corpus import Utterance
from phoneport.formats.keywords.hits import Hit
from phoneport.phones.lexicon import Lexicon
from phoneport.scoring.everyday import everyday_results, everyday_words


def test_a_hit_inside_a_longer_word_is_ignored_and_a_second_one_is_wrong():
    texts = ["wasi mana", "wasipi ari", "wasi wasi", "mana"]
    said = [
        Utterance(str(n), "r", Path(), "s", tuple(text.split()), 10 * n, 10 * n + 5)
        for n, text in enumerate(texts)
    ]
    words = everyday_words(said, Lexicon({}, "letters"))
    assert words == ["wasi", "mana", "wasipi"]
    times = [("wasi", 1, True), ("wasi", 11, True), ("wasi", 3, True), ("wasi", 21, False)]
    hits = [Hit(w, "r", at, at + 1, -rank, None, yes) for rank, (w, at, yes) in enumerate(times)]
    values = {
        row.measure: row.value
        for row in everyday_results(
            hits, said, words, table="", language="", system="", condition=""
        )
    }
    assert values == pytest.approx({"F": 2 / 8, "MAP": (1 + 2 / 3) / 3 / 3, "never found": 2 / 3})
