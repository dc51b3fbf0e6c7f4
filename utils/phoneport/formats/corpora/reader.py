"""Any corpus: a Kaldi data directory, a folder of recordings, a list, or one audio file."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.annotations.reader import TRANSCRIPT_SUFFIXES
from phoneport.formats.annotations.tiers import free_name
from phoneport.formats.audio.samples import audio_info
from phoneport.formats.corpora.channels import choose_channels, parse_choice
from phoneport.formats.corpora.files import DOCUMENTS, OTHER_TRANSCRIPTS
from phoneport.formats.corpora.folder import Folder
from phoneport.formats.corpora.lists import read_list
from phoneport.formats.corpora.speakers import check_speakers, of_speakers
from phoneport.formats.corpus import Corpus, Problem, Utterance
from phoneport.formats.kaldi.data_dir import read_kaldi_dir
from phoneport.formats.text.lines import as_field, check_encoding
from phoneport.parallel import progress, thread_map

MIN_SECONDS = 0.05
# Kaldi lets a segment run this far past the end of its recording.
MAX_OVERSHOOT_SECONDS = 0.5


def _length(audio: Path) -> float | Problem:
    try:
        seconds = audio_info(audio).seconds
    except InputError as error:
        return Problem.from_error("unreadable audio", error, audio)
    if seconds < MIN_SECONDS:
        return Problem("empty audio", audio, f"holds no audio, or under {MIN_SECONDS} s of it")
    return seconds


def _fit(utterance: Utterance, seconds: float) -> Utterance | Problem:
    start, end = utterance.start, seconds if utterance.end is None else utterance.end
    if start < 0 or end <= start:
        return utterance.problem("bad times", "starts before 0, or does not end after it starts")
    if start >= seconds or end > seconds + MAX_OVERSHOOT_SECONDS:
        detail = f"runs past the end of {utterance.audio.name}, at {seconds:.2f} s"
        return utterance.problem("bad times", detail)
    if min(end, seconds) - start < MIN_SECONDS:
        return utterance.problem("too short", f"lasts under {MIN_SECONDS} s")
    return replace(utterance, end=seconds) if end > seconds else utterance


def check_audio(corpus: Corpus) -> Corpus:
    """Set aside the utterances whose audio does not open or does not hold their times."""
    files = list(dict.fromkeys(utterance.audio for utterance in corpus.utterances))
    measured = progress(thread_map(_length, files), "Opening audio", len(files))
    lengths = dict(zip(files, measured, strict=True))
    results = [length for length in lengths.values() if isinstance(length, Problem)] + [
        _fit(utterance, length)
        for utterance in corpus.utterances
        if not isinstance(length := lengths[utterance.audio], Problem)
    ]
    return corpus.keeping(results)


def _with_unique_ids(utterances: Iterable[Utterance]) -> Iterable[Utterance]:
    taken: set[str] = set()
    for utterance in utterances:
        key = utterance.id
        while key in taken:
            key = as_field(free_name(utterance.id, taken))
        taken.add(key)
        yield utterance if key == utterance.id else replace(utterance, id=key)


def is_folder(path: Path) -> bool:
    """Whether the corpus is recordings with files beside them, not a Kaldi directory or a list."""
    is_list = path.is_file() and path.suffix.lower() in (".csv", ".tsv")
    return not (is_list or (path / "wav.scp").exists())


def read_corpus(
    path: Path,
    *,
    tiers: Sequence[str] = (),
    speakers: Sequence[str] = (),
    encoding: str | None = None,
    allow_pipes: bool = False,
    transcripts: bool = True,
    channel: int | str | None = None,
    folder: Folder | None = None,
) -> Corpus:
    """The usable utterances, with words as they were typed, and what had to be set aside.

    `tiers` and `speakers` are names or patterns such as `tx@*`. With `transcripts=False` and
    neither of those, the recordings of a folder stay whole, however much of them is annotated.
    `channel` is as `--channel` takes it: a number from 1, "left", "Ana=1,Ben=2", "each" or "mix".
    A `folder` of this path keeps its list of files from one reading to the next.
    """
    if encoding:
        check_encoding(encoding)
    if channel is not None:
        parse_choice(channel)
    if not path.exists():
        raise InputError("no such file or folder", path, remedy="Check the path")
    if (path / "wav.scp").exists():
        corpus = read_kaldi_dir(path, encoding, allow_pipes)
    elif not is_folder(path):
        corpus = read_list(path, encoding)
    elif path.is_file() and path.suffix.lower() in (*TRANSCRIPT_SUFFIXES, ".scp"):
        remedy = "Give its folder, or the audio file beside it"
        raise InputError("is not a corpus by itself", path, remedy=remedy)
    elif path.is_file() and path.suffix.lower() in DOCUMENTS | OTHER_TRANSCRIPTS:
        remedy = "Save a list as CSV in UTF-8, or give the folder of the recordings"
        raise InputError("is in a format that is not read", path, remedy=remedy)
    else:
        corpus = (folder or Folder(path, encoding)).read(
            tiers, transcripts or bool(tiers or speakers)
        )
    check_speakers(corpus, speakers)
    # Whose channel is whose is told from everybody's turns in the recordings that are wanted.
    needed = {utterance.audio for utterance in of_speakers(corpus.utterances, speakers)}
    corpus = check_audio(corpus.keeping(u for u in corpus.utterances if u.audio in needed))
    corpus = choose_channels(corpus, channel)
    return corpus.keeping(_with_unique_ids(of_speakers(corpus.utterances, speakers)))
