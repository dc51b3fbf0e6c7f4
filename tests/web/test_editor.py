"""The page of `phoneport open`, in Chromium."""

import errno
import os
import shutil
import subprocess
import sys
import threading
from contextlib import closing

import numpy as np
import pytest
import soundfile
import tone_language
from tone_language import ARCHIVE, KEYWORD

from phoneport.acoustic.drafting.sentences import DraftWord
from phoneport.web.folder_page import FolderPage
from phoneport.web.server import Server
from phoneport.web.spectrogram import BANDS, COLUMNS
from phoneport.workspace.corrections import Corrections
from phoneport.workspace.folder import Workspace
from phoneport.workspace.recordings import Recordings
from phoneport.workspace.timeline import Line
from phoneport.workspace.upkeep import Upkeep

expect = pytest.importorskip("playwright.sync_api").expect


@pytest.fixture
def long(request, tmp_path, monkeypatch):
    """A server for a hum of 1 kHz, with a made-up draft of a sentence every four seconds."""
    seconds = getattr(request, "param", 20)
    hum = (3000 * np.sin(np.arange(4000) * np.pi / 2)).astype(np.int16)
    soundfile.write(tmp_path / "long.wav", np.tile(hum, seconds), 4000, "PCM_U8")

    def line(start):
        words = [("one", 0.9), ("dubious", 0.1), (f"n{start // 4}", 0.9)]
        timed = (DraftWord(w, start + n, start + n + 1, sure) for n, (w, sure) in enumerate(words))
        text = " ".join(word for word, _ in words)
        return Line("long", start, start + 3, text, "draft", words=(*timed,), voice=(0.0,) * 12)

    draft = [line(start) for start in range(0, seconds, 4)]
    with closing(Workspace(tmp_path)) as space:
        space.recordings = Recordings.read(tmp_path, {})
        monkeypatch.setattr(space.drafts, "of", lambda _: draft)
        with Server(FolderPage(Upkeep(space)), 0) as server:
            threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
            yield server
            server.shutdown()


def editing(page):
    page.click("#to-correcting")
    expect(page.locator("#text")).to_have_value("one dubious n0")
    return page


def on_disk(page, server):
    expect(page.locator("#saved")).to_have_text("Saved")
    stored = Corrections(server.page.space.corrections.path).of("long")
    return [(c.start, c.end, c.text, c.checked) for c in stored]


def press(page, keys):
    for key in keys.split():
        page.keyboard.press(key)


@pytest.mark.parametrize("long", [7200], indirect=True)
def test_a_two_hour_draft_is_corrected_from_the_keyboard(long, new_tab):
    page = editing(new_tab(long.url))
    text, rows = page.locator("#text"), page.locator(".sentence")
    expect(rows).to_have_count(1800)
    expect(rows.first.locator(".doubt")).to_have_text("dubious")
    press(page, "Shift+Tab")
    page.keyboard.type("<b>two</b>\n")
    expect(text).to_have_value("one dubious n1")
    assert on_disk(page, long) == [(0, 3, "one <b>two</b> n0", True)]
    expect(rows.first.locator(".text")).to_have_text("one <b>two</b> n0")

    press(page, "Escape l w")
    page.wait_for_function("() => player.loop && player.playbackRate < 1 && !player.paused")
    press(page, "Space a a Shift+F Escape Home Control+ArrowRight Shift+Enter")
    split = [(3.9, 5, "one", False), (5, 7.01, "dubious n1", False)]
    assert on_disk(page, long)[1:] == split
    press(page, "Escape f")
    assert on_disk(page, long)[1:] == [(3.9, 5.05, "one", False), (5.05, 7.01, "dubious n1", False)]
    press(page, "j j")
    assert on_disk(page, long)[1:] == [(3.9, 11, "one dubious n1 one dubious n2", False)]
    press(page, "z z z")
    assert on_disk(page, long)[1:] == split
    expect(rows).to_have_count(1801)

    rows.last.click()
    expect(page.locator("#spectrogram")).to_have_attribute("data-loaded", "")
    text.fill("שלום עולם")
    assert on_disk(page, long)[-1] == (7196, 7199, "שלום עולם", False)
    for field in (text, rows.last.locator(".text")):
        expect(field).to_have_css("direction", "rtl")
    page.click("#show-ipa")
    page.click("#ipa >> text=ŋ")
    page.reload()
    expect(text).to_have_value("שלום עולםŋ")
    expect(rows.last).to_be_in_viewport()
    press(page, "Escape r")
    expect(text).to_have_value("one dubious n1799")
    press(page, "Delete")
    assert on_disk(page, long)[-1] == (7196, 7199, "", True)


