"""Word lists, grammars and ARPA models: reading them, and decoding with them."""

import gzip
import math
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from handmade import seeded
from hypothesis import given
from hypothesis import strategies as st
from planted import say, sounds, true_model

from phoneport.acoustic.decoding.word_graph import ngram_network
from phoneport.acoustic.decoding.words import WordDecoder, repeated
from phoneport.acoustic.gmm.triphones import TriphoneModel
from phoneport.errors import InputError
from phoneport.formats.corpus import Utterance
from phoneport.formats.recognisers.arpa import read_arpa
from phoneport.formats.recognisers.grammar import (
    END,
    START,
    WordNetwork,
    phrase_network,
    read_grammar,
    read_word_list,
)
from phoneport.phones.lexicon import Lexicon

ARPA = """\
Beginning of data mark: \\data\\

\\data\\
ngram 1=7
ngram 2=3
ngram 3=1

\\1-grams:
-99\t<s>\t-0.25
-1\t</s>
-1\t<unk>
-0.5\tpa\t-0.125
-0.75\ttu
-1.5\ttoo
-1\tki\t-0.5

\\2-grams:
-0.25\t<s> pa\t-0.0625
-0.5\tpa tu
-0.125\tki too

\\3-grams:
-0.1\t<s> pa ki

\\end\\
"""
MEANS = sounds("aiuptk")
ENTRIES = {"".join(word): (word,) for word in product("ptk", "aiu")} | {"too": (("t", "u"),)}
MODEL = replace(true_model(MEANS), lexicon=Lexicon(ENTRIES))


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    def write(content):
        path = tmp_path_factory.getbasetemp() / "words file"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


def sentences(network, longest=4):
    """The best log probability of each sentence, by trying every path."""
    best, waiting = {}, [(START, (), 0.0)]
    while waiting:
        node, words, score = waiting.pop()
        if node == END:
            best[" ".join(words)] = max(score, best.get(" ".join(words), -math.inf))
        for source, target, word, step in network.arcs:
            if source == node and len(words) + bool(word) <= longest:
                waiting.append((target, (*words, word) if word else words, score + step))
    return best


def heard(network, phones, model=MODEL):
    decoder = WordDecoder(model, network)
    return " ".join(
        decoder.words(decoder(model.scores(say(phones, MEANS, np.random.default_rng(0)))))
    )


def test_a_grammar_allows_what_it_says(written):
    grammar = read_grammar(written("# calls\n(pa | tu [ki]) ku\n\n[ka(ti|pi)]pu | ta\n"))
    assert set(sentences(grammar)) == {
        "pa ku",
        "tu ku",
        "tu ki ku",
        "pu",
        "ka ti pu",
        "ka pi pu",
        "ta",
    }


def _joined(pairs, pattern, combine):
    return pairs.map(lambda p: (pattern.format(p[0][0], p[1][0]), combine(p[0][1], p[1][1])))


GRAMMARS = st.recursive(
    st.sampled_from("aěß").map(lambda word: (word, {word})),
    lambda inner: (
        _joined(st.tuples(inner, inner), "({}|{})", set.union)
        | _joined(
            st.tuples(inner, inner),
            "{} {}",
            lambda a, b: {f"{x} {y}".strip() for x in a for y in b},
        )
        | inner.map(lambda part: (f"[{part[0]}]", part[1] | {""}))
    ),
    max_leaves=6,
)


@seeded
@given(GRAMMARS)
def test_any_grammar_has_the_language_that_it_was_built_from(written, grammar):
    assert set(sentences(read_grammar(written(grammar[0])), 20)) == grammar[1]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("(pa", "')' is missing"),
        ("pa]", "closes no"),
        ("[pa)", "']' is missing"),
        ("(pa|)", "empty"),
    ],
)
def test_a_bad_grammar_names_its_line(written, line, cause):
    with pytest.raises(InputError) as caught:
        read_grammar(written(f"tu\n{line}\n"))
    assert (caught.value.line, cause in caught.value.cause) == (2, True)


