from pathlib import Path, PureWindowsPath
from xml.etree import ElementTree

import pytest
from handmade import encode, sweep, write, write_wav

from phoneport.formats.annotations import links
from phoneport.formats.annotations.links import Link, path_to_url, url_to_path
from phoneport.formats.annotations.tiers import Interval, Tier
from phoneport.formats.annotations.writer import AnnotationWriter
from phoneport.formats.corpora.reader import read_corpus


def media(name, origin=0, mime="audio/x-wav", folder="file:///C:/Field/", more=""):
    urls = f'MEDIA_URL="{folder}{name}" RELATIVE_MEDIA_URL="./{name}"'
    return f'<MEDIA_DESCRIPTOR {urls} MIME_TYPE="{mime}" TIME_ORIGIN="{origin}" {more}/>'


def write_linked(path, *descriptors):
    slots = "".join(f'<TIME_SLOT TIME_SLOT_ID="ts{n}" TIME_VALUE="{n}000"/>' for n in (0, 1))
    label = '<ALIGNABLE_ANNOTATION ANNOTATION_ID="a1" TIME_SLOT_REF1="ts0" TIME_SLOT_REF2="ts1">'
    label += "<ANNOTATION_VALUE>ano</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION>"
    body = f"<HEADER>{''.join(descriptors)}</HEADER><TIME_ORDER>{slots}</TIME_ORDER>"
    body += f'<TIER TIER_ID="tx"><ANNOTATION>{label}</ANNOTATION></TIER>'
    return write(path, f"<ANNOTATION_DOCUMENT>{body}</ANNOTATION_DOCUMENT>")


def written(audio, out):
    writer = AnnotationWriter(out, "eaf", {"a": audio})
    [path] = writer.write({"a": [Tier("hits", (Interval(2.5, 3, "new"),))]})
    return ElementTree.parse(path).getroot()


def described(root, *keys):
    return [tuple(map(link.get, keys)) for link in root.iter("MEDIA_DESCRIPTOR")]


FILM = media("story.mp4", 500, "video/mp4")


@pytest.mark.parametrize(
    ("audio", "document", "descriptors"),
    [
        ("story.flac", "story.eaf", [FILM, media("story.wav", 2000)]),
        ("story.wav", "story.eaf", [media("take1.wav", 2000)]),
        ("new.wav", "new.eaf", [FILM, media("story.wav", 2000)]),
        ("story.wav", "story.eaf", [media("story.mp4", 2000, "video/mp4")]),
        ("my%20story.wav", "notes 1.eaf", [media("my%20story.wav", 2000)]),
        ("my story.wav", "b.eaf", [media("MY%20STORY.WAV", 2000)]),
        ("sound/story.wav", "text/b.eaf", [media("story.wav", 2000, folder="file://nas/field/")]),
        ("story.wav", "story.wav.annotations.eaf", [media("take1.wav", 2000)]),
    ],
)
def test_the_offset_follows_the_recording_in_and_out(tmp_path, audio, document, descriptors):
    write_wav(tmp_path / "in" / audio, 4)
    write_linked(tmp_path / "in" / document, *descriptors)
    corpus = read_corpus(tmp_path / "in")
    [said] = corpus.utterances
    assert (said.start, said.end, corpus.problems) == (2, 3, ())
    name = said.recording
    writer = AnnotationWriter(tmp_path / "out", "eaf", {name: said.audio}, corpus.annotations)
    [path] = writer.write({name: [Tier("hits", (Interval(2.5, 3, "new"),))]})
    root = ElementTree.parse(path).getroot()
    assert (f"file://{said.audio}", "2000") in described(root, "MEDIA_URL", "TIME_ORIGIN")
    assert [slot.get("TIME_VALUE") for slot in root.iter("TIME_SLOT")][2:] == ["500", "1000"]


def test_a_guessed_offset_is_announced(tmp_path, caplog):
    write_wav(tmp_path / "story.wav", 4)
    write_linked(tmp_path / "story.eaf", media("take1.wav", 2000))
    read_corpus(tmp_path)
    assert "story.wav, which takes the media offset of take1.wav: 2.000 s" in caplog.text


