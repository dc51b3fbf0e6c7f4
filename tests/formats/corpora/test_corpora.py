import csv
import unicodedata

import pytest
from handmade import seeded, write, write_eaf, write_praat, write_wav
from hypothesis import given
from hypothesis import strategies as st

from phoneport.errors import InputError
from phoneport.formats.corpora.reader import read_corpus
from phoneport.formats.corpus import Utterance
from phoneport.formats.kaldi.data_dir import write_kaldi_dir
from phoneport.formats.paths import make_output_folder

SAID = [(0.25, 1.0, "dobrý den"), (1.5, 2.0, "ano")]


def contents(corpus):
    return [(u.recording, u.start, u.end, u.words and " ".join(u.words)) for u in corpus.utterances]


def problems(corpus):
    return sorted((problem.kind, problem.path.name) for problem in corpus.problems)


def test_every_kind_of_transcript_beside_its_audio(tmp_path):
    for name in ("a.wav", "b.WAV", "c.wav", "d.wav", "sub/e f.wav", "g.wav", "h.wav"):
        write_wav(tmp_path / name, 3)
    write_wav(tmp_path / unicodedata.normalize("NFD", "žena.wav"), 3)
    write(tmp_path / "a.txt", "dobrý\r\nden\r\n", "utf-16")
    write(tmp_path / "b.LAB", "ano")
    write_praat(tmp_path / "c.textgrid", {"Ana": SAID}, 3)
    write_eaf(tmp_path / "session 7.eaf", {"Ana": SAID}, "d.wav")
    write(tmp_path / "texts/e f.txt", "ne")
    write(tmp_path / "g.txt", "0.250000\t1.000000\tdobrý den\n1.500000\t2.000000\tano\n")
    write(tmp_path / "žena.txt", "žena")
    write(tmp_path / "._a.wav", "what macOS leaves on a memory stick")
    write(tmp_path / "README.txt", "not a transcript")
    make_output_folder(tmp_path / "clips")
    write_wav(tmp_path / "clips/hit.wav")
    corpus = read_corpus(tmp_path)
    assert contents(corpus) == [
        ("a", 0, None, "dobrý den"),
        ("b", 0, None, "ano"),
        *((name, *said) for name in "cdg" for said in SAID),
        ("h", 0, None, None),
        ("sub/e f", 0, None, "ne"),
        ("žena", 0, None, "žena"),
    ]
    assert not corpus.problems
    assert contents(read_corpus(tmp_path / "c.wav")) == [("c", *said) for said in SAID]
    assert {(u.start, u.end) for u in read_corpus(tmp_path, transcripts=False).utterances} == {
        (0, None)
    }


def test_tiers_and_speakers_can_be_chosen(tmp_path):
    write_wav(tmp_path / "a.wav", 3)
    write_eaf(tmp_path / "a.eaf", {"Ana": SAID[:1], "Ben": SAID[1:]})
    assert [u.speaker for u in read_corpus(tmp_path).utterances] == ["Ana", "Ben"]
    assert contents(read_corpus(tmp_path, speakers=["ben"])) == [("a", *SAID[1])]
    assert contents(read_corpus(tmp_path, tiers=["ft@Ana"])) == [("a", 0.25, 1, "a translation")]
    with pytest.raises(InputError, match=r"no speaker 'Eve'.*Ana, Ben"):
        read_corpus(tmp_path, speakers=["Eve"])


def test_touching_words_become_one_utterance(tmp_path):
    write_wav(tmp_path / "a.wav", 3)
    words = [(0.25, 0.5, "dobrý"), (0.5, 1.0, "den"), SAID[1]]
    write_praat(tmp_path / "a.TextGrid", {"words": words}, 3)
    assert contents(read_corpus(tmp_path)) == [("a", *said) for said in SAID]


def test_bad_files_are_named_and_the_rest_goes_on(tmp_path):
    for name in ("good", "legacy", "blank", "cut", "long"):
        write_wav(tmp_path / f"{name}.wav", 1.2)
    write(tmp_path / "good.txt", "ano")
    write(tmp_path / "good.mp3", "a copy")
    write(tmp_path / "empty.wav", "")
    write_wav(tmp_path / "header.wav", 0)
    write(tmp_path / "junk.flac", "this is not audio")
    write(tmp_path / "legacy.txt", "kůň", "cp1250")
    write(tmp_path / "blank.eaf", "")
    write(tmp_path / "cut.eaf", "<ANNOTATION_DOCUMENT><TIER")
    write(tmp_path / "orphan.lab", "ne")
    write_praat(tmp_path / "long.TextGrid", {"Ana": SAID}, 3)
    corpus = read_corpus(tmp_path)
    assert contents(corpus) == [("good", 0, None, "ano"), ("long", *SAID[0])]
    assert problems(corpus) == [
        ("bad times", "long.TextGrid"),
        ("duplicate recording", "good.mp3"),
        ("empty audio", "empty.wav"),
        ("empty audio", "header.wav"),
        ("empty transcript", "blank.eaf"),
        ("missing audio", "orphan.lab"),
        ("unreadable audio", "junk.flac"),
        ("unreadable transcript", "cut.eaf"),
        ("unreadable transcript", "legacy.txt"),
    ]
    assert ("legacy", 0, None, "kůň") in contents(read_corpus(tmp_path, encoding="cp1250"))