@pytest.mark.parametrize(
    "encode",
    [
        str.encode,
        lambda s: gzip.compress(s.encode()),
        lambda s: s.replace("\n", "\r\n").encode("utf-16"),
    ],
)
def test_an_arpa_model_gives_sentences_their_backed_off_probabilities(written, encode):
    scores = sentences(ngram_network(read_arpa(written(encode(ARPA)))), 2)
    expected = {
        "": -0.25 - 1,
        "pa ki": -0.25 - 0.1 - 0.5 - 1,
        "pa tu": -0.25 - 0.0625 - 0.5 - 1,
        "ki too": -0.25 - 1 - 0.125 - 1,
    }
    assert {s: scores[s] / math.log(10) for s in expected} == pytest.approx(expected)
    assert not any("<" in sentence for sentence in scores)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("\\end\\", "", "truncated"),
        ("\n\\data\\", "", "not an ARPA"),
        ("2=3", "2=4", "announces 4 2-grams and holds 3"),
        ("2=3", "2=999999999999", "more than"),
        ("-0.5\tpa tu", "x\tpa tu", "line 19"),
        ("-0.5\tpa tu", "0.5\tpa tu", "positive"),
        ("-0.5\tpa tu", "-0.5\tpa", "line 19"),
    ],
)
def test_a_bad_arpa_model_is_refused(written, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read_arpa(written(ARPA.replace(old, new)))


@seeded
@given(
    st.dictionaries(
        st.lists(st.sampled_from("aěß"), min_size=1, max_size=3).map(tuple),
        st.tuples(st.floats(-9, 0), st.floats(-2, 2)),
    )
)
def test_arpa_round_trip(written, grams):
    grams = grams | {("a",): (-1, 0)}
    orders = {n: [gram for gram in grams if len(gram) == n] for n in (1, 2, 3)}
    lines = ["\\data\\", *(f"ngram {n}={len(own)}" for n, own in orders.items())]
    for n, own in orders.items():
        lines += [f"\\{n}-grams:", *(f"{grams[g][0]} {' '.join(g)} {grams[g][1]}" for g in own)]
    found = read_arpa(written("\n".join([*lines, "\\end\\"])))
    assert found == {gram: (p * math.log(10), b * math.log(10)) for gram, (p, b) in grams.items()}


@seeded
@given(st.integers(0, len(ARPA)), st.integers(0, 9), st.text("\\-1 e\n()[]|=", max_size=5))
def test_damaged_files_raise_nothing_but_input_errors(written, at, lost, added):
    path = written(ARPA[:at] + added + ARPA[at + lost :])
    for read in (lambda p: ngram_network(read_arpa(p)), read_grammar, read_word_list):
        with suppress(InputError):
            assert read(path).arcs


@pytest.mark.parametrize("model", [MODEL, TriphoneModel.from_monophones(MODEL)])
def test_each_kind_of_network_decodes(written, model):
    assert heard(read_word_list(written("pa\nKi\ntu\n")), "papakitu", model) == "pa pa Ki tu"
    grammar = read_grammar(written("pa [ki] tu\nku ka\n"))
    assert heard(grammar, "patu", model) == "pa tu"
    assert heard(grammar, "kuki", model) == "ku ka"
    assert heard(repeated(grammar), ["k", "u", "k", "a", "<sil>", *"patu"], model) == "ku ka pa tu"
    ngram = ngram_network(read_arpa(written(ARPA)))
    assert heard(ngram, "patu", model) == "pa tu"
    assert heard(ngram, "kitu", model) == "ki too"


def test_a_prefix_tree_keeps_each_words_own_score():
    random = np.random.default_rng(0)
    words = ["".join(word) for size in (1, 2, 3) for word in product("aitk", repeat=size)]
    lexicon = Lexicon({word: (tuple(word),) for word in words})
    scores = dict(zip(words, random.uniform(-3, 0, len(words)), strict=True))
    network = WordNetwork(arcs=[(START, END, word, score) for word, score in scores.items()])
    decoder = WordDecoder(MODEL, network, lexicon, lm_weight=2)
    assert len(decoder.graph.unit_phones) < sum(map(len, words)) / 2
    for word in ("a", "ta", "tak", "kit"):
        frames = MODEL.scores(say(word, MEANS, random))
        alone = WordDecoder(MODEL, phrase_network([[word]]), lexicon)(frames)
        assert decoder.words(decoder(frames)) == [word]
        assert decoder(frames).score == pytest.approx(alone.score + 2 * scores[word], abs=1e-3)


def test_word_times_leave_out_pauses():
    frames = np.concatenate(
        [np.repeat(MEANS[p], 10, axis=0) for p in ("p", "a", "<sil>", "k", "i")]
    )
    decoder = WordDecoder(MODEL, phrase_network([["pa", "ki"]]))
    path = decoder(MODEL.scores(frames.astype(np.float32)))
    spans = decoder.spans(Utterance("u", "r", Path("none"), "s", start=10), path)
    assert [span.text for span in spans] == ["pa", "ki"]
    times = [time for span in spans for time in (span.start, span.end)]
    assert times == pytest.approx([10, 10.6, 10.9, 11.5], abs=0.011)


def test_an_unknown_word_stops_a_list_but_only_leaves_an_ngram(written, caplog):
    with pytest.raises(InputError, match="line 2: no pronunciation for 'xyz'"):
        WordDecoder(MODEL, read_word_list(written("pa\nxyz\n")))
    assert heard(ngram_network(read_arpa(written(ARPA.replace("too", "xyz")))), "kitu") == "ki tu"
    assert "xyz" in caplog.text
