"""Drafts of the tone language, whose words and times are known."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile
import tone_language
from handmade import write, write_eaf
from tone_language import HERTZ, KEYWORD, RATE, speak

import phoneport
from phoneport.acoustic.drafting.learning import for_drafting, learn_writing
from phoneport.acoustic.storage import load_model, save_model
from phoneport.cli.main import main
from phoneport.formats.annotations.reader import read_tiers
from phoneport.formats.corpora.gaps import untranscribed
from phoneport.formats.corpus import Utterance
from phoneport.scoring.results import read_findings

STEPS = Path(__file__).parents[2] / "steps"
SENTENCES = [["mata", "kisu"], ["sutam", "a'u", "simi"], [KEYWORD], ["kam", "umi", "it"]]
TEXTS = [" ".join(sentence) for sentence in SENTENCES]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return tone_language.project(tmp_path_factory)


@pytest.fixture
def story(tmp_path):
    """A folder with one recording, whose first sentence is transcribed; and its words' times."""
    samples, said, words = speak(SENTENCES, 5, pause=0.8)
    (folder := tmp_path / "story").mkdir()
    soundfile.write(folder / "s.wav", samples, RATE)
    write_eaf(folder / "s.eaf", {"Ana": said[:1]}, "s.wav")
    return folder, words


def test_known_and_new_words_come_in_sentences_with_their_times(project, story):
    folder, truth = story
    sentences = phoneport.draft(project.model, folder, all=True)
    assert [sentence.text for sentence in sentences] == TEXTS
    words = [word for sentence in sentences for word in sentence.words]
    assert np.allclose([(w.start, w.end) for w in words], [w[:2] for w in truth], atol=0.05)
    assert all(0.5 < word.confidence < 1 for word in words[:2])


@pytest.mark.parametrize("name", ["out.eaf", "out.TextGrid"])
def test_own_tiers_are_kept_and_what_they_cover_is_left_alone(project, story, tmp_path, name):
    folder, _ = story
    before, out = (folder / "s.eaf").read_bytes(), tmp_path / name
    assert main(["transcribe", str(project.model), str(folder), "--draft", "--out", str(out)]) == 0
    tiers = {t.name: [i.text for i in t.intervals] for t in read_tiers(out, folder / "s.wav")}
    assert tiers["tx@Ana"] == ["Mata kisu."] and tiers["draft"] == TEXTS[1:]
    assert len(tiers["draft words"]) == len(list(map(float, tiers["draft confidence"]))) == 7
    assert (folder / "s.eaf").read_bytes() == before


def test_subtitles_text_and_ctm(project, story, tmp_path):
    def lines(name, corpus=story[0], **options):
        phoneport.transcribe(project.model, corpus, tmp_path / name, draft=True, **options)
        return (tmp_path / name).read_text("utf-8").splitlines()

    assert lines("out.srt")[2::4] == lines("out.vtt")[4::4] == TEXTS[1:]
    assert [line.split(" ", 1)[1] for line in lines("out.txt")] == TEXTS[1:]
    assert lines("all.txt", all=True) == [f"s {' '.join(TEXTS)}"]
    assert {len(line.split()) for line in lines("out.ctm")} == {6}
    # A data directory is drafted whole, so that its transcripts can score the draft.
    write(tmp_path / "data/wav.scp", f"u {story[0] / 's.wav'}\n")
    write(tmp_path / "data/text", "u mata\n")
    assert lines("data.txt", tmp_path / "data") == [f"u {' '.join(TEXTS)}"]


def test_a_spelling_table_and_text_decide_how_sounds_are_written(project, story, tmp_path):
    """Two letters have one sound, and only the text shows which the new word has."""
    rules = "".join(f"{letter} {letter}\n" for letter in HERTZ if letter != "'")
    table = write(tmp_path / "table.txt", rules + "' ʔ\nqú k\n")
    text = write(tmp_path / "text.txt", "Gen.1.1 Taqúimus, mata.\n" * 5)
    model = tmp_path / "model"
    phoneport.adapt(project.recordings, model, source=project.model, spelling=table, text=text)
    drafted = [sentence.text for sentence in phoneport.draft(model, story[0])]
    assert drafted == [TEXTS[1], "taqúimus", TEXTS[3]]


