import csv
import http.client
import io
import json
import threading
import zipfile
from contextlib import closing, contextmanager
from urllib.parse import urlencode

import pytest
import soundfile
import tone_language
from tone_language import ARCHIVE, KEYWORD

import phoneport
from phoneport.formats.keywords.marks import read_marks
from phoneport.web.page import Page
from phoneport.web.server import Server


@pytest.fixture
def project(tmp_path_factory):
    return tone_language.project(tmp_path_factory)


@contextmanager
def serving(project, marks):
    with Server(Page(phoneport.open_index(project.index), marks), 0) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@pytest.fixture
def server(project, tmp_path):
    with serving(project, tmp_path / "marks.json") as running:
        yield running


def ask(server, path, body=None, **headers):
    with closing(http.client.HTTPConnection("127.0.0.1", server.server_port)) as connection:
        sent = {"Content-Type": "application/json"} | {
            k.replace("_", "-"): v for k, v in headers.items()
        }
        connection.request("POST" if body else "GET", path, body and json.dumps(body), sent)
        response = connection.getresponse()
        return response.status, response.read()


def search(server):
    return json.loads(ask(server, "/api/search", {"keyword": KEYWORD})[1])["hits"]


def audio_path(recording, start=1, end=2):
    return f"/api/audio?{urlencode({'recording': recording, 'start': start, 'end': end})}"


def test_only_the_local_page_is_answered(server):
    own, body = f"localhost:{server.server_port}", {"keyword": KEYWORD}
    assert server.server_address[0] == "127.0.0.1"
    assert ask(server, "/api/search", body, Host=own, Origin=f"http://{own}")[0] == 200
    assert ask(server, "/", Host="localhost.other.invalid")[0] == 403
    for origin in ("http://other.invalid", "null", "http://127.0.0.1"):
        assert ask(server, "/api/search", body, Origin=origin)[0] == 403
    assert ask(server, audio_path("talk"), Sec_Fetch_Site="cross-site")[0] == 403
    assert ask(server, "/api/search", body, Content_Type="text/plain")[0] == 415


def test_only_indexed_audio_is_served(server, project):
    status, wav = ask(server, audio_path(ARCHIVE))
    whole, rate = soundfile.read(project.recordings / f"{ARCHIVE}.flac")
    assert status == 200
    assert soundfile.read(io.BytesIO(wav))[0] == pytest.approx(whole[rate : 2 * rate], abs=1e-4)
    for name in (project.recordings / "talk.wav", "../My recordings/talk"):
        assert ask(server, audio_path(name))[0] == 400
    for span in ((2, 1), (0, 1e9), ("nan", 1), (-1, 1)):
        assert ask(server, audio_path("talk", *span))[0] == 400
    assert ask(server, "/../server.py")[0] == 404
    assert ask(server, "/api/mark", {"hit": 5})[0] == 400


def test_marks_survive_a_restart_and_are_exported(project, tmp_path):
    with serving(project, tmp_path / "marks.json") as server:
        hits = search(server)
        for number, right in ((0, False), (0, True), (1, False), (2, True), (2, None)):
            assert ask(server, "/api/mark", {"hit": hits[number], "right": right})[0] == 200
    with serving(project, tmp_path / "marks.json") as server:
        assert [hit["right"] for hit in search(server)[:3]] == [True, False, None]
        table = ask(server, "/api/export", {"which": "marked", "format": "tsv"})[1]
        clips = ask(server, "/api/export", {"which": "marked", "format": "clips"})[1]
    rows = csv.DictReader(table.decode("utf-8-sig").splitlines(), delimiter="\t")
    assert [row["mark"] for row in rows] == ["right", "wrong"]
    assert [name[-3:] for name in zipfile.ZipFile(io.BytesIO(clips)).namelist()] == ["wav", "tsv"]


def test_hits_come_with_their_sentences_and_can_be_filtered(server):
    def found(**request):
        return json.loads(ask(server, "/api/search", {"keyword": "sutam*", **request})[1])["hits"]

    assert {"Ana", "Ben"} <= set(json.loads(ask(server, "/api/index")[1])["speakers"])
    contexts = [hit["context"] for hit in found(speakers=["Ben"]) if hit["decision"]]
    assert {(c["speaker"], c["match"].lower().strip(".")) for c in contexts} == {("Ben", "sutam")}
    assert {hit["recording"] for hit in found(recordings=["talk"])} == {"talk"}
    assert {hit["recording"] for hit in found(untranscribed=True) if hit["decision"]} == {ARCHIVE}
    assert all(hit["decision"] for hit in found(threshold=0))
    assert "o as" in json.loads(ask(server, "/api/search", {"keyword": "moto"})[1])["note"]


