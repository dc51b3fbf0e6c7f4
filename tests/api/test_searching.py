"""Search as a linguist uses it: with transcripts, parts of words, filters and marks."""

import csv
import json
import logging
import shutil

import pytest
from handmade import write_praat
from tone_language import ARCHIVE, KEYWORD, WORDS, project

import phoneport
from phoneport.cli.main import main
from phoneport.formats.keywords.hits import read_hits, read_keywords
from phoneport.formats.keywords.marks import Mark, marks_path, read_marks, write_marks
from phoneport.phones.lexicon import Lexicon
from phoneport.phones.spelling import Spelling
from phoneport.search.frames import update
from phoneport.search.lattices import update as lattice_update
from phoneport.search.queries import parse_keyword
from phoneport.web.page import Page


@pytest.fixture(scope="module")
def tones(tmp_path_factory):
    return project(tmp_path_factory)


@pytest.fixture(scope="module")
def searcher(tones):
    return phoneport.open_index(tones.index)


def starts(tones, recording, like):
    return pytest.approx([start for start, _, w in tones.words[recording] if like(w)], abs=0.06)


def found(hits, recording):
    return sorted(hit.start for hit in hits if hit.recording == recording)


@pytest.mark.parametrize("word", WORDS)
def test_each_transcribed_word_is_returned_once_at_its_time(tones, searcher, word):
    hits = [hit for hit in searcher.search(word.upper()) if hit.recording != ARCHIVE]
    assert {(hit.source, hit.confidence) for hit in hits} == {("transcript", 1)}
    assert all(word in hit.sentence.lower() and hit.speaker in ("Ana", "Ben") for hit in hits)
    for recording in ("story", "talk"):
        assert found(hits, recording) == starts(tones, recording, word.__eq__)


@pytest.mark.parametrize(
    ("keyword", "words"),
    [
        ("*am", "sutam kam"),
        ("-am", "sutam kam"),
        ("k*", "kisu kam"),
        ("*mi*", "simi umi"),
        ("mata|tuka|mata", "mata tuka"),
        ("/kisu/", "kisu"),
        ("*/mi/ | it", "simi umi it"),
        ("uta", ""),
    ],
)
def test_parts_of_words_and_spellings_in_transcripts(tones, searcher, keyword, words):
    hits = searcher.search(keyword)
    written = [hit for hit in hits if hit.source == "transcript"]
    assert found(written, "talk") == starts(tones, "talk", words.split().__contains__)
    assert {hit.keyword for hit in hits} <= {keyword}


def test_a_phrase_is_found_in_its_sentence(tones, searcher):
    (start, _, first), (_, end, second) = tones.words["talk"][1:3]
    hit = min(searcher.search(f"{first} {second}", recordings="talk"), key=lambda hit: hit.start)
    assert (hit.source, hit.start, hit.end) == (
        "transcript",
        pytest.approx(start, abs=0.06),
        pytest.approx(end, abs=0.06),
    )


def test_parts_and_spellings_are_found_in_the_audio(tones, searcher):
    for keyword, edge in [("takim*", 0), ("*kimus", 1), (f"sususu|{KEYWORD}", 0)]:
        hits = searcher.search(keyword, untranscribed=True, limit=3)
        times = sorted((hit.start, hit.end)[edge] for hit in hits)
        assert times == pytest.approx([span[edge] for span in tones.occurrences], abs=0.1)


def test_a_bar_that_is_a_letter_parts_nothing():
    letters, clicks = Lexicon({}, "letters"), Lexicon({}, spelling=Spelling({"|": ("ǀ",)}))
    assert [p.text for p in parse_keyword("|ara", letters)] == ["|ara"]
    assert [p.text for p in parse_keyword("a|a | a|u*", clicks)] == ["a|a", "a|u"]
    with pytest.raises(phoneport.InputError, match="inside"):
        parse_keyword("a*a", letters)


def test_filters_and_the_threshold(searcher):
    everything = searcher.search("mata", keep_all=True, threshold=0)
    hits = searcher.search("mata")
    assert searcher.speakers == sorted([ARCHIVE, "Ana", "Ben", "story", "talk"])
    for options, wanted in [
        ({"speakers": ["ben"]}, lambda hit: hit.speaker == "Ben"),
        ({"recordings": ["t*", "story.wav"]}, lambda hit: hit.recording != ARCHIVE),
        ({"untranscribed": True}, lambda hit: hit.recording == ARCHIVE),
        ({"threshold": 1}, lambda hit: hit.source == "transcript"),
    ]:
        assert [] != searcher.search("mata", **options) == list(filter(wanted, hits)) != hits
    assert len(everything) > len(hits) and all(hit.decision for hit in everything)
    assert searcher.search("mata", limit=2) == hits[:2]
    for options, cause in [({"speakers": ["Cy"]}, "no speaker 'Cy'"), ({"threshold": 50}, "50")]:
        with pytest.raises(phoneport.InputError, match=cause):
            searcher.search("mata", **options)


