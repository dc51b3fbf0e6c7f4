import struct
from fractions import Fraction

import av
import numpy as np
import pytest
import soundfile
from handmade import encode, sweep, write_wav

from phoneport.formats.audio.samples import audio_info, read_samples
from phoneport.formats.corpora.reader import read_corpus
from phoneport.formats.corpus import Utterance

RATE = 48000


def heard(path, start=0.0, end=None, channel=None):
    return read_samples(Utterance("u", "r", path, "s", None, start, end, channel=channel), 8000)


def beep(at, seconds=4):
    samples = np.zeros(seconds * RATE, np.float32)
    samples[round(at * RATE) :][: RATE // 2] = sweep(0.5, RATE)
    return samples


def onset(samples):
    return np.flatnonzero(abs(samples) > 0.2)[0] / 8000


def write_film(path, container, codec, tracks, picture="mpeg4", delay=0):
    with av.open(str(path), "w", format=container) as out:
        video = out.add_stream(picture, rate=25, width=32, height=32)
        streams = [out.add_stream(codec, rate=RATE, layout="mono") for _ in tracks]
        packets = []
        for number in range(25 * (delay + len(tracks[0]) // RATE)):
            frame = av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8), "rgb24")
            frame.pts, frame.time_base = number, Fraction(1, 25)
            packets += video.encode(frame)
        packets += video.encode(None)
        for stream, samples in zip(streams, tracks, strict=True):
            for first in range(0, len(samples), 1920):
                frame = av.AudioFrame.from_ndarray(samples[None, first:][:, :1920], "flt", "mono")
                frame.sample_rate, frame.time_base = RATE, Fraction(1, RATE)
                frame.pts = delay * RATE + first
                packets += stream.encode(frame)
            packets += stream.encode(None)
        out.mux(sorted(packets, key=lambda packet: packet.dts * packet.time_base))
    return path


@pytest.mark.parametrize(
    ("name", "container", "codec", "picture", "delay"),
    [
        ("a.mp4", "mp4", "aac", "mpeg4", 2),
        ("a.mkv", "matroska", "aac", "mpeg4", 2),
        ("a.MTS", "mpegts", "ac3", "mpeg2video", 2),
        ("a.mpg", "mpeg", "mp2", "mpeg2video", 1),
        ("a.avi", "avi", "pcm_s16le", "mpeg4", 0),
        ("a.wmv", "asf", "pcm_s16le", "wmv2", 1),
        ("a.unheard-of", "mov", "pcm_s16le", "mpeg4", 1),
    ],
)
def test_a_film_is_found_and_its_times_count_from_the_first_picture(
    tmp_path, name, container, codec, picture, delay
):
    write_film(tmp_path / name, container, codec, [beep(3)], picture, delay)
    [utterance] = read_corpus(tmp_path).utterances
    assert audio_info(utterance.audio).seconds == pytest.approx(4 + delay, abs=0.06)
    assert onset(heard(utterance.audio)) == pytest.approx(3 + delay, abs=0.03)
    assert onset(heard(utterance.audio, 2.5 + delay)) == pytest.approx(0.5, abs=0.03)


def test_further_sound_tracks_are_named_and_count_as_channels(tmp_path, caplog):
    path = write_film(tmp_path / "a.mov", "mov", "pcm_s16le", [beep(1), beep(2)])
    read_corpus(path)
    assert "only the first of several sound tracks" in caplog.text
    found = [onset(heard(path, channel=channel)) for channel in (None, 0, 1)]
    assert found == pytest.approx([1, 1, 2], abs=0.01)


def test_a_tag_that_is_not_utf_8_does_no_harm(tmp_path):
    soundfile.write(path := tmp_path / "a.mp3", sweep(1, 8000), 8000)
    frame = b"TIT2" + struct.pack(">IH", 5, 0) + b"\x03k\xf9\xf2 "
    path.write_bytes(b"ID3\x04\0\0" + struct.pack(">I", len(frame)) + frame + path.read_bytes())
    assert len(heard(path)) == 8000


@pytest.mark.parametrize("stated", [0, 4000, 0x7FFFFFFF, 0xFFFFFFFF])
@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24", "FLOAT"])
def test_a_wav_whose_header_was_never_closed(tmp_path, stated, subtype):
    soundfile.write(path := tmp_path / "a.wav", sweep(3, 8000), 8000, subtype)
    data = bytearray(path.read_bytes())
    at = data.index(b"data") + 4
    struct.pack_into("<I", data, 4, min(at - 4 + stated, 0xFFFFFFFF))
    struct.pack_into("<I", data, at, stated)
    path.write_bytes(data)
    assert heard(path) == pytest.approx(sweep(3, 8000), abs=1e-4)
    assert heard(path, 2) == pytest.approx(sweep(3, 8000)[16000:], abs=1e-4)


def test_what_is_left_of_an_earlier_take_is_not_read(tmp_path):
    earlier = write_wav(tmp_path / "earlier.wav", 7).read_bytes()
    retake = write_wav(path := tmp_path / "a.wav", 4).read_bytes()
    path.write_bytes(retake + earlier[len(retake) :])
    assert audio_info(path).seconds == 4


def test_an_rf64_whose_header_was_never_closed(tmp_path):
    soundfile.write(path := tmp_path / "a.wav", sweep(3, 8000), 8000, format="RF64")
    data = path.read_bytes()
    path.write_bytes(data[:20] + bytes(24) + data[44:])
    assert heard(path) == pytest.approx(sweep(3, 8000), abs=1e-4)


def test_a_tag_after_the_samples_is_not_sound(tmp_path):
    path = write_wav(tmp_path / "a.wav")
    path.write_bytes(path.read_bytes() + b"LIST" + struct.pack("<I", 9000) + bytes(9000))
    assert audio_info(path).seconds == 1


@pytest.mark.parametrize("name", ["a.wav", "a.m4a"])
def test_channels_that_cancel_are_heard(tmp_path, name):
    tone = sweep(2, 8000)
    encode(tmp_path / name, np.stack([tone, -tone]), 8000, "aac" if "m4a" in name else "pcm_s16le")
    assert np.std(heard(tmp_path / name)[:16000] - tone) < 0.03
