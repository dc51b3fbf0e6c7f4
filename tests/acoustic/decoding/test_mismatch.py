from dataclasses import replace

import numpy as np
import pytest
from point_language import language

from phoneport.acoustic.decoding import mismatch
from phoneport.acoustic.decoding.rescoring import rescore
from phoneport.acoustic.features import Features
from phoneport.acoustic.gmm.monophones import train_mono

WORDS = ["masima", "simiza", "zamasi", "izamis"]


@pytest.fixture(scope="module")
def model():
    return train_mono(language(WORDS, 0)[0])


def with_frames(example, frames):
    return replace(example, store=Features(example.store.front_end, ["one"], [frames]), row=0)


@pytest.mark.parametrize(("shift", "frames_at_once"), [(0, 10**6), (1.5, 10**6), (0, 2000)])
def test_only_the_wrong_transcripts_are_rejected_also_in_a_strange_voice(
    model, monkeypatch, shift, frames_at_once
):
    monkeypatch.setattr(mismatch, "_FRAMES_AT_ONCE", frames_at_once)
    examples = list(language(WORDS, 1, shift)[0].examples)
    for row in (3, 30):
        examples[row] = replace(examples[row], transcript=[[tuple("aiaimzmzszaiaimzm")]])
    assert mismatch.mismatched(model, examples) == ["u3", "u30"]


def test_silence_is_rejected_and_audio_that_is_too_short_is_not_judged(model):
    first, second = language(WORDS, 1, count=2)[0].examples
    silent = with_frames(first, np.full((200, 3), 9, np.float32))
    short = with_frames(second, second.features[:5])
    assert mismatch.judge(model, [silent, short]) == [None, short]
    assert mismatch.judge(model, [first]) == [first]
    assert mismatch.misfit(model, first) < 0.3 and mismatch.misfit(model, silent) == np.inf


def test_a_transcript_that_leaves_out_a_second_take_is_kept_with_unknown_ends(model):
    first, *others = language(WORDS, 1, count=10)[0].examples
    longer = with_frames(first, np.vstack([first.features, *(e.features for e in others[:2])]))
    kept, *rest = mismatch.judge(model, [longer, *others])
    assert kept.utterance.words == ("<unk>", *first.utterance.words, "<unk>")
    assert kept.transcript == [[()], *first.transcript, [()]] and rest == others


def test_rescoring_learns_from_the_other_stretches_only():
    random = np.random.default_rng(0)
    states = [random.integers(3, size=2000) for _ in range(5)]
    # The model takes each state for the next.
    scores = [random.normal(4 * np.eye(3)[(own + 1) % 3]) for own in states]
    assert (rescore(scores, states, np.eye(3))[0].argmax(axis=1) == states[0]).mean() > 0.95
    alone = rescore(scores[:1], states[:1], np.eye(3))[0]
    assert (alone.argmax(axis=1) == states[0]).mean() < 0.05