def test_names_that_differ_only_in_spaces_keep_distinct_ids(tmp_path):
    for name in ("a b", "a_b", "a_b_2"):
        write_wav(tmp_path / f"{name}.wav")
    ids = [u.id for u in read_corpus(tmp_path).utterances]
    assert len(set(ids)) == len(" ".join(ids).split()) == 3


def test_common_voice_list(tmp_path):
    for name in "ab":
        write_wav(tmp_path / f"clips/{name}.wav")
    rows = 'client_id\tpath\tsentence\tup_votes\nx\ta.wav\t"Ano, ne\t2\nx\tb.wav\tNe.\t2\nx\tc.mp3\tJo\t2\n'  # noqa: E501
    corpus = read_corpus(write(tmp_path / "validated.tsv", rows))
    assert contents(corpus) == [("a", 0, None, '"Ano, ne'), ("b", 0, None, "Ne.")]
    assert {u.speaker for u in corpus.utterances} == {"x"}
    assert "line 4: no such audio file 'c.mp3'" in str(corpus.problems[0])


@pytest.mark.parametrize(
    "table",
    [
        'file,text,start,end\nsub/a.wav,"dobrý den",0.25,1\nsub/a,ano,1.5,2\n',
        "My list\nFile;Start;End;Transcription\nsub\\a.wav;0,25;1;dobrý den\n;;;\nsub/a.wav;0:01,5;00:00:02;ano",  # noqa: E501
    ],
)
def test_lists_from_spreadsheets(tmp_path, table):
    write_wav(tmp_path / "sub/a.wav", 3)
    corpus = read_corpus(write(tmp_path / "list.CSV", table, "utf-8-sig"))
    assert contents(corpus) == [("a", *said) for said in SAID]


@pytest.mark.parametrize(
    ("times", "first", "second"),
    [
        ("Start (s)\tEnd [sec]", "0.25\t1", "1.5\t2"),
        ("Begin Time - ss.msec\tEnd Time - ss.msec", "0.25\t1", "1.5\t2"),
        ("tmin\ttmax", "0.25\t1", "1.5\t2"),
        ("start\tduration", "0.25\t0.75", "1.5\t0.5"),
    ],
)
def test_other_headings_of_times_and_a_line_break_in_a_cell(tmp_path, times, first, second):
    write_wav(tmp_path / "a.wav", 3)
    table = f'file\t{times}\ttext\na.wav\t{first}\t"dobrý\nden"\na.wav\t{second}\tano\n'
    corpus = read_corpus(write(tmp_path / "list.tsv", table))
    assert (contents(corpus), corpus.problems) == ([("a", *said) for said in SAID], ())


def test_stray_quotation_marks_do_not_join_rows_and_unread_times_are_noticed(tmp_path, caplog):
    write_wav(tmp_path / "a.wav", 3)
    table = 'path\tduration\ttext\na.wav\t1\t"Ano\na.wav\t1\tne"\n'
    corpus = read_corpus(write(tmp_path / "list.tsv", table))
    assert contents(corpus) == [("a", 0, None, '"Ano'), ("a", 0, None, 'ne"')]
    assert "several rows cover the whole of a.wav" in caplog.text


