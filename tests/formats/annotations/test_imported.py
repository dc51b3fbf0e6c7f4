"""Each format, from a file in a folder to utterances."""

import pytest
from handmade import write, write_eaf, write_praat, write_wav

from phoneport.formats.annotations.imported.chat import spoken_words
from phoneport.formats.annotations.subtitle_writer import as_cues, format_subtitles
from phoneport.formats.annotations.textgrid import read_textgrid
from phoneport.formats.annotations.tiers import Interval, Tier
from phoneport.formats.annotations.writer import AnnotationWriter
from phoneport.formats.corpora.reader import read_corpus

SAID = [(0.25, 1.0, "dobrý den"), (1.5, 2.0, "ano")]
SPEAKERS, TRANSLATED = ["Ana", "Ben"], ["good day", "yes"]
SRT = """1
00:00:00,250 --> 00:00:01,000 X1:40 X2:600 Y1:20 Y2:50
{\\an8}<i>dobrý</i>
<font color="#ff0000">den</font>

2
00:00:01,500 --> 00:00:02,000
ano
"""
VTT = """WEBVTT - a title
Kind: captions

STYLE
::cue { color: red }

first
00:00.250 --> 00:01.000 align:start
<v.loud Ana>dobr&#253; <00:00.600><c.x>den</c></v>

NOTE not
said

the second
00:00:01.500 --> 00:00:02.000
<v Ben><ruby>ano<rt>a-no</rt></ruby>
"""
CHAT = """@UTF8
@Begin
@Participants:\tAna Adult,
\tBen Adult
@Media:\ta, audio
*Ana:\tdobrý (.) &=laughs
\tden . \x15250_1000\x15
%com:\ta greeting
%eng:\tgood day
*Ben:\t+< ano [!] ? \x15%snd:"a"_1500_2000\x15
%eng:\tyes
@End
"""
TRS = """<?xml version="1.0" encoding="UTF-8"?><!DOCTYPE Trans SYSTEM "trans-14.dtd">
<Trans audio_filename="a"><Speakers><Speaker id="spk1" name="Ana"/><Speaker id="spk2" name="Ben"/>
</Speakers><Episode><Section type="report" startTime="0" endTime="2">
<Turn speaker="spk1" startTime="0" endTime="1.5"><Sync time="0"/><Event desc="b"/>
<Sync time="0.25"/>dobrý <Comment desc="softly"/><Background time="0.5" type="music"/>den
<Sync time="1"/></Turn>
<Turn speaker="spk1 spk2" startTime="1.5" endTime="2"><Sync time="1.5"/><Who nb="1"/>
<Who nb="2"/>ano</Turn></Section></Episode></Trans>"""
FLEX_TEXT = """<interlinear-text><item type="title" lang="en">Greetings</item>
<paragraphs><paragraph><phrases>
<phrase begin-time-offset="250" end-time-offset="1000" speaker="Ana" media-file="m">
<item type="segnum" lang="en">1</item><words>
<word><item type="txt" lang="cs">dobrý</item><item type="txt" lang="cs-fonipa">dobriː</item>
<morphemes><morph><item type="txt" lang="cs">dobr</item></morph></morphemes>
<item type="gls" lang="en">good</item></word><word><item type="txt" lang="cs">den</item></word>
</words><item type="gls" lang="en">good day</item></phrase>
<phrase begin-time-offset="1500" end-time-offset="2000" speaker="Ben" media-file="m">
<item type="txt" lang="cs">ano</item><item type="lit" lang="en">so</item>
<item type="gls" lang="en">yes</item></phrase></phrases></paragraph></paragraphs>
<media-files offset-type=""><media guid="m" location="C:\\Field\\a.wav"/></media-files>
</interlinear-text>"""
FLEX = f'<document version="2">{FLEX_TEXT}</document>'
TOOLBOX = """\\_sh v3.0  400  Text
\\id Greetings

\\ref a.001
\\ELANBegin 00:00:00.250
\\ELANEnd 00:00:01.000
\\ELANParticipant Ana
\\tx dobrý
\\mb dobr -ý

\\tx den
\\mb den
\\ft good
day

\\ref a.002
\\t0 unknown
\\tx ano
\\ft yes
\\ELANBegin 1.5
\\ELANEnd 2.0
\\ELANParticipant Ben

\\ELANMediaURL file:///C:/Field/a.wav
"""
EXPORT = """"#file:///C:/Field/a.wav -- offset: 0, duration: 00:00:03.000 / 3.000 / 3000"

tx@Ana\tAna\t00:00:00.250\t0.25\t00:00:01.000\t1.0\t00:00:00.750\t0.75\tdobrý den
tx@Ben\tBen\t00:00:01.500\t1.5\t00:00:02.000\t2.0\t00:00:00.500\t0.5\tano
ft@Ana\tAna\t00:00:00.250\t0.25\t00:00:01.000\t1.0\t00:00:00.750\t0.75\tgood day
ft@Ben\tBen\t00:00:01.500\t1.5\t00:00:02.000\t2.0\t00:00:00.500\t0.5\tyes
"""
EXPORT_BY_COLUMN = """Temps de départ - msec\ttemps de fin - msec\ttx@Ana\ttx@Ben\tTraduction
250\t1000\tdobrý den\t\tgood day
1500\t2000\t\tano\tyes
"""
SHEET = "My story\nSpeaker;Start (s);End (s);Text;Translation;Notes\n"
SHEET += "Ana;0,25;1;dobrý den;good day;loud\n;;;;;\nBen;0:01,5;2;ano;yes;\n"


