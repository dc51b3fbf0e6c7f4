import numpy as np
import pytest
import soundfile
from handmade import write, write_praat, write_wav

from phoneport.errors import InputError
from phoneport.formats.audio.samples import read_samples
from phoneport.formats.corpora.reader import read_corpus
from phoneport.formats.kaldi.data_dir import write_kaldi_dir


def write_dialogue(folder, ana=(0, 2), ben=(1.5, 4), leak=0.2):
    """Ben is on the left and Ana on the right, and each is heard faintly on the other side."""
    voices = np.zeros((2, 32000))
    for voice, (start, end) in zip(voices, (ben, ana), strict=True):
        span = voice[int(8000 * start) : int(8000 * end)]
        span[:] = np.random.default_rng(len(span)).normal(0, 0.1, len(span))
    soundfile.write(folder / "a.wav", (voices + leak * voices[::-1]).T, 8000)
    tiers = {"tx@Ana": [(*ana, "ano ne")], "tx@Ben": [(*ben, "ne ano")]}
    write_praat(folder / "a.TextGrid", tiers, 4)
    return voices


def channels(path, **options):
    return {u.own_speaker: u.channel for u in read_corpus(path, **options).utterances}


@pytest.mark.parametrize("ana", [(0, 2), (2, 2.5)], ids=["in turn", "never alone"])
def test_speakers_are_heard_on_their_own_channels(tmp_path, ana):
    voices = write_dialogue(tmp_path, ana)
    if ana[0]:  # Ana talks while Ben draws breath.
        voices[0, 16000:20000] = 0
        soundfile.write(tmp_path / "a.wav", voices.T, 8000)
    assert channels(tmp_path) == {"Ana": 1, "Ben": 0}
    assert channels(tmp_path, speakers=["Ana"]) == {"Ana": 1}
    assert channels(tmp_path, channel="mix") == {"Ana": None, "Ben": None}


def test_speakers_who_share_the_microphones_stay_mixed_in_silence(tmp_path, caplog):
    write_dialogue(tmp_path, leak=0.8)
    assert channels(tmp_path) == {"Ana": None, "Ben": None}
    assert "channel" not in caplog.text


def test_recordings_without_turns_draw_a_hint_and_can_be_heard_on_each_channel(tmp_path, caplog):
    voices = write_dialogue(tmp_path, leak=0)
    assert channels(tmp_path, transcripts=False) == {"a": None}
    assert "--channel each" in caplog.text
    parts = read_corpus(tmp_path, transcripts=False, channel="each").utterances
    assert [(u.id, u.recording) for u in parts] == [("a-ch1", "a"), ("a-ch2", "a")]
    assert np.stack([read_samples(u, 8000) for u in parts]) == pytest.approx(voices, abs=1e-4)


@pytest.mark.parametrize(
    ("choice", "ana", "ben"), [(1, 0, 0), ("Right", 1, 1), ("ana=1, Ben=2", 0, 1)]
)
def test_channels_can_be_named(tmp_path, choice, ana, ben):
    write_dialogue(tmp_path)
    assert channels(tmp_path, channel=choice) == {"Ana": ana, "Ben": ben}


def test_whole_channels_take_their_speakers_names(tmp_path):
    write_dialogue(tmp_path)
    whole = read_corpus(tmp_path, transcripts=False, channel="Ana=2,Ben=1").utterances
    assert [(u.speaker, u.channel, u.end) for u in whole] == [("Ben", 0, None), ("Ana", 1, None)]


def test_a_channel_that_is_not_there_is_named(tmp_path):
    write_dialogue(tmp_path)
    write_wav(tmp_path / "mono.wav")
    [problem] = read_corpus(tmp_path, channel=2).problems
    assert (problem.kind, problem.path.name) == ("missing channel", "mono.wav")
    for choice, said in ((0, "no channel '0'.*from 1"), ("Eve=1", "no speaker 'Eve'")):
        with pytest.raises(InputError, match=said):
            read_corpus(tmp_path, channel=choice)


def test_segments_count_channels_from_0_and_lists_from_1(tmp_path):
    write_dialogue(tmp_path)
    rows = "file,speaker,channel,text,start,end\na.wav,Ana,2,ano,0,2\na.wav,Ben,left,ne,2,4\n"
    listed = read_corpus(write(tmp_path / "list.csv", rows)).utterances
    write_kaldi_dir(tmp_path / "data", listed)
    assert (tmp_path / "data/segments").read_text().split()[4::5] == ["1", "0"]
    assert channels(tmp_path / "data", channel=1) == {"Ana": 1, "Ben": 0}
