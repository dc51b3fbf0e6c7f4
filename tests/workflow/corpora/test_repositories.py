"""The corpora that are kept in git, with tiny repositories made here. Nothing reaches GitHub."""

import io
import runpy
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from phoneport.errors import InputError
from phoneport.workflow import ROOT
from phoneport.workflow.corpora.repository import Repository, checkout
from phoneport.workflow.recipe import load_recipe

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="needs git")


def git(folder, *words):
    settings = ["user.name=test", "user.email=test@example.org", "commit.gpgsign=false"]
    options = [word for setting in settings for word in ("-c", setting)]
    return subprocess.check_output(["git", "-C", folder, *options, *words], text=True).strip()


def commit(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    git(folder, "init", "-q")
    git(folder, "add", ".")
    git(folder, "commit", "-qm", "Add files")
    return git(folder, "rev-parse", "HEAD")


def wav(seconds=0.5):
    file = io.BytesIO()
    soundfile.write(file, np.zeros(int(8000 * seconds)), 8000, format="WAV")
    return file.getvalue()


def table(path):
    return dict(line.split(" ", 1) for line in path.read_text("utf-8").splitlines())


@pytest.fixture(scope="module")
def pinned(tmp_path_factory):
    clone = tmp_path_factory.mktemp("host") / "owner/corpus"
    first = commit(clone, {"a b/ŋ.txt": "pinned", "model.bin": "unwanted"})
    commit(clone, {"a b/ŋ.txt": "later"})
    return Repository("owner/corpus", first, r".+\.txt"), clone


@pytest.fixture
def local_host(pinned, monkeypatch):
    """Git reads GitHub's addresses as those of local folders."""
    monkeypatch.setenv("GIT_CONFIG_COUNT", "1")
    monkeypatch.setenv("GIT_CONFIG_KEY_0", f"url.{pinned[1].parents[1].as_uri()}/.insteadOf")
    monkeypatch.setenv("GIT_CONFIG_VALUE_0", "https://github.com/")


@pytest.mark.parametrize("way", ["clone", "bare", "fetch"])
def test_files_are_those_of_the_pinned_commit(way, pinned, local_host, tmp_path):
    repository, clone = pinned
    if way == "bare":
        git(tmp_path, "clone", "-q", "--bare", clone, clone := tmp_path / "bare")
    folder = checkout(repository, None if way == "fetch" else clone, tmp_path / "downloads")
    assert (folder / "a b/ŋ.txt").read_text() == "pinned"
    assert not (folder / "model.bin").exists()
    assert checkout(repository, tmp_path / "no longer needed", tmp_path / "downloads") == folder


def test_a_wrong_clone_or_a_failed_fetch_is_named_and_leaves_nothing(pinned, local_host, tmp_path):
    repository, clone = pinned
    with pytest.raises(InputError, match="not a clone of owner/corpus that has commit 1111111"):
        checkout(replace(repository, commit="1" * 40), clone, tmp_path)
    with pytest.raises(InputError, match=r"owner/gone.*cannot be fetched.*folders:"):
        checkout(replace(repository, name="owner/gone"), None, tmp_path)
    assert not any(path.is_dir() for path in tmp_path.iterdir())


def test_a_clone_that_lost_a_file_is_refused(tmp_path):
    clone = tmp_path / "clone"
    repository = Repository("owner/corpus", commit(clone, {"a.txt": "a"}), ".+")
    blob = git(clone, "rev-parse", "HEAD:a.txt")
    (clone / ".git/objects" / blob[:2] / blob[2:]).rename(tmp_path / "lost")
    with pytest.raises(InputError, match=r"lacks a\.txt"):
        checkout(repository, clone, tmp_path / "downloads")


@pytest.fixture
def prepare(tmp_path, monkeypatch, step):
    """Runs a script of local/ on a repository of these files, and then stage 1."""

    def prepare(part, files, **constants):
        script, variant = part.split("-")
        main = runpy.run_path(str(ROOT / f"local/{script}.py"))["main"]
        pin, names = commit(tmp_path / "clone", files), main.__globals__
        names.update(constants)
        for name, value in names.items():
            if isinstance(value, Repository):
                names[name] = replace(value, commit=pin)
        options = [f"--folder={tmp_path / 'clone'}", f"--downloads={tmp_path / 'downloads'}"]
        monkeypatch.setattr(sys, "argv", [script, *options, variant, str(tmp_path / "part")])
        main()
        step("01_data/prepare_pronounced.py", tmp_path / "part", tmp_path / "data")
        return tmp_path / "data"

    return prepare


def eaf(text):
    return f"""<ANNOTATION_DOCUMENT><HEADER/><TIME_ORDER>
    <TIME_SLOT TIME_SLOT_ID="a" TIME_VALUE="0"/><TIME_SLOT TIME_SLOT_ID="b" TIME_VALUE="500"/>
    </TIME_ORDER><TIER TIER_ID="default"><ANNOTATION>
    <ALIGNABLE_ANNOTATION ANNOTATION_ID="1" TIME_SLOT_REF1="a" TIME_SLOT_REF2="b">
    <ANNOTATION_VALUE>{text}</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION></TIER>
    </ANNOTATION_DOCUMENT>"""


def test_kichwa_is_split_by_chapter_and_reads_loans_as_spanish(prepare):
    lines = {(1, 2): "Hampi, hospital.", (1, 3): "Mana [UNK]", (6, 1): "Queso", (6, 200): "Ari"}
    files = {}
    for (chapter, number), text in (lines | {(13, 1): "Shamunkichik, allku!"}).items():
        stem = f"data/Chapter{chapter}/{number}/{number}"
        files |= {f"{stem}.eaf": eaf(text), f"{stem}.mp4": wav()}
    spanish = """<TIER TIER_ID="Spanish" PARENT_REF="default"><ANNOTATION>
    <REF_ANNOTATION ANNOTATION_ID="2" ANNOTATION_REF="1"><ANNOTATION_VALUE>El queso.
    </ANNOTATION_VALUE></REF_ANNOTATION></ANNOTATION></TIER>"""
    files["data/Chapter6/Chapter6.eaf"] = eaf("Queso").replace("</TIER>", "</TIER>" + spanish)
    data = prepare("killkan-kichwa", files)
    assert table(data.parent / "part/spanish.txt") == {"kichwa_ch06-001": "El queso."}
    assert table(data / "train/text") == {"kichwa_ch01-002": "hampi hospital"}
    assert table(data / "dev/text") == {"kichwa_ch06-001": "queso"}
    assert table(data / "lexicon.txt") == {
        "allku": "a ʒ k u",
        "hampi": "x a m p i",
        "hospital": "o s p i t a l",
        "queso": "k e s o",
        "shamunkichik": "ʃ a m u n k i tʃ i k",
    }


def linker(script, *recordings):
    lines = enumerate(recordings, 1)
    return "".join(f"/phone/{script} (line {n}) ; /phone/s/{name}\n" for n, name in lines)


def test_yoruba_has_tones_on_its_vowels_and_only_the_last_take(prepare):
    files = {
        "split_text/yor_split_2.txt": "Ọgbọ́n ńbọ̀, pẹ̀lú ## .\nChicago ## .\nilé ## .\n",
        "recordings/s/s_linker.txt": linker("yor_split_2.txt", "0.wav", "1.wav", "2.wav"),
        "recordings/s/0.wav": wav() + bytes(16000),
        "recordings/s/1.wav": wav(),
        "recordings/s/2.wav": b"RIFF" + bytes(range(200)),
    }
    data = prepare("ogun-yoruba", files, RAREST_PHONE=1)
    assert table(data / "test/utt2dur") == {"yoruba_m1-02_01": "0.500"}
    assert set(table(data / "lexicon.txt").values()) == {"ɔ ɡb ɔ̃́", "ḿ b ɔ̀", "kp ɛ̀ l ú"}


def test_tusom_keeps_its_splits_and_mends_misplaced_tones(prepare):
    words = {"train": "t͡ɕʰ\u0301əmo\u0301\u0303", "dev": "ʔ\u0300i", "test": "ǹt͡sɯ̂"}
    files = {f"data/{s}.yml": f"{s}-1.wav: {{tone_dias: {w}}}" for s, w in words.items()}
    data = prepare("tusom2021-tusom", files | {f"data/wav/{s}-1.wav": wav() for s in words})
    assert set(table(data / "lexicon.txt").values()) == {"tɕʰ ə́ m ṍ", "ǹ ts ɯ̂"}
    assert list(table(data / "test/text")) == ["tusom_all-test_1"]


def test_english_takes_the_commonest_phones_and_holds_out_speakers(prepare):
    files = {
        "train/text": "1 UP UP\n",
        "train/utt2spk": "1 0001\n",
        "test/text": "2 UP\n",
        "test/utt2spk": "2 0002\n",
        "resource/text-phone": "1.0 AA1_B P_E\n1.1 AH0_B P_E\n2.0 AH0_B P_E\n",
        "WAVE/SPEAKER0001/1.WAV": wav(),
        "WAVE/SPEAKER0002/2.WAV": wav(),
    }
    data = prepare("speechocean-english", files, DEV_SPEAKERS=1)
    assert table(data / "lexicon.txt") == {"up": "ʌ p"}
    assert [len(table(data / split / "spk2utt")) for split in ("train", "dev")] == [1, 1]


def test_read_lines_with_acronyms_digits_or_too_much_text_are_left_out(prepare):
    lines = ["Ng’ombe wangu.", "Habari za BBC", "Watu 20", "habari " * 5]
    names = [f"200701-101457_swh_35d_elicit_{n}" for n in range(len(lines))]
    files = {f"data/records/train/{name}.wav": wav() for name in names}
    files["data/raw_text_file.txt"] = "\n".join(map(":".join, zip(names, lines, strict=True)))
    data = prepare("gitau-swahili", files, RAREST_PHONE=1)
    assert table(data / "lexicon.txt") == {"ng'ombe": "ŋ o mb e", "wangu": "w a ŋɡ u"}


@pytest.mark.parametrize(
    ("script", "word", "phones"),
    [
        ("abebe", "ትምህርት", "t ɨ m h ɨ ɾ t"),
        ("abebe", "ቋንቋ", "kʼ w a n kʼ w a"),
        ("abebe", "ዓመት", "a m ə t"),
        ("audio_cmn", "你好", "n i˧˥ x a˨˩˦ w"),
        ("audio_cmn", "不但", "p u˧˥ t a˥˩ n"),
        ("audio_cmn", "行", ""),
        ("audio_cmn", "xuan3", "ɕ ɥ ɛ˨˩˦ n"),
        ("audio_cmn", "shui3zi5", "ʂ w e˨˩ j ts ɨ"),
        ("ishimwe", "ikinyarwanda", "i c i ɲ a ɾ ɡ w a nd a"),
        ("jyutnet", "gwok3", "kʷ ɔː˧ k̚"),
        ("jyutnet", "mi1", "m iː˥"),
        ("jyutnet", "ng5", "ŋ˩˧"),
        ("speech_commands", "assaːbiq", "a sː aː b i q"),
    ],
)
def test_pronunciation_rules(script, word, phones):
    pronounce = runpy.run_path(str(ROOT / f"local/{script}.py"))["pronounce"]
    assert " ".join(pronounce(word)) == phones


def test_a_corpus_without_a_test_set_is_no_target(tmp_path):
    (tmp_path / "r.yaml").write_text("network:\ntargets: [swahili]")
    with pytest.raises(InputError, match="line 2: targets: swahili has no test set"):
        load_recipe(tmp_path / "r.yaml")


@pytest.mark.parametrize(
    "speech",
    [
        *(f"x: {{corpus: {name}}}" for name in ("cs", "cs_unseen", "kichwa", "yoruba", "tusom")),
        "killkan-kichwa: {voice: es}",
        "synthetic-cs: {voice: cs}",
    ],
)
def test_the_multilingual_network_is_not_trained_on_a_benchmark(speech, tmp_path):
    (tmp_path / "r.yaml").write_text(
        f"universal:\n  languages:\n    en: {{corpus: en}}\n    {speech}"
    )
    with pytest.raises(InputError, match=r"line 4: universal\.languages\..*benchmark"):
        load_recipe(tmp_path / "r.yaml")
