import filecmp
import runpy
import struct
import subprocess
import sys
import zlib

import pytest
from toy_translation import toy_corpus, write_lines

from phoneport.cli.main import main
from phoneport.discovery.reading import read_tokens
from phoneport.errors import InputError
from phoneport.scoring.results import read_findings
from phoneport.workflow import ROOT

SWORD = runpy.run_path(str(ROOT / "local/sword.py"))


def test_a_sword_module_gives_numbered_plain_verses(tmp_path):
    fragments = [
        '<div type="book"/><title>Book</title>',
        '<chapter osisID="Bk.1" sID="Bk.1"/>',
        "<title>Heading</title><w>One</w><note>aside</note><w>two</w>, <w>thr</w>ee &amp; más.",
        "",
        '<w>a</w><transChange>b</transChange><w>c</w><chapter eID="Bk.1"/>Glossary',
        "Preface",
    ]
    text, index = b"", b""
    for fragment in map(str.encode, fragments):
        text, index = text + fragment, index + struct.pack("<IIH", 0, len(text), len(fragment))
    packed = zlib.compress(text)
    (tmp_path / "ot.bzv").write_bytes(index)
    (tmp_path / "ot.bzs").write_bytes(struct.pack("<III", 0, len(packed), len(text)))
    (tmp_path / "ot.bzz").write_bytes(packed)
    verses = dict(SWORD["verses"](SWORD["entries"](tmp_path / "ot.bzv")))
    assert verses == {"Bk.1.1": "One two, three & más.", "Bk.1.3": "a b c"}
    (tmp_path / "ot.bzz").write_bytes(packed[:-9])
    with pytest.raises(InputError, match="truncated"):
        list(SWORD["entries"](tmp_path / "ot.bzv"))


@pytest.fixture
def texts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    segments, translation, _ = toy_corpus(120, 20)
    write_lines(tmp_path / "text", {key: map("".join, line) for key, line in segments.items()})
    write_lines(tmp_path / "a", translation)
    write_lines(tmp_path / "b", {key: line[::-1] for key, line in list(translation.items())[5:]})
    return tmp_path


def test_the_steps_give_what_the_command_gives(texts, step):
    step("08_lexicon/pronounce.py text gold")
    both = "--translation a a --translation b b"
    step(f"08_lexicon/select_lines.py {both} --lines=100 gold/phones.txt in")
    a, b, phones = "in/translations/a.txt", "in/translations/b.txt", "in/phones.txt"
    quick, variants = ["--chains=2", "--sweeps=12"], "--variant=default --variant=paper"
    for stream, (name, text) in enumerate({"a": a, "b": b}.items()):
        step(f"08_lexicon/align.py --stream={stream} {phones} {text} links/{name}", *quick)
        step(f"08_lexicon/extract.py {variants} --translation {text} links/{name} {phones} {name}1")
    step(f"08_lexicon/extract.py --translation {a} links/a --translation {b} links/b {phones} both")
    assert main(["lexicon", phones, a, b, "--out=command", *quick]) == 0
    for name in ("segments.txt", "dictionary.tsv"):
        assert filecmp.cmp(f"command/{name}", f"both/default/{name}", shallow=False)

    step(f"08_lexicon/baselines.py {phones} {a} peers")
    step("09_score/score_lexicon.py --system ours a1/default --baselines=peers gold 1.json")
    write_lines(texts / "some", {"u7": "x", "absent": "x"})
    step("09_score/score_lexicon.py --system ours a1/default --lines=some gold 3.json")
    places = len(read_tokens(texts / phones)["u7"]) - 1
    assert read_findings([texts / "3.json"]).results[0].counts["places"] == places
    step(f"09_score/score_translations.py --system a {a} a1 --system b {b} b1 gold both 2.json")
    findings = read_findings([texts / "1.json", texts / "2.json"])
    f = {row.system: row.value for row in findings.results if row.measure == "boundary F"}
    assert f["ours"] > f["SentencePiece"] > f["IBM Model 2"]
    assert all(xs == [1, 2] for xs, _ in findings.plots[-1].series.values())


def test_the_recipe_plans_every_case(texts):
    rows = "compare: [no_monolingual, model3p], cache: false, converge: true"
    language = f"{{text: t, translations: [a, b], sizes: [50, all], trial_size: 50, {rows}}}"
    recipe = f"pronunciation: {{texts: {{t: text, a: a, b: b}}, languages: {{Toy: {language}}}}}"
    speech = "targets: [kichwa]\npronunciation_from_speech: {compare: [unguided]}"
    (texts / "toy.yaml").write_text(f"{recipe}\n{speech}")
    command = [sys.executable, "-m", "phoneport", "run", "toy.yaml", "--", "-np"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    for output in ("50-45/found/a", "50/found/a.alone", "all/found/first.2", "all/baselines"):
        assert f"lexicon/Toy/{output}" in done.stdout + done.stderr
    commands = (done.stdout + done.stderr).splitlines()

    def options(output):
        (line,) = (line for line in commands if f" {output} &>" in line)
        return {word for word in line.split() if word.startswith("--")}

    assert options("lexicon/Toy/all/aligned/b") == {"--converge", "--no-cache", "--stream=1"}
    assert "--aligner=model3p" in options("lexicon/Toy/50/aligned/a.model3p")
    adapted = "spoken/kichwa/train_5min"
    assert f"--examples={adapted}/examples/segments.txt" in options(f"{adapted}/dictionary")
    unguided = {f"--times={adapted}/input/phones.ctm", "--no-pauses", "--out"}
    assert options(f"{adapted}/dictionary.unguided") == unguided
    assert "--lines=data/kichwa/test/text" in options("findings/spoken.kichwa.train_5min.json")