def read(folder, name, text, **options):
    write_wav(folder / "a.wav", 3)
    write(folder / name, text)
    return read_corpus(folder, **options)


def contents(corpus):
    return [(u.start, u.end, " ".join(u.words or ())) for u in corpus.utterances]


@pytest.mark.parametrize(
    ("name", "text", "speakers", "translations"),
    [
        ("a.srt", SRT, None, None),
        ("a.cs.srt", SRT.replace("\n", "\r\r\n"), None, None),
        ("a.srt.txt", SRT.replace("\n\n", "\n"), None, None),
        ("a.vtt", VTT, SPEAKERS, None),
        ("other.cha", CHAT, SPEAKERS, TRANSLATED),
        ("other.trs", TRS, SPEAKERS, None),
        ("other.flextext", FLEX, SPEAKERS, TRANSLATED),
        ("other.txt", TOOLBOX, SPEAKERS, TRANSLATED),
        (
            "a.tbt",
            "\\n 1\n\\wav a.wav .25 1\n\\t dobrý den\n\\n 2\n\\wav 1.5 2\n\\t ano",
            None,
            None,
        ),
        ("other.txt", EXPORT, SPEAKERS, TRANSLATED),
        ("a.txt", EXPORT_BY_COLUMN, SPEAKERS, TRANSLATED),
        ("a.txt", "Ana\t\t250\t1000\t750\tdobrý den\nBen\t\t1500\t2000\t500\tano", SPEAKERS, None),
        ("a.csv", SHEET, SPEAKERS, TRANSLATED),
        ("a.csv", "0.25,1,dobrý den\n\\,-1,2000.5\n1.5,2,ano\n", None, None),
        ("a.txt", '"0,25","1","dobrý den"\n"1,5","2","ano"\n', None, None),
        ("a.txt", "0,25;1;dobrý den;\n1,5;2;ano;\n", None, None),
        ("a.txt", "00:00.25 - 00:01 dobrý den\n00:01.5 - 00:02 ano\n", None, None),
        ("a.tsv", "start\tend\ttext\n250\t1000\tdobrý den\n1500\t2000\tano\n", None, None),
        (
            "a.txt",
            "tmin\ttier\ttext\ttmax\n.25\tAna\tdobrý den\t1\n1.5\tBen\tano\t2",
            SPEAKERS,
            None,
        ),
        ("a.lab", "2500000 10000000 dobrý den\n15000000 20000000 ano\n", None, None),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 15 else "",
)
def test_every_format_gives_the_same_utterances(tmp_path, name, text, speakers, translations):
    corpus = read(tmp_path, name, text)
    assert (contents(corpus), corpus.problems) == (SAID, ())
    assert [u.translation for u in corpus.utterances] == (translations or ["", ""])
    found = [u.own_speaker for u in corpus.utterances]
    assert found == speakers if speakers else found[0] == found[1]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", "\\ref 1\n\\tx dobrý den\n\\ft good day\n\\ref 2\n\\tx ano\n\\ft yes\n"),
        ("a.cha", "*Ana:\tdobrý den .\n%eng:\tgood day\n*Ben:\tano .\n%eng:\tyes\n"),
        ("a.flextext", FLEX.replace("-time-offset", "")),
    ],
    ids=["toolbox", "chat", "flex"],
)
def test_a_text_without_times_spans_its_recording(tmp_path, name, text):
    corpus = read(tmp_path, name, text)
    assert contents(corpus) == [(0, None, "dobrý den ano")]
    assert corpus.utterances[0].translation == "good day yes"