def test_a_right_mark_stays_in_the_results_and_in_the_word_list(server):
    hit = {"keyword": KEYWORD, "recording": "talk", "start": 0, "end": 0.2, "score": 0}
    ask(server, "/api/mark", {"hit": hit, "right": True})
    assert [(h["recording"], h["decision"]) for h in search(server) if h["right"]] == [
        ("talk", True)
    ]
    ask(server, "/api/words", {"words": "kisu\r\n\n kisu"})
    rows = json.loads(ask(server, "/api/words")[1])["rows"]
    assert rows == [{"word": "kisu"}, {"word": KEYWORD, "right": 1}]


def test_damaged_marks_are_refused_and_left_alone(project, tmp_path):
    (tmp_path / "marks.json").write_text('{"format": "phoneport ma')
    with pytest.raises(phoneport.InputError, match="truncated"):
        phoneport.serve(project.index, port=0, marks=tmp_path / "marks.json")


def test_search_listen_mark_and_export_in_a_browser(server, project, tmp_path, new_tab):
    expect, page = pytest.importorskip("playwright.sync_api").expect, new_tab(server.url)
    status, hits = page.locator("#status"), page.locator(".hit")
    expect(status).to_contain_text("Type a word")

    page.keyboard.type("<script>mata</script>\n")
    expect(status).to_contain_text("<script>mata</script> [")
    page.locator("#keyword").blur()
    page.keyboard.type(f"/{KEYWORD}\n")
    expect(status).to_contain_text("[t a k i m u s]")
    expect(hits.first.locator(".recording")).to_have_text(f"1. {ARCHIVE}")
    expect(hits.first.locator("canvas")).to_have_attribute("data-loaded", "")
    assert page.locator("script").count() == 1

    with page.expect_response(lambda response: "/api/audio" in response.url):
        page.keyboard.press("Space")
    page.wait_for_function("() => document.getElementById('player').duration > 3")
    page.keyboard.type("yn")
    expect(status).to_contain_text("Marked 1 right, 1 wrong")
    assert [mark.right for mark in read_marks(tmp_path / "marks.json")] == [True, False]
    page.reload()
    expect(hits.first.locator(".right")).to_have_attribute("aria-pressed", "true")
    expect(page.locator(".wrong[aria-pressed=true]")).to_have_count(0)
    page.select_option("#review", "wrong")
    expect(hits.first.locator(".wrong")).to_have_attribute("aria-pressed", "true")
    page.select_option("#review", "standing")
    page.select_option("#which", "right")
    with page.expect_download() as download:
        page.click("#export button")
    assert download.value.path().read_text("utf-8-sig").count(KEYWORD) == 1

    page.click("summary")
    expect(page.locator("#overview")).to_have_attribute("data-loaded", "")
    box, (start, end) = page.locator("#overview").bounding_box(), project.occurrences[0]
    for seconds, press in ((start, page.mouse.down), (end, page.mouse.up)):
        page.mouse.move(box["x"] + box["width"] * seconds / 12, box["y"] + 20)
        press()
    assert float(page.input_value("#from")) == pytest.approx(start, abs=0.03)
    page.click("text=Find similar")
    expect(status).to_contain_text(f"{ARCHIVE} at")
    expect(hits.nth(2).locator(".recording")).to_have_text(f"3. {ARCHIVE}")


def test_the_rest_of_a_common_words_hits_come_on_demand(server, new_tab, monkeypatch):
    monkeypatch.setattr("phoneport.web.results.FIRST_HITS", 3)
    expect, page = pytest.importorskip("playwright.sync_api").expect, new_tab(server.url)
    expect(page.locator("#status")).to_contain_text("Type a word")
    page.keyboard.type("mata\n")
    expect(page.locator("#status")).to_contain_text("at least 3 likely")
    page.click("#more")
    expect(page.locator(".hit")).to_have_count(6)