def test_a_terminal_and_the_page_get_the_best_hits_first(searcher, monkeypatch, capsys):
    monkeypatch.setattr("phoneport.cli.search._MOST_ON_A_TERMINAL", 3)
    for on_terminal, count in [(False, len(searcher.search("mata"))), (True, 3)]:
        monkeypatch.setattr("sys.stdout.isatty", on_terminal.__bool__)
        assert main(["search", str(searcher.path), "mata"]) == 0
        out, err = capsys.readouterr()
        assert (len(out.splitlines()) - 1, "--limit" in err) == (count, on_terminal)
    few, every = (Page(searcher).search({"keyword": "mata", **n}) for n in ({"limit": 3}, {}))
    assert (few["hits"], few["more"], every["more"]) == (every["hits"][:3], 6, 0)


def test_a_miss_and_a_replaced_sound_are_told(searcher, caplog):
    with caplog.at_level(logging.INFO, "phoneport"):
        assert searcher.search(["/ʘamu/"], threshold=0.99) == []
    assert "lacks; searching for ʘ as" in caplog.text
    assert "No hit for '/ʘamu/': the best candidate, in" in caplog.text


def test_marks_remove_and_add_hits(tones, tmp_path):
    searcher = phoneport.open_index(tones.index, marks=tmp_path / "marks.json")
    wrong, right, other = searcher.search(KEYWORD)
    places = [
        (wrong.start + 0.03, wrong.end, False),
        (right.start, right.end, True),
        (0, 0.4, True),
    ]
    marks = [Mark(KEYWORD, ARCHIVE, "", start, end, 0, verdict) for start, end, verdict in places]
    write_marks(tmp_path / "marks.json", [*marks, Mark(KEYWORD, "gone", "", 0, 1, 0, True)])
    hits = searcher.search(KEYWORD)
    assert [(h.start, h.source) for h in hits] == [
        (right.start, "mark"),
        (0, "mark"),
        (other.start, "audio"),
    ]
    assert wrong.start not in found(searcher.search(KEYWORD, keep_all=True), ARCHIVE)
    assert searcher.search(KEYWORD, marks=False) == [wrong, right, other]


def test_a_huge_number_in_the_marks_is_a_clear_error(tmp_path):
    write_marks(path := marks_path(tmp_path / "index"), [Mark("a", "b", "c", 0, 1, 7.25, True)])
    path.write_text(path.read_text().replace("7.25", "9" * 400))
    with pytest.raises(phoneport.InputError, match="marks"):
        read_marks(path)


def test_an_edited_transcript_is_indexed_without_hearing_the_audio(
    tones, tmp_path, monkeypatch, caplog
):
    folder = shutil.copytree(tones.recordings, tmp_path / "recordings")
    path = shutil.copytree(tones.index, tmp_path / "index")
    start, end, text = tones.sentences[1]
    tiers = {"Cy": [(start, end, f"{text} (laughs) 42")], "translation": [(start, end, "A test")]}
    write_praat(folder / f"{ARCHIVE}.TextGrid", tiers, end)
    (folder / "talk.TextGrid").unlink()
    monkeypatch.delattr(update, "extract")
    with caplog.at_level(logging.INFO, "phoneport"):
        phoneport.index(tones.model, folder, path)
    assert "17 sentences, 1 aligned anew" in caplog.text
    searcher = phoneport.open_index(path)
    hit, *others = searcher.search(KEYWORD)
    assert (hit.source, hit.speaker, hit.translation) == ("transcript", "Cy", "A test")
    assert (hit.start, hit.end) == pytest.approx(tones.occurrences[0], abs=0.06)
    assert [other.source for other in others] == ["audio", "audio"]
    assert [hit.source for hit in searcher.search("42")] == ["transcript"]
    assert {hit.source for hit in searcher.search("mata", recordings="talk")} == {"audio"}