def test_sentences_without_times_among_others_are_counted(tmp_path, caplog):
    assert contents(read(tmp_path, "a.cha", CHAT.replace("\x15250_1000\x15", ""))) == SAID[1:]
    assert "has 2 word(s) without times" in caplog.text


@pytest.mark.parametrize("kind", ["flextext", "txt"])
def test_one_file_may_transcribe_several_recordings(tmp_path, kind):
    other = FLEX_TEXT.replace("a.wav", "b.wav").replace(">ano<", ">ne<")
    texts = {
        "flextext": f"<document>{FLEX_TEXT}{other}</document>",
        "txt": "\\id a\n\\ref 1\n\\tx dobrý den ano\n\\id b\n\\ref 1\n\\tx dobrý den\n\\ref 2\n\\tx ne",  # noqa: E501
    }
    write_wav(tmp_path / "b.flac", 3)
    utterances = read(tmp_path, f"all.{kind}", texts[kind]).utterances
    said = {n: [w for u in utterances if u.recording == n for w in u.words] for n in "ab"}
    assert said == {"a": ["dobrý", "den", "ano"], "b": ["dobrý", "den", "ne"]}


@pytest.mark.parametrize(
    "text", [TOOLBOX + "\\ELANMediaOrigin 500\n", EXPORT.replace("offset: 0", "offset: 500")]
)
def test_elans_exports_keep_the_media_offset(tmp_path, text):
    assert [u.start for u in read(tmp_path, "a.txt", text).utterances] == [0.75, 2]


def test_another_marker_or_writing_system_can_be_chosen(tmp_path):
    assert contents(read(tmp_path / "t", "a.txt", TOOLBOX, tiers=["mb"]))[0][2] == "dobr -ý den"
    assert contents(read(tmp_path / "f", "a.flextext", FLEX, tiers=["*ipa"]))[0][2] == "dobriː"


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("<I want> [/] I goed [: went] [*] home . [+ bch]", "I want I goed home"),
        ("(be)cause &-um &+fr 0is ice+cream Santa_Claus +...", "cause um fr ice cream Santa Claus"),
        ("no [x 3] <go on> [x 2] !", "no no no go on go on"),
        ("Keks@s:deu xxx (1.5) &*MOT:careful ba:na^na ?", "Keks [unintelligible] banana"),
        ("⌈2 well ⌉2 ↑yes , °no° ‡ &{l=laughs don't &}l=laughs", "well yes no don't"),
        ("0 [=! cries] .", ""),
    ],
)
def test_chat_codes(line, said):
    assert spoken_words(line) == said


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("a.srt", SRT.replace("01,500 -->", "01,500"), "line 7: the times of a subtitle"),
        ("a.srt", "dobrý den", "holds no subtitle with times"),
        ("a.cha", CHAT.replace("*Ben:", "*Ben"), "line 10: is not a line of CHAT"),
        ("a.trs", TRS.replace('nb="2"', 'nb="3"'), "has no speaker number 3"),
        ("a.txt", TOOLBOX.replace("1.5", "soon"), "line 20: \\elanbegin is 'soon'"),
        ("a.txt", "\\lx ano\n\\ge yes", "is a Toolbox dictionary"),
        ("a.txt", "\\ref 1\n\\cz ano\n\\sk áno", "Name it with --tier"),
        ("a.txt", "tx\tA\t00:00:00:06\t00:00:01:00\tano", "no two columns of times"),
        ("a.txt", "0.25\t1e300\tano", "line 1: the end is '1e300', which is too large"),
        ("a.txt", "n/a\t1.0\tdobrý den\n1.5\t2.0\tano", "line 1: is not a label"),
        ("a.csv", SHEET.replace("0,25", "#DIV/0!"), "line 3: the start is '#DIV/0!'"),
        ("a.txt", EXPORT.replace("\t0.25", "\t?", 1), "line 3: the start is '?'"),
        ("a.txt", EXPORT_BY_COLUMN.replace("000", " 000"), "line 2: the end is '1 000'"),
        ("a.csv", "word,gloss\nano,yes", "has the name of a recording, and no times"),
        ("a.docx", "PK", "is not read. Save it as plain text"),
        ("a.json", "{}", "is not read"),
    ],
    ids=lambda value: value[:12],
)
def test_what_cannot_be_read_is_named(tmp_path, name, text, said):
    [problem] = read(tmp_path, name, text).problems
    assert problem.path.name == name
    assert said in problem.detail