def test_typing_survives_a_full_disk_and_a_second_tab(long, new_tab, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    first, second = editing(new_tab(long.url)), editing(new_tab(long.url))
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        first.fill("#text", "first")
        expect(first.locator("#saved")).to_contain_text("No space left")
        first.on("dialog", lambda dialog: dialog.accept())
        first.reload()
        expect(first.locator("#text")).to_have_value("first")
        # The second tab is not told of the first one's work.
        second.route("**/api/status*", lambda route: route.abort())
    assert on_disk(first, long) == [(0, 3, "first", False)]

    second.fill("#text", "second")
    expect(second.locator("#refused")).to_contain_text("another tab. Yours was:second")
    expect(second.locator("#text")).to_have_value("first")
    second.click("text=Use mine")
    expect(first.locator("#text")).to_have_value("second")


def test_the_spectrogram_shows_a_tone_at_its_height(long):
    picture = long.routes["GET /api/spectrogram"]({"recording": "long", "start": 7, "end": 8})
    rows = np.frombuffer(picture, np.uint8).reshape(BANDS, COLUMNS).mean(axis=1)
    assert rows[::-1].argmax() * 6000 / BANDS == pytest.approx(1000, abs=50)


def test_open_search_correct_learn_export_and_kill(tmp_path_factory, tmp_path, new_tab):
    project = tone_language.project(tmp_path_factory)
    folder = shutil.copytree(project.recordings, tmp_path / "recordings")
    (folder / "broken.wav").write_bytes(b"no audio")
    command = ["open", folder, "--from", project.model, "--port", "0", "--no-browser"]
    with subprocess.Popen(
        [sys.executable, "-m", "phoneport", *command], stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            page = new_tab(process.stdout.readline().split()[1])
            assert str(folder / "phoneport-work") in process.stdout.readline()
            expect(page.locator("#stage")).to_have_text("Ready")
            expect(page.locator("#problems")).to_contain_text("broken.wav")

            page.fill("#keyword", KEYWORD)
            press(page, "Enter")
            hit = page.locator(".hit").first
            expect(hit.locator(".kind")).to_have_text("draft")
            press(page, "y")
            expect(page.locator("#words li").first).to_contain_text("✓\u00a01")
            hit.locator(".edit").click()
            expect(page.locator("#edited")).to_have_value(ARCHIVE)
            expect(page.locator("#suggestions li").first).to_contain_text(ARCHIVE)
            for number in range(1, 6):
                press(page, "Enter")
                expect(page.locator(".sentence[data-kind=corrected]")).to_have_count(number)
                page.locator(".sentence[data-kind=draft]").first.click()
            page.click("#learn")
            expect(page.locator("#report")).to_contain_text("On 1 corrected sentence held out")
            page.click("#text")
            with page.expect_download() as download:
                page.click("#export-sentences button")
            exported = download.value.path().read_text("utf-8")
            assert 'TIER_ID="corrected"' in exported and 'TIER_ID="draft"' in exported
            page.fill("#text", "last words")
            expect(page.locator("#saved")).to_have_text("Saved")
        finally:
            process.kill()
    with closing(Workspace(folder)) as space:
        assert "last words" in [correction.text for correction in space.corrections.of(ARCHIVE)]
