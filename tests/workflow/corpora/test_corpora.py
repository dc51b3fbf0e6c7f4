"""Downloads from a server on loopback, the scripts in local/, and the splits."""

import csv
import http.server
import io
import os
import runpy
import shutil
import subprocess
import sys
import tarfile
import threading

import numpy as np
import pytest
import soundfile
from handmade import SHARED

from phoneport.errors import InputError
from phoneport.formats.kaldi.data_dir import read_kaldi_dir
from phoneport.workflow import ROOT
from phoneport.workflow.corpora.download import fetch, fetch_package
from phoneport.workflow.corpora.prompts import script_words
from phoneport.workflow.corpora.splits import first_minutes, split_of

DIALOGUE = """
dialogId("let-m-a", "font_small", "A \\"ship\\"?")
dialogStr("Co je to za LOĎ?")
dialogId("let-v-b", "font_big", "Wreck 737.")
dialogStr("Vrak 737.")
"""
CORPORA = {
    "asterisk en": (
        "asterisk-core-sounds-en-wav-1.6.1.tar.gz",
        {"core-sounds-en.txt": "; A: b\nagent-pass: It's on.\nbeep: [tone]\ngone: Gone."},
        ["agent-pass.wav", "beep.wav"],
        ("en_allison-agent_pass", ("it's", "on")),
    ),
    "fillets cs": (
        "fillets-ng-data-1.0.1.tar.gz",
        {"top/script/plane/dialogs_cs.lua": DIALOGUE},
        ["top/sound/plane/cs/let-m-a.ogg", "top/sound/plane/cs/let-v-b.ogg"],
        ("cs_small-plane_let_m_a", ("co", "je", "to", "za", "loď")),
    ),
    "festvox ru": (
        "msu_ru_nsh_clunits-0.5.tar.bz2",
        {"top/etc/txt.done.data": '( ru_0001 "Прядь, вол+ос." )\n'},
        ["top/wav/ru_0001.wav"],
        ("ru_nsh-ru_0001", ("прядь", "волос")),
    ),
}


def archive(name, texts, sounds=()):
    files = {path: text.encode() for path, text in texts.items()}
    for path in sounds:
        sound = io.BytesIO()
        soundfile.write(
            sound, np.random.default_rng(0).normal(0, 0.1, 8000), 8000, format=path[-3:]
        )
        files[path] = sound.getvalue()
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode=f"w:{name.rpartition('.')[2]}") as tar:
        for path, data in files.items():
            member = tarfile.TarInfo(path)
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))
    return packed.getvalue()


@pytest.fixture
def served(monkeypatch):
    """File name -> (body, announced length), served as the mirror."""
    files = {}

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path[1:] not in files:
                return self.send_error(404)
            body, length = files[self.path[1:]]
            self.send_response(200)
            self.send_header("Content-Length", str(length))
            self.end_headers()
            self.wfile.write(body)

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("PHONEPORT_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield files
        server.shutdown()


@pytest.mark.parametrize("corpus", CORPORA)
def test_script_reads_a_release_archive_or_a_named_folder(corpus, served, tmp_path, monkeypatch):
    (script, language), (name, texts, sounds, expected) = corpus.split(), CORPORA[corpus]
    body = archive(name, texts, sounds)
    served[name] = body, len(body)
    for option in ("--downloads", "--folder"):
        monkeypatch.setattr(
            sys, "argv", [script, option, str(tmp_path / "d"), language, str(tmp_path / "out")]
        )
        runpy.run_path(str(ROOT / "local" / f"{script}.py"))["main"]()
        assert [(u.id, u.words) for u in read_kaldi_dir(tmp_path / "out").utterances] == [expected]
        served.clear()


def test_a_cut_download_is_named_and_the_next_try_works(served, tmp_path):
    body, url = (
        archive("c.tar.gz", {"a": "x" * 9000, "../outside": "x"}),
        "http://127.0.0.1/c.tar.gz",
    )
    with pytest.raises(InputError, match=r"c.tar.gz: cannot be fetched .*404.*Put c.tar.gz in"):
        fetch(["c"], url, tmp_path)
    for reply, message in [
        ((body[:50], len(body)), "cut short"),
        ((body[:50], 50), "truncated"),
        ((body[:-6], len(body) - 6), "truncated"),
    ]:
        served["c.tar.gz"] = reply
        with pytest.raises(InputError, match=f"c.tar.gz: .*{message}"):
            fetch(["c"], url, tmp_path)
        assert not list(tmp_path.glob("[!.]*"))
    served["c.tar.gz"] = body, len(body)
    assert (fetch(["c"], url, tmp_path)[0] / "a").read_text() == "x" * 9000
    assert not list(tmp_path.rglob("outside"))


@pytest.mark.skipif(not shutil.which("dpkg-deb"), reason="needs Debian's dpkg-deb")
def test_a_package_file_is_used_unless_it_is_truncated(tmp_path):
    (tmp_path / "tree/DEBIAN").mkdir(parents=True)
    (tmp_path / "tree/DEBIAN").chmod(0o755)
    (tmp_path / "tree/DEBIAN/control").write_text("Package: tiny\nVersion: 1\nArchitecture: all\n")
    (tmp_path / "tree/data").write_bytes(os.urandom(5000))
    package = tmp_path / "tiny_1_all.deb"
    subprocess.run(["dpkg-deb", "-b", tmp_path / "tree", package], check=True, capture_output=True)
    whole = package.read_bytes()
    package.write_bytes(whole[:-2000])
    with pytest.raises(InputError, match=r"tiny_1_all.deb: is truncated"):
        fetch_package("tiny", tmp_path)
    package.write_bytes(whole)
    assert (fetch_package("tiny", tmp_path) / "data").read_bytes() == (
        tmp_path / "tree/data"
    ).read_bytes()


def test_scripts_are_normalised():
    assert script_words("L’e\u0301chec - 'bien', peut-être...") == (
        "l'échec",
        "bien",
        "peut",
        "être",
    )
    assert script_words("Press 1") == script_words("(beep)") == ()


def test_subsets_are_nested_and_just_long_enough():
    seconds = {f"u{n}": 1.0 + n % 7 for n in range(100)}
    small, large = first_minutes(seconds, 1), first_minutes(dict(reversed(seconds.items())), 3)
    assert large[: len(small)] == small
    assert sum(map(seconds.get, small[:-1])) < 60 <= sum(map(seconds.get, small))
    assert first_minutes(seconds, 60) == []


@pytest.mark.skipif(not SHARED.exists(), reason="needs the reference lists")
def test_the_split_rule_gives_the_reference_splits():
    with (SHARED / "cs/utts.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert [split_of(row["audio"].split("/")[-3]) for row in rows] == [row["split"] for row in rows]
