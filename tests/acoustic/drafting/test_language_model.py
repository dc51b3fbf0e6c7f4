from dataclasses import replace

import numpy as np
import pytest

from phoneport.acoustic.drafting.language_model import chances, estimate, predict, step
from phoneport.phones import writing as writing_module
from phoneport.phones.graphones import align_letters
from phoneport.phones.spelling import nfc
from phoneport.phones.writing import ANY, OTHER_TEXT, TRANSCRIPTS, Vocabulary

SAID = [line.split() for line in ["kan mana", "kan mana kuna", "ari kuna", "ari kuna", "wasi"]]
WORDS = ["kan", "mana", "kuna", "ari", "wasi", "wasikuna", "wsaiknua", "sisa"]


@pytest.fixture(scope="module")
def vocabulary():
    return Vocabulary({word: [tuple(word)] for word in WORDS})


@pytest.fixture(scope="module")
def writing(vocabulary):
    return vocabulary.writing(vocabulary.count(SAID, TRANSCRIPTS))


def test_each_history_has_a_distribution_and_both_ways_to_ask_agree(writing):
    model, units = estimate(writing), len(writing.units)
    for history in np.unique(model.state).tolist():
        found, states = np.zeros(units), np.empty(units, np.int32)
        predict(model, history, 1.0, found, states)
        assert found.min() > 0 and found.sum() == pytest.approx(1, abs=1e-5)
        singly = [step(model, history, unit, units) for unit in range(units)]
        assert np.allclose(singly, np.column_stack([found, states]))


def test_the_word_before_known_parts_and_the_word_list_all_count(vocabulary, writing):
    model = estimate(writing)

    def chance(before, word, source=TRANSCRIPTS):
        pair = vocabulary.count([[before, word]], TRANSCRIPTS)[-1:]
        return chances(model, source, replace(writing, pairs=pair))[0].prod()

    assert chance("kan", "mana") > 2 * chance("ari", "mana")
    assert chance("?", "wasikuna") > 100 * chance("?", "wsaiknua")
    assert chance("?", "sisa", OTHER_TEXT) > 10 * chance("?", "sisa")


def test_rare_pairs_of_a_large_text_still_count_as_words(vocabulary, monkeypatch):
    monkeypatch.setattr(writing_module, "MOST_PAIRS", 2)
    pairs = vocabulary.count(SAID, OTHER_TEXT)
    assert (pairs[:, 1] != ANY).sum() == 2 and pairs[:, 3].sum() == sum(map(len, SAID))


def test_letters_go_with_the_phones_that_they_write():
    lexicon = {
        "chata": "tʃ a t a",
        "tacha": "t a tʃ a",
        "ách": "a tʃ",
        "taxa": "t a k s a",
        "saka": "s a k a",
        "a-------------": "a",
        "媽": "m a",
    }
    aligned = align_letters([(word, said.split()) for word, said in lexicon.items()])
    for (word, said), units in zip(lexicon.items(), aligned, strict=True):
        phones, letters = zip(*units, strict=True)
        assert " ".join(phones) == said and nfc("".join(letters)) == word
    assert [nfc(letters) for _, letters in aligned[2]] == ["á", "ch"]
    assert {letters for _, letters in aligned[3][2:4]} == {"x", ""}