def test_a_converted_file_takes_the_place_of_the_lost_one_and_a_film_stays(tmp_path):
    audio = write_wav(tmp_path / "in/story.flac", 4)
    film = write(tmp_path / "in/story.mp4", "a film")
    sound = media("story.wav", 2000, more='EXTRACTED_FROM="file:///C:/Field/story.mp4"')
    write_linked(tmp_path / "in/story.eaf", FILM, sound)
    keys = "RELATIVE_MEDIA_URL", "MIME_TYPE", "TIME_ORIGIN", "EXTRACTED_FROM"
    assert described(written(audio, tmp_path / "out"), *keys) == [
        ("../in/story.mp4", "video/mp4", "500", None),
        ("../in/story.flac", "audio/*", "2000", f"file://{film}"),
    ]


@pytest.mark.parametrize("descriptors", [[], [media("a.mp4", 0, "audio/mp4")]])
def test_an_mp4_without_a_picture_is_linked_as_sound(tmp_path, descriptors):
    audio = encode(tmp_path / "a.mp4", sweep(4, 8000)[None], 8000, "aac")
    write_linked(tmp_path / "a.eaf", *descriptors)
    assert described(written(audio, tmp_path / "out"), "MIME_TYPE") == [("audio/mp4",)]


@pytest.mark.parametrize("recording", ["left.wav", "right.wav"])
def test_new_tiers_join_a_document_of_another_name_for_each_file_it_links(tmp_path, recording):
    for name in ("left.wav", "right.wav"):
        write_wav(tmp_path / name, 4)
    write_linked(tmp_path / "story.eaf", media("left.wav"), media("right.wav", 1000))
    root = written(tmp_path / recording, tmp_path / "out")
    assert [tier.get("TIER_ID") for tier in root.iter("TIER")] == ["tx", "hits"]
    assert list(root.iter("TIME_SLOT"))[2].get("TIME_VALUE") == (
        "2500" if recording == "left.wav" else "1500"
    )


def test_labels_before_the_offset_are_counted(tmp_path, caplog):
    write_linked(tmp_path / "a.eaf", media("a.wav", 3500))
    written(write_wav(tmp_path / "a.wav", 5), tmp_path / "out")
    assert "lacks 1 label(s) that end before its media offset" in caplog.text


@pytest.mark.parametrize(
    ("url", "path"),
    [
        ("file:///C:/Field/a.wav", "C:/Field/a.wav"),
        ("file:/C:/a.wav", "C:/a.wav"),
        ("file://C:\\Field\\a.wav", "C:/Field/a.wav"),
        ("file://localhost/Users/a.wav", "/Users/a.wav"),
        ("file://nas/field/a.wav", "//nas/field/a.wav"),
        ("file://///nas/field/a.wav", "//nas/field/a.wav"),
        ("\\\\nas\\field\\a.wav", "//nas/field/a.wav"),
        ("file:/../a.wav", "../a.wav"),
        ("../take #1?.wav", "../take #1?.wav"),
    ],
)
def test_addresses_are_read(url, path):
    assert url_to_path(url) == path


def test_windows_paths_are_written_as_elan_writes_them():
    assert path_to_url(PureWindowsPath(r"\\nas\field\a b.wav")) == "file://nas/field/a b.wav"
    assert path_to_url(PureWindowsPath(r"D:\a.wav")) == "file:///D:/a.wav"


def test_a_recording_on_another_drive_has_only_its_absolute_address(tmp_path, monkeypatch):
    def relpath(*paths):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    audio = write_wav(tmp_path / "a.wav", 4)
    write_linked(tmp_path / "a.eaf", media("a.wav"))
    monkeypatch.setattr(links.os.path, "relpath", relpath)
    found = described(written(audio, tmp_path / "out"), "MEDIA_URL", "RELATIVE_MEDIA_URL")
    assert found == [(f"file://{audio}", None)]


def test_another_server_is_never_looked_at(monkeypatch):
    asked = []
    monkeypatch.setattr(links, "locate", lambda name, folders: asked.append(name))
    Link(("file://nas/field/a.wav",)).find(Path("a.eaf"))
    assert asked == ["a.wav"]


def test_a_link_counts_for_more_than_the_name_of_another_recording(tmp_path):
    for name in ("story.wav", "take2.wav"):
        write_wav(tmp_path / name, 4)
    write_linked(tmp_path / "story.eaf", media("take2.wav", 2000))
    found = [(u.recording, u.start, u.words) for u in read_corpus(tmp_path).utterances]
    assert found == [("story", 0, None), ("take2", 2, ("ano",))]