@pytest.mark.parametrize("kind", ["kaldi", "list"])
def test_a_test_set_is_indexed_without_its_answers_unless_asked(tones, tmp_path, kind):
    audio, corpus = tones.recordings / "talk.wav", tmp_path / "test"
    corpus.mkdir()
    (corpus / "wav.scp").write_text(f"talk {audio}\n")
    (corpus / "text").write_text("talk mususu\n")
    if kind == "list":
        (corpus := tmp_path / "test.csv").write_text(f"path,text\n{audio},mususu\n")
    for asked in (None, True):
        phoneport.index(tones.model, corpus, tmp_path / "index", transcripts=asked)
        stored = b"".join(file.read_bytes() for file in (tmp_path / "index").rglob("*.json"))
        hits = phoneport.open_index(tmp_path / "index").search("mususu", keep_all=True)
        assert (b"mususu" in stored) == any(hit.sentence for hit in hits) == bool(asked)


def test_a_kwslist_is_the_same_with_and_without_transcripts_in_the_index(tones, searcher, tmp_path):
    phoneport.index(tones.model, tones.recordings, tmp_path / "bare", transcripts=False)

    def written(index, *options):
        assert main(["search", str(index), "umi", "--out", str(tmp_path / "a.xml"), *options]) == 0
        return (tmp_path / "a.xml").read_text()

    searcher.save(searcher.search("umi"), tmp_path / "b.xml")
    assert (tmp_path / "b.xml").read_text() == written(tmp_path / "bare") == written(tones.index)
    assert written(tones.index, "--transcripts") != written(tmp_path / "bare")


def test_a_kwslist_holds_the_hits_that_were_chosen_or_is_refused(searcher, tmp_path):
    with pytest.raises(phoneport.InputError, match="transcripts=False"):
        searcher.save(searcher.search("umi")[:2], tmp_path / "a.xml")
    assert not (tmp_path / "a.xml").exists()
    searcher.save(searcher.search("umi", transcripts=False)[:2], tmp_path / "a.xml")
    assert (tmp_path / "a.xml").read_text().count("<kw ") == 2


def test_indexing_tells_of_a_folder_once(tones, tmp_path, caplog):
    folder = shutil.copytree(tones.recordings, tmp_path / "recordings")
    (folder / "more.zip").touch()
    phoneport.index(tones.model, folder, shutil.copytree(tones.index, tmp_path / "index"))
    assert caplog.text.count("more.zip") == 1


def test_a_suffix_on_the_command_line_goes_to_a_spreadsheet(tones, searcher, tmp_path):
    out = tmp_path / "hits.csv"
    assert main(["search", str(tones.index), "-am", "--speaker", "Ben", "--out", str(out)]) == 0
    assert out.read_bytes().startswith("\ufeffkeyword,recording,start,end,score,".encode())
    rows = list(csv.DictReader(out.read_text("utf-8-sig").splitlines()))
    assert {(row["source"], row["speaker"]) for row in rows} == {("transcript", "Ben")}
    assert read_hits(out) == searcher.search("-am", speakers=["Ben"])


def test_a_word_list_is_read_by_its_lexemes_or_its_columns_are_named(tmp_path):
    (path := tmp_path / "words.csv").write_text("Gloss,Lexeme\nhead,uma\n")
    assert read_keywords(path) == ["uma"]
    path.write_text("Gloss,Kichwa\nhead,uma\n")
    with pytest.raises(phoneport.InputError, match="columns Gloss, Kichwa"):
        read_keywords(path)


def test_lattice_indexing_resumes_from_the_parts_that_it_finished(tones, tmp_path, monkeypatch):
    real, calls = lattice_update.build_lattice_index, []

    def killed_once(model, utterances, *rest):
        calls.append(utterances[0].recording)
        if len(calls) == 2:
            raise KeyboardInterrupt
        real(model, utterances, *rest)

    monkeypatch.setattr(lattice_update, "PART_SECONDS", 1)
    monkeypatch.setattr(lattice_update, "build_lattice_index", killed_once)
    with pytest.raises(KeyboardInterrupt):
        phoneport.index(tones.model, tones.recordings, tmp_path / "index", lattices=True)
    phoneport.index(tones.model, tones.recordings, tmp_path / "index", lattices=True)
    assert calls == [ARCHIVE, "story", "story", "talk"]
    assert [path.name for path in tmp_path.iterdir()] == ["index"]
    assert len(json.loads((tmp_path / "index/header.json").read_text())["utterances"]) == 3
    hits = phoneport.open_index(tmp_path / "index").search(KEYWORD, keep_all=True, limit=3)
    assert found(hits, ARCHIVE) == pytest.approx([span[0] for span in tones.occurrences], abs=0.1)
    assert {hit.speaker for hit in hits} == {ARCHIVE}