@seeded
@given(
    texts=st.lists(st.text('až,;" \n', min_size=1).filter(str.strip), min_size=1, max_size=4),
    delimiter=st.sampled_from(",;\t"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_list_round_trip(tmp_path, texts, delimiter, quoting):
    write_wav(tmp_path / "a.wav", 4)
    with (tmp_path / "list.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter=delimiter, quoting=quoting)
        writer.writerow(["audio", "text", "start", "end"])
        writer.writerows(["a.wav", text, n, n + 1] for n, text in enumerate(texts))
    expected = [("a", n, n + 1, " ".join(text.split())) for n, text in enumerate(texts)]
    assert contents(read_corpus(tmp_path / "list.csv")) == expected


@seeded
@given(
    texts=st.lists(st.text("až1\\", min_size=1).map("{} a".format), min_size=1, max_size=4),
    frequencies=st.sampled_from(["", "\\\t-1.000000\t2000.500000\n"]),
    number=st.sampled_from(["f", "g"]),
)
def test_audacity_labels_round_trip(tmp_path, texts, frequencies, number):
    write_wav(tmp_path / "a.wav", 4)
    said = [(n, n + 0.5, text) for n, text in enumerate(texts)]
    lines = (
        f"{start:{number}}\t{end:{number}}\t{text}\n{frequencies}" for start, end, text in said
    )
    write(tmp_path / "a.txt", "".join(lines))
    assert contents(read_corpus(tmp_path)) == [("a", *label) for label in said]


def test_a_broken_label_is_named_and_verse_numbers_are_not_times(tmp_path):
    for name, text in {"a": "0.25\t1.0\tano\n1.5 2.0 ne\n", "b": "1\t2\tano\n"}.items():
        write_wav(tmp_path / f"{name}.wav", 3)
        write(tmp_path / f"{name}.txt", text)
    corpus = read_corpus(tmp_path)
    assert "a.txt: line 2: is not a label" in str(corpus.problems[0])
    assert contents(corpus) == [("b", 0, None, "1 2 ano")]


def test_a_second_elan_file_of_one_recording_is_named(tmp_path, caplog):
    write_wav(tmp_path / "a.wav", 3)
    write_eaf(tmp_path / "Ana.eaf", {"Ana": SAID[:1]}, "a.wav")
    write_eaf(tmp_path / "Ben.eaf", {"Ben": SAID[1:]}, "a.wav")
    assert contents(read_corpus(tmp_path)) == [("a", *SAID[0])]
    assert "Ben.eaf is not read" in caplog.text


def test_an_unquoted_comma_in_a_list_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 2: the row has 3 cells"):
        read_corpus(write(tmp_path / "list.csv", "file,text\na.wav,ano, ne\n"))


def test_kaldi_directory_unsorted_with_segments_and_relative_paths(tmp_path):
    write_wav(tmp_path / "audio/a b.wav", 3)
    data = tmp_path / "data/train"
    write(data / "wav.scp", "lost nowhere.wav\nr audio/a b.wav\n")
    write(data / "segments", "u2 r 1.5 2\nu1 r 0.25 1\nu3 r 2 x\nu4 r 2 -1\n")
    write(data / "text", "u2 ano\nu1 dobrý den\nu9 ne\nu4 ano\nu4 ne\n")
    corpus = read_corpus(data)
    assert contents(corpus) == [("r", *SAID[0]), ("r", *SAID[1]), ("r", 2, None, None)]
    assert problems(corpus) == [
        ("bad times", "segments"),
        ("duplicate id", "text"),
        ("missing audio", "text"),
        ("missing audio", "wav.scp"),
    ]


def test_a_pipe_runs_only_when_allowed(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    audio, ran = write_wav(tmp_path / "a.wav"), tmp_path / "ran"
    write(tmp_path / "data/wav.scp", f"a touch '{ran}'; cat '{audio}' |\nb false | cat |\n")
    with pytest.raises(InputError, match=r"line 1.*--allow-pipes"):
        read_corpus(tmp_path / "data")
    assert not ran.exists()
    corpus = read_corpus(tmp_path / "data", allow_pipes=True)
    assert corpus.utterances[0].audio.read_bytes() == audio.read_bytes()
    assert "line 2: the command ended with status 1" in str(corpus.problems[0])


@seeded
@given(
    rows=st.dictionaries(
        st.text("abž-$", min_size=1, max_size=4),
        st.tuples(st.none() | st.tuples(st.text("ařŋ<=", min_size=1)), st.integers(0, 6)),
        min_size=1,
        max_size=4,
    )
)
def test_kaldi_round_trip(tmp_path, rows):
    audio = write_wav(tmp_path / "$(x) y.wav", 2)
    written = tuple(
        Utterance(key, "r", audio, f"s{n}", words, n / 4, n / 4 + 0.5)
        for key, (words, n) in sorted(rows.items())
    )
    write_kaldi_dir(tmp_path / "data", written[::-1])
    assert read_corpus(tmp_path / "data").utterances == written


def test_kaldi_tables_from_notepad_and_from_a_spreadsheet(tmp_path, caplog):
    write_wav(tmp_path / "a.wav")
    write(tmp_path / "wav.scp", "a a.wav\n")
    write(tmp_path / "text.txt", "a ano\n")
    write(tmp_path / "utt2spk", "a,Ana\n")
    assert contents(read_corpus(tmp_path)) == [("a", 0, None, "ano")]
    assert "utt2spk gives no speaker for 1 utterance(s)" in caplog.text


def test_huge_numbers_are_named(tmp_path):
    for name in "abc":
        write_wav(tmp_path / f"{name}.wav", 3)
    grid = write_praat(tmp_path / "a.TextGrid", {"Ana": SAID}, 3)
    write(grid, grid.read_text("utf-8").replace("= 1.5", "= 1e308"))
    write_eaf(tmp_path / "b.eaf", {"Ana": SAID}, "b.wav", origin=10**300)
    write(tmp_path / "c.txt", f"0.5\t{'9' * 5000}\tano")
    assert [kind for kind, _ in problems(read_corpus(tmp_path))] == 3 * ["unreadable transcript"]
