import csv
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
import soundfile
import tone_language
from handmade import write, write_wav
from praatio import textgrid
from pympi import Eaf
from tone_language import ARCHIVE, KEYWORD, RATE, speak

import phoneport
from phoneport.acoustic.storage import load_model, save_model
from phoneport.cli.main import main
from phoneport.formats.keywords.marks import Mark, write_marks
from phoneport.formats.keywords.nist import read_kwslist


@pytest.fixture
def project(tmp_path_factory, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tone_language.project(tmp_path_factory)


def run(*words):
    return main([str(word) for word in words])


def table(path):
    with open(path, encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def best_starts(rows, count=3):
    return sorted(float(row["start"]) for row in rows[:count])


def planted(project):
    return pytest.approx([start for start, _ in project.occurrences], abs=0.15)


def test_alignment_has_real_times_and_keeps_the_users_tiers(project):
    assert run("align", project.model, project.recordings, "--out", "words.ctm") == 0
    with open("words.ctm", encoding="utf-8") as file:
        lines = [line.split() for line in file]
    spoken = [(name, *word) for name, words in project.words.items() for word in words]
    assert [(line[0], line[4]) for line in lines] == [(word[0], word[3]) for word in spoken]
    errors = [abs(float(line[2]) - word[1]) for line, word in zip(lines, spoken, strict=True)]
    assert sum(error < 0.05 for error in errors) > 0.85 * len(errors)
    for format in ("eaf", "textgrid"):
        assert (
            run("align", project.model, project.recordings, "--out", "out", "--format", format) == 0
        )
    eaf = Eaf("out/story.eaf")
    assert {"ft@Ana", "Ana - words", "Ben - phones"} <= set(eaf.tiers)
    assert eaf.get_annotation_data_for_tier("Ana - words")[0][2] == project.words["story"][0][2]
    assert textgrid.openTextgrid("out/talk.TextGrid", False).tierNames == ("Ana", "words", "phones")


def test_transcription_covers_whole_recordings(project):
    assert run("transcribe", project.model, project.recordings, "--out", "phones.txt") == 0
    with open("phones.txt", encoding="utf-8") as file:
        heard = {line.split()[0]: "".join(line.split()[1:]) for line in file}
    assert heard[ARCHIVE.replace(" ", "_")].count(KEYWORD) == 3
    one = project.recordings / f"{ARCHIVE}.flac"
    assert run("transcribe", project.model, one, "--out", "one.TextGrid") == 0
    last = textgrid.openTextgrid("one.TextGrid", False).getTier("phones").entries[-1]
    assert last.end == pytest.approx(soundfile.info(one).duration - 0.5, abs=0.1)


def test_no_command_overwrites_an_input(project, capsys):
    def contents():
        return {f: f.read_bytes() for f in project.model.parent.rglob("*") if f.is_file()}

    before, folder = contents(), project.recordings
    keywords = write(folder.parent.parent / "keywords.txt", KEYWORD)
    for words in (
        ("align", project.model, folder, "--out", folder, "--format", "eaf"),
        ("align", project.model, folder, "--out", project.model / "header.json"),
        ("transcribe", project.model, folder, "--out", folder, "--format", "textgrid"),
        ("transcribe", project.model, folder, "--out", folder / "story.wav"),
        ("search", project.index, KEYWORD, "--out", folder / "story.eaf", "--format", "tsv"),
        ("search", project.index, "--keywords", keywords, "--out", keywords),
        ("adapt", folder, "--from", project.model, "--out", project.model),
        ("train", folder, "--out", folder),
        ("index", project.model, folder, "--out", folder),
    ):
        assert run(*words) == 2
        assert "another --out" in capsys.readouterr().err
    assert contents() == before


def test_a_new_word_is_found_in_spelling_in_ipa_and_by_example(project, capsys):
    write(project.model.parent.parent / "list.txt", "Takimus\r\n/takimus/\r\n", "utf-16")
    keywords = project.model.parent.parent / "list.txt"
    assert run("search", project.index, "--keywords", keywords, "--all", "--out", "hits.tsv") == 0
    for keyword in ("Takimus", "/takimus/"):
        rows = [row for row in table("hits.tsv") if row["keyword"] == keyword]
        assert {row["recording"] for row in rows[:3]} == {ARCHIVE}
        assert best_starts(rows) == planted(project)
    soundfile.write("example.wav", speak([[KEYWORD]], 7)[0], RATE)
    assert run("search", project.index, "--example", "example.wav", "--all", "--out", "a.tsv") == 0
    assert best_starts(table("a.tsv")) == planted(project)
    assert run("search", project.index, KEYWORD) == 0
    assert capsys.readouterr().out.splitlines()[1].startswith(f"{KEYWORD}  {ARCHIVE}")


def test_a_hit_across_the_edge_of_two_pieces_is_found(project, tmp_path):
    # With no pause to prefer, the cut before 30 s has to fall inside one of the words.
    samples, _, words = speak([[KEYWORD] * 45], 3)
    soundfile.write("unbroken.wav", samples, RATE)
    phoneport.index(project.model, "unbroken.wav", "index")
    hits = phoneport.open_index("index").search(KEYWORD, keep_all=True)[:45]
    assert sorted(hit.start for hit in hits) == pytest.approx([w[0] for w in words], abs=0.2)


def test_hits_in_every_format_keep_text_as_text(project, tmp_path):
    searcher = phoneport.open_index(project.index)
    texts = ["<script>", "=1+1", "$(touch x) ../"]
    found = searcher.search(KEYWORD, keep_all=True)
    hits = [replace(hit, keyword=text) for hit, text in zip(found, texts, strict=False)]
    in_time = [hit.keyword for hit in sorted(hits, key=lambda hit: hit.start)]
    [eaf], [grid] = (searcher.save(hits, "out", format) for format in ("eaf", "textgrid"))
    assert [a[2] for a in Eaf(str(eaf)).get_annotation_data_for_tier("hits")] == in_time
    assert [e.label for e in textgrid.openTextgrid(str(grid), False).tiers[0].entries] == in_time
    *clips, listing = searcher.save(hits, "clips", "clips")
    assert [row["keyword"] for row in table(listing)] == ["<script>", "'=1+1", "$(touch x) ../"]
    assert not set("".join(clip.name for clip in clips)) & set("$()<>=/ ")
    assert soundfile.info(clips[0]).duration == pytest.approx(
        hits[0].end - hits[0].start + 1, abs=0.01
    )


def test_nist_files_in_and_out(project, tmp_path):
    terms = {"T-1": KEYWORD, "T-2": "=1+1"}
    listed = "".join(f'<kw kwid="{k}"><kwtext>{text}</kwtext></kw>' for k, text in terms.items())
    kwlist = write(tmp_path / "a.kwlist.xml", f"<kwlist>{listed}</kwlist>")
    name, (start, end) = ARCHIVE.replace("<", "&lt;"), project.occurrences[1]
    excerpt = f'<excerpt audio_filename="{name}.flac" tbeg="{start}" dur="{end - start}"/>'
    ecf = write(tmp_path / "a.ecf.xml", f"<ecf>{excerpt}</ecf>")
    assert run("search", project.index, "--keywords", kwlist, "--ecf", ecf, "--out", "a.xml") == 0
    [hit] = read_kwslist(tmp_path / "a.xml")
    assert (hit.keyword, hit.start) == ("T-1", pytest.approx(start, abs=0.15))


def test_lattice_indexes_are_searched_and_fused(project):
    for out in ("a", "b"):
        assert run("index", project.model, project.recordings, "--out", out, "--lattices") == 0
    assert run("search", "a", KEYWORD, "--fuse", "b", "--all", "--out", "hits.tsv") == 0
    assert best_starts(table("hits.tsv")) == planted(project)
    assert phoneport.open_index("a").recordings["talk"] == project.recordings / "talk.wav"


@pytest.mark.parametrize("phones", ["q1 q2 q3 q4", "ph01 ph02 ph13", "12 7 31 28", "т а к і"])
def test_a_lexicon_of_other_phones_is_refused(project, capsys, phones):
    write(Path("odd.txt"), f"{KEYWORD} {phones}\n")
    run("index", project.model, project.recordings / "talk.wav", "--out", "ix", "--lattices")
    for command in [
        ("search", project.index, KEYWORD),
        ("search", "ix", KEYWORD),
        ("align", project.model, project.recordings, "--out", "words.ctm"),
    ]:
        assert run(*command, "--lexicon", "odd.txt") == 2
        assert "odd.txt: has other phones than the" in capsys.readouterr().err


@pytest.mark.parametrize("phones", ["t a q i m u s", "T AA1 K IY0 M UW0 S", "t 6 k i: m 9y s"])
def test_a_lexicon_of_other_sounds_gets_named_stand_ins(project, caplog, phones):
    write(Path("near.txt"), f"{KEYWORD} {phones}\n")
    assert run("search", project.index, KEYWORD, "--lexicon", "near.txt") == 0
    assert "near.txt: the index lacks some phones, and hears" in caplog.text


def test_fusion_needs_lattices(project, capsys):
    assert run("search", project.index, KEYWORD, "--fuse", project.index) == 2
    assert "--lattices" in capsys.readouterr().err


def test_a_lattice_index_decodes_only_what_changed(project, tmp_path, caplog):
    folder = shutil.copytree(project.recordings, tmp_path / "corpus")
    (folder / f"{ARCHIVE}.flac").rename("later.flac")

    def update(out="index"):
        caplog.clear()
        assert run("index", project.model, folder, "--out", out, "--lattices") == 0
        return caplog.text

    assert "2 indexed, 0 unchanged, 0 removed" in update()
    shutil.move("later.flac", folder / "a.flac")
    assert "1 indexed, 2 unchanged, 0 removed" in update()
    soundfile.write(folder / "story.wav", speak([["mata", "kisu"]], 9)[0], RATE)
    (folder / "talk.wav").unlink()
    phoneport.open_index("index")
    assert "2 of the recordings" in caplog.text
    assert "1 indexed, 1 unchanged, 1 removed" in update()
    assert "0 indexed, 2 unchanged, 0 removed" in update()
    update("anew")
    for name in ("arcs.npy", "counts.npy", "steps.npy", "offsets.npy"):
        assert (tmp_path / "index" / name).read_bytes() == (tmp_path / "anew" / name).read_bytes()
    hits = phoneport.open_index("index").search(KEYWORD, keep_all=True)
    assert sorted(hit.start for hit in hits[:3]) == planted(project)

    (tmp_path / "index/arcs.npy").write_bytes(b"")
    assert "2 indexed, 0 unchanged" in update()
    save_model(replace(load_model(project.model), phone_penalty=3.0), tmp_path / "other")
    assert run("index", "other", folder, "--out", "index", "--lattices") == 0
    assert "another model" in caplog.text


def test_bad_files_are_named_counted_and_passed_over(project, tmp_path, capsys, caplog):
    folder = shutil.copytree(project.recordings, tmp_path / "corpus")
    write(folder / "empty.wav", "")
    write_wav(folder / "short.wav", 0.1)
    write(folder / "short.txt", "mata kisu tuka")
    soundfile.write(folder / "wrong.wav", speak([["simi", "umi", "simi", "kisu"]], 5)[0], RATE)
    write(folder / "wrong.txt", "mata tuka a'u kam")
    kinds = {
        "empty audio": "empty",
        "too short": "short",
        "mismatch": "wrong",
        "no transcript": ARCHIVE,
    }
    assert run("validate", folder, "--model", project.model) == 2
    listing = capsys.readouterr().out
    assert run("adapt", folder, "--from", project.model, "--out", "model") == 0
    summary = capsys.readouterr().err
    for kind, name in kinds.items():
        assert f"{kind}: {folder / name}" in listing
        assert f"({kind}): {folder / name}" in caplog.text
        assert f"{kind}: 1" in summary
    assert "32 utterances" in summary
    assert run("validate", project.recordings, "--model", project.model) == 0


def test_validate_goes_on_after_a_bad_line_of_the_lexicon(project, tmp_path):
    lines = [f"{word} {' '.join(word)}" for word in tone_language.WORDS[2:]]
    lexicon = write(tmp_path / "lexicon", "\n".join(["mata", "kisu", *lines]))
    problems = phoneport.validate(project.recordings, model=project.model, lexicon=lexicon).problems
    assert [p.detail[:6] for p in problems if p.path == lexicon] == ["line 1", "line 2"]
    assert any(p.kind == "no pronunciation" and "'kisu'" in p.detail for p in problems)


def test_the_model_remembers_a_spelling_table(project, tmp_path):
    rules = "a a\ni i\nu u\nm m\ns ʃ\nk k\nt t\n' ʔ\nx k ʃ\n"
    options = {"source": project.model, "spelling": write(tmp_path / "table", rules)}
    phoneport.adapt(project.recordings, "model", method="map", **options)
    (tmp_path / "table").unlink()
    phoneport.index("model", project.recordings / "talk.wav", "index")
    assert phoneport.open_index("index").pronounce("Xa’") == (("k", "ʃ", "a", "ʔ"),)


def test_confirmed_hits_are_learnt_from(project, tmp_path):
    audio = str(project.recordings / f"{ARCHIVE}.flac")
    verdicts = zip(project.occurrences, (True, True, False), strict=True)
    marks = [Mark(KEYWORD, ARCHIVE, audio, *span, 1.0, right) for span, right in verdicts]
    write_marks(tmp_path / "index.marks.json", marks)
    (tmp_path / "index").mkdir()
    summary = phoneport.adapt(project.recordings, "model", source=project.model, confirmed="index")
    assert summary.utterances == 32 + 2
    assert load_model("model").lexicon.entries[KEYWORD] == (tuple(KEYWORD),)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["search", "INDEX"], "nothing to search for"),
        (["search", "INDEX", "=1+1"], "keyword '=1+1': no pronunciation for '1"),
        (["search", "INDEX", "a" * 201], "limit of 200"),
        (["search", "MODEL", "mata"], "is a phoneport model, not a phoneport index"),
        (["search", "INDEX", "--example", "CORPUS/talk.wav"], "with --at"),
        (["index", "MODEL", "nowhere", "--out", "x"], "nowhere: no such file or folder"),
        (["train", "CORPUS", "--tier", "nope", "--out", "x"], "Its tiers are"),
        (["adapt", "CORPUS", "--from", "MODEL", "--method", "nope", "--out", "x"], "Choose from"),
        (["align", "MODEL", "CORPUS", "--out", "x.eaf"], "Give a folder"),
    ],
)
def test_bad_input_is_status_2_with_a_remedy(project, capsys, words, said):
    paths = {"INDEX": project.index, "MODEL": project.model, "CORPUS": project.recordings}
    places = (word.partition("/") for word in words)
    assert run(*(f"{paths.get(head, head)}{slash}{tail}" for head, slash, tail in places)) == 2
    assert said in capsys.readouterr().err