def test_other_files_that_may_hold_speech_are_mentioned(tmp_path, caplog):
    for name in ("interview.exb", "session.aup3", "photo.jpg", "a.pfsx", "~$a.docx", "a.pdf"):
        write(tmp_path / name, "x")
    assert not read(tmp_path, "a.txt", "ano").problems
    named = [file.name for file in sorted(tmp_path.iterdir()) if str(file) in caplog.text]
    assert named == ["interview.exb", "session.aup3"]


@pytest.mark.parametrize("text", ["\\shala ano", "In 1990, 1991 and 1992", "1,2,3 ano", "2 3 ano"])
def test_prose_is_not_taken_for_a_format(tmp_path, text):
    assert contents(read(tmp_path, "a.txt", text)) == [(0, None, text)]


def test_translations_come_from_the_speakers_own_tier_or_a_shared_one(tmp_path):
    write_wav(tmp_path / "a.wav", 3)
    write_wav(tmp_path / "b.wav", 3)
    write_eaf(tmp_path / "a.eaf", {"Ana": SAID[:1], "Ben": SAID[:1]})
    spanish = [(0.2, 0.6, "buenos"), (0.6, 1.1, "días"), (1.5, 2, "[MISSING]")]
    write_praat(tmp_path / "b.TextGrid", {"text": SAID, "Spanish": spanish, "notes": SAID}, 3)
    found = [u.translation for u in read_corpus(tmp_path).utterances]
    assert found == ["a translation", "a translation", "buenos días", ""]


def test_translations_in_lists_and_kaldi_directories(tmp_path):
    write_wav(tmp_path / "a.wav")
    write(tmp_path / "list.csv", "file,text,Free translation\na.wav,ano,yes\n")
    write(tmp_path / "train/wav.scp", "a a.wav\n")
    write(tmp_path / "translations.txt", "a yes\nb no\n")
    for corpus in ("list.csv", "train"):
        assert read_corpus(tmp_path / corpus).utterances[0].translation == "yes"


def test_drafts_are_no_transcript_and_corrections_add_to_one(tmp_path):
    write_praat(tmp_path / "a.TextGrid", {"draft": SAID, "hits": SAID}, 3)
    corpus = read(tmp_path, "README.txt", "")
    assert (contents(corpus), corpus.problems) == ([(0, None, "")], ())
    write_praat(tmp_path / "a.TextGrid", {"tx": SAID[:1], "draft": SAID, "corrected": SAID[1:]}, 3)
    assert contents(read_corpus(tmp_path)) == SAID


def test_imported_tiers_are_kept_in_the_output(tmp_path):
    corpus = read(tmp_path / "in", "other.cha", CHAT)
    audio = {"a": corpus.utterances[0].audio}
    writer = AnnotationWriter(tmp_path / "out", "textgrid", audio, corpus.annotations)
    assert Tier("eng@Ben", (Interval(1.5, 2, "yes"),)) in read_textgrid(*writer.write({"a": []}))


def test_subtitles_are_written():
    tiers = [Tier("words", (Interval(3599.9996, 3601.5, "a <b> & c"),), "Ana")]
    assert format_subtitles(tiers, "srt") == "1\n01:00:00,000 --> 01:00:01,500\na <b> & c\n\n"
    assert format_subtitles(tiers, "vtt") == (
        "WEBVTT\n\n1\n01:00:00.000 --> 01:00:01.500\n<v Ana>a &lt;b&gt; &amp; c\n\n"
    )


def test_cues_end_at_pauses_and_after_seven_seconds():
    words = [Interval(start, start + 1, "a") for start in (0, 1, *range(3, 12))]
    assert [(cue.start, cue.end) for cue in as_cues(words)] == [(0, 2), (3, 10), (10, 12)]
