import tracemalloc
from itertools import pairwise

import numpy as np
import pytest
import soundfile
from handmade import encode, sweep, write_wav

from phoneport.errors import InputError
from phoneport.formats.audio import ffmpeg
from phoneport.formats.audio.pauses import split_at_pauses
from phoneport.formats.audio.samples import audio_info, duration, read_samples
from phoneport.formats.corpus import Utterance


def stretch(path, start=0.0, end=None):
    return Utterance("u", "r", path, "s", None, start, end)


def error(found, expected):
    return float(np.sqrt(np.mean((found - expected) ** 2)))


@pytest.mark.parametrize(
    ("name", "format", "subtype", "rate"),
    [
        ("a.wav", "WAV", "PCM_U8", 8000),
        ("a.WAV", "WAV", "PCM_16", 11025),
        ("a.wav", "WAVEX", "PCM_24", 96000),
        ("a.wav", "WAV", "PCM_32", 48000),
        ("a.wav", "WAV", "FLOAT", 44100),
        ("a.wav", "WAV", "ULAW", 8000),
        ("a.flac", "FLAC", "PCM_24", 22050),
        ("a.ogg", "OGG", "VORBIS", 32000),
        ("a.opus", "OGG", "OPUS", 48000),
        ("a.sph", "NIST", "PCM_16", 16000),
        ("a.MP3", "MP3", "MPEG_LAYER_III", 44100),
        ("really an mp3.wav", "MP3", "MPEG_LAYER_III", 16000),
    ],
)
def test_every_format_gives_the_same_sound(tmp_path, name, format, subtype, rate):
    tone = sweep(2, rate)
    stereo = np.stack([1.5 * tone, 0.5 * tone], axis=1)
    soundfile.write(tmp_path / name, stereo, rate, subtype, format=format)
    samples = read_samples(stretch(tmp_path / name), 8000)
    assert samples.dtype == np.float32
    assert error(samples, sweep(2, 8000)) < 0.02


@pytest.mark.parametrize(
    ("name", "codec", "rate", "options"),
    [
        ("a.m4a", "aac", 22050, None),
        ("a.mp3", None, 22050, None),
        ("no length header.mp3", "libmp3lame", 16000, {"write_xing": "0"}),
        ("a.ogg", "libopus", 48000, None),
        ("a.flac", "flac", 11025, None),
        ("vorbis.ogg", None, 22050, None),
    ],
)
def test_pieces_in_any_order_join_into_the_whole(tmp_path, name, codec, rate, options):
    path, tone = tmp_path / name, sweep(12, rate)
    if codec:
        encode(path, tone[None], rate, codec, options=options)
    else:
        soundfile.write(path, tone, rate)
    whole = read_samples(stretch(path), 8000)
    if not options:  # without the header, nothing records the encoder's delay
        assert error(whole[:96000], sweep(12, 8000)) < 0.02
    assert len(whole) == pytest.approx(96000, abs=1000)
    spans = list(pairwise([0, 0.02, 1.5, 3.333, 7.02, 11.5, 11.9, None]))
    pieces = {span: read_samples(stretch(path, *span), 8000) for span in spans[::-2] + spans}
    # One sample of shift would be an error of 0.2.
    assert error(np.concatenate([pieces[span] for span in spans]), whole) < 0.005


def test_pieces_of_an_mp3_share_one_decoder(tmp_path, monkeypatch):
    path = encode(tmp_path / "a.mp3", sweep(30, 8000)[None], 8000, "libmp3lame")
    read_samples(stretch(path, 0, 2), 8000)
    monkeypatch.setattr(ffmpeg.av, "open", None)
    assert sum(len(read_samples(stretch(path, t, t + 2), 8000)) for t in range(2, 30, 2)) == 224000


def test_headerless_telephone_audio(tmp_path):
    path = encode(tmp_path / "a.g722", sweep(3, 16000)[None], 16000, "g722", "g722")
    assert (audio_info(path).rate, duration(stretch(path))) == (16000, 3)
    delay = 22
    assert error(read_samples(stretch(path), 16000)[delay:], sweep(3, 16000)[:-delay]) < 0.02
    soundfile.write(tmp_path / "a.gsm", sweep(3, 8000), 8000, "GSM610", format="RAW")
    assert (
        error(read_samples(stretch(tmp_path / "a.gsm", 2, 3), 8000), sweep(3, 8000)[16000:]) < 0.1
    )


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.ogg", "a.mp3"])
def test_a_file_that_was_cut_short_is_read_as_far_as_it_goes(tmp_path, name):
    path, tone = tmp_path / name, sweep(30, 8000)
    soundfile.write(path, tone, 8000)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    samples = read_samples(stretch(path), 8000)
    assert 10 < len(samples) / 8000 == duration(stretch(path)) < 25
    assert error(samples[:80000], tone[:80000]) < 0.02


def test_a_changed_file_is_measured_again(tmp_path):
    assert duration(stretch(write_wav(tmp_path / "a.wav", 1))) == 1
    assert duration(stretch(write_wav(tmp_path / "a.wav", 2))) == 2


def test_samples_that_are_not_numbers_become_silence(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.array([0.5, np.nan, np.inf]), 8000, "FLOAT")
    assert read_samples(stretch(tmp_path / "a.wav"), 8000).tolist() == [0.5, 0, 0]


def test_a_playlist_is_not_followed(tmp_path):
    write_wav(tmp_path / "other.wav")
    (tmp_path / "a.m4a").write_text("ffconcat version 1.0\nfile other.wav\n")
    with pytest.raises(InputError, match=r"a\.m4a: cannot be read as audio"):
        audio_info(tmp_path / "a.m4a")


def test_cuts_fall_in_pauses_on_a_20_ms_grid(tmp_path):
    samples = np.random.default_rng(0).normal(0, 0.1, 8000 * 40)
    pauses = [8.1, 15.5, 24.0, 32.3]
    for middle in pauses:
        samples[int(8000 * (middle - 0.2)) : int(8000 * (middle + 0.2))] *= 0.01
    soundfile.write(tmp_path / "a.wav", samples, 8000)
    pieces = split_at_pauses(stretch(tmp_path / "a.wav", 0.507), 10)
    assert [piece.end for piece in pieces[:-1]] == pytest.approx(pauses, abs=0.1)
    assert all(a.end == b.start for a, b in pairwise(pieces))
    assert (pieces[0].start, pieces[-1].end) == (0.507, None)
    steps = np.array([piece.start - 0.507 for piece in pieces]) * 50
    assert steps == pytest.approx(steps.round())
    assert len({piece.id for piece in pieces}) == 5


def test_splitting_an_hour_of_silence_holds_little_of_it(tmp_path):
    with soundfile.SoundFile(tmp_path / "a.flac", "w", 8000, 1) as file:
        for _ in range(60):
            file.write(np.zeros(8000 * 60, np.int16))
    tracemalloc.start()
    pieces = split_at_pauses(stretch(tmp_path / "a.flac"), 30)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3_000_000
    assert all(3 < duration(piece) <= 30 for piece in pieces)
    assert sum(map(duration, pieces)) == pytest.approx(3600)