def test_triphones_draft_too(project, story, tmp_path):
    phoneport.adapt(project.recordings, tmp_path / "tri", source=project.model, method="tri")
    assert phoneport.draft(tmp_path / "tri", story[0])[0].text == TEXTS[1]


def test_a_transcript_on_one_channel_leaves_the_other_to_draft(story):
    left = Utterance("l", "s", story[0] / "s.wav", "Ana", end=5.0, channel=0)
    right, said = replace(left, id="r", channel=1), replace(left, words=("kam",), start=1, end=4.8)
    gaps = untranscribed([left, right], [said])
    assert [(gap.channel, gap.start, gap.end) for gap in gaps] == [(0, 0, 1), (1, 0, 5)]


def test_the_recipes_drafts_do_not_know_the_lexicons_test_words(project, story, tmp_path):
    """The lexicon has a word that sounds like the new one, and is written otherwise."""
    model = load_model(project.model)
    lexicon = replace(model.lexicon, entries={**model.lexicon.entries, "x": (tuple(KEYWORD),)})
    save_model(replace(model, lexicon=lexicon, writing=None), tmp_path / "model")
    for name, text in (("train", tone_language.WORDS), ("test", TEXTS)):
        write(tmp_path / name / "wav.scp", f"u {story[0] / 's.wav'}\n")
        write(tmp_path / name / "text", f"u {' '.join(text)}\n")
        write(tmp_path / name / "minutes", "1")

    def run(script, *arguments):
        subprocess.run([sys.executable, STEPS / script, *arguments], cwd=tmp_path, check=True)

    run("04_adapt/draft.py", "model", "train", "test", "out.txt")
    assert "x" not in (tmp_path / "out.txt").read_text("utf-8")
    run("09_score/score_drafts.py", "--system", "a", "train", "out.txt", "test", "found.json")
    characters, words = read_findings([tmp_path / "found.json"]).results
    assert (characters.measure, words.measure, words.counts["total"]) == ("CER %", "WER %", 9)
    assert characters.value < 10


def test_other_text_weighs_as_much_as_it_is_like_the_transcripts(project):
    model, random = load_model(project.model), np.random.default_rng(0)
    like = random.choice(tone_language.WORDS, (206, 3)).tolist()
    unlike = [[word[::-1] for word in sentence] for sentence in like]
    assert learn_writing(model, like[:6], like[6:]).text_share > 0.7
    assert learn_writing(model, like[:6], unlike[6:]).text_share < 0.3


def test_the_apostrophe_is_the_users_own(project, story):
    said = Utterance("u", "r", story[0] / "s.wav", "s", ("a'u",), typed="Aꞌu")
    units = for_drafting(load_model(project.model), [said]).writing.units
    assert ("'", "ꞌ") in units


def test_a_model_of_an_earlier_release_drafts_with_its_words(project, story, tmp_path, caplog):
    save_model(replace(load_model(project.model), writing=None), tmp_path / "old")
    assert phoneport.draft(tmp_path / "old", story[0])[0].text == TEXTS[1]
    assert "Adapt it again" in caplog.text


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"draft": True, "words": "list.txt"}, "--words does not serve drafts"),
        ({"draft": True, "voice": "cs"}, "--voice does not serve drafts"),
        ({"draft": True, "speakers": ["Ana"]}, "--speaker chooses transcribed"),
        ({"all": True}, "--all only serves drafts"),
        ({"draft": True}, "is transcribed throughout"),
    ],
)
def test_refusals(project, story, tmp_path, options, cause):
    (story[0] / "s.eaf").unlink()
    write(story[0] / "s.txt", " ".join(TEXTS))
    with pytest.raises(phoneport.InputError, match=cause):
        phoneport.transcribe(project.model, story[0], tmp_path / "out.txt", **options)
