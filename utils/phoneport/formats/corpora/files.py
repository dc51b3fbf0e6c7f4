"""The files of a folder, sorted into recordings, transcripts, and those that cannot be read."""

import logging
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.annotations.links import name_key
from phoneport.formats.annotations.reader import TRANSCRIPT_SUFFIXES
from phoneport.formats.audio.samples import audio_info
from phoneport.formats.corpus import AUDIO_SUFFIXES, Problem
from phoneport.formats.paths import OUTPUT_MARKER, readable_name

log = logging.getLogger(__name__)

NOT_A_TRANSCRIPT = re.compile(r"readme|licen[cs]e|notes|lexicon|dict|keywords|spelling", re.I)
# fmt: off
DOCUMENTS = {
    ".doc", ".docx", ".odt", ".rtf", ".pages", ".pdf", ".xls", ".xlsx", ".ods", ".numbers",
}
OTHER_TRANSCRIPTS = {
    ".exb", ".exs", ".flk", ".fln", ".tag", ".trsx", ".trico", ".anvil", ".antx", ".xra", ".tei",
    ".ass", ".ssa", ".sbv", ".sub", ".smi", ".ttml", ".dfxp", ".lrc", ".stm", ".otr", ".mrk",
    ".inqscr", ".collection", ".fwbackup", ".fwdata", ".mlf", ".par", ".wrd",
}
OTHER_RECORDINGS = {
    ".aup", ".aup3", ".raw", ".pcm", ".ds2", ".msv", ".dvf", ".m4p", ".aa", ".aax", ".cda", ".sd2",
    ".ul", ".al", ".sw", ".sb", ".ub", ".uw", ".vox", ".zip", ".7z", ".rar",
}
# Settings, pictures, backups and other data that lie among recordings.
NEITHER = {
    ".pfsx", ".pfs", ".etf", ".ecv", ".001", ".typ", ".lng", ".prj", ".meta", ".session", ".imdi",
    ".cmdi", ".person", ".sprj", ".md5", ".pk", ".pkf", ".sfk", ".asd", ".reapeaks", ".ini", ".db",
    ".jpg", ".jpeg", ".png", ".gif", ".tif", ".tiff", ".heic", ".bmp", ".svg", ".thm", ".npy",
    ".ark", ".scp", ".py", ".sh", ".praat", ".pitch", ".formant", ".log", ".ctm", ".yaml", ".lnk",
}
# fmt: on
LEFTOVERS = {".bak", ".tmp", ".part", ".crdownload", ".old", ".orig"}
# After this many files of an unknown ending that hold no sound, the rest are not opened.
TRIES = 5
SAVE_AS = "Save it as plain text, or export it for ELAN or Praat"


def walk(folder: Path, problems: list[Problem]) -> Iterator[Path]:
    def unreadable(error: OSError) -> None:
        problems.append(Problem("unreadable folder", Path(error.filename), str(error.strerror)))

    seen = set()
    for parent, folders, files in os.walk(folder, onerror=unreadable, followlinks=True):
        if (real := os.path.realpath(parent)) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(f for f in folders if not f.startswith(".") and f != "__MACOSX")
        for output in [f for f in folders if os.path.exists(Path(parent, f, OUTPUT_MARKER))]:
            log.info("Skipping %s, which phoneport wrote", Path(parent, output))
            folders.remove(output)
        # Word and Excel keep a ~$ file beside each open document.
        yield from (Path(parent, n) for n in sorted(files) if not n.startswith((".", "~$")))


def name_in(folder: Path, file: Path) -> str:
    """The path without its ending, or without both endings of `story.wav.txt`."""
    name = file.relative_to(folder).with_suffix("")
    inner = name.suffix.lower()
    if (
        inner in (*AUDIO_SUFFIXES, *TRANSCRIPT_SUFFIXES)
        and file.suffix.lower() not in AUDIO_SUFFIXES
    ):
        name = name.with_suffix("")
    return readable_name(name.as_posix())


def by_name(files: Iterable[Path], folder: Path, suffixes: Sequence[str]) -> dict[str, list[Path]]:
    """The files with these suffixes, best first, by their name in the folder."""
    ranks, groups = {suffix: at for at, suffix in enumerate(suffixes)}, defaultdict(list)
    known = (file for file in files if file.suffix.lower() in ranks)
    for file in sorted(known, key=lambda file: ranks[file.suffix.lower()]):
        groups[name_in(folder, file)].append(file)
    return groups


def _holds_sound(file: Path) -> bool:
    try:
        if not file.is_file():
            return False
        with file.open("rb") as opened:
            binary = b"\0" in opened.read(4096)
        return binary and audio_info(file).frames > 0
    except (InputError, OSError):
        return False


def find_recordings(files: Sequence[Path], folder: Path) -> dict[str, list[Path]]:
    """By name, best first. A file of an unknown ending, or of none, counts if it holds sound."""
    found = by_name(files, folder, AUDIO_SUFFIXES)
    known = {*AUDIO_SUFFIXES, *TRANSCRIPT_SUFFIXES, *NEITHER, *LEFTOVERS}
    known |= DOCUMENTS | OTHER_TRANSCRIPTS | OTHER_RECORDINGS
    silent: Counter[str] = Counter()
    for file in files:
        if (suffix := file.suffix.lower()) not in known and silent[suffix] < TRIES:
            if _holds_sound(file):
                found.setdefault(name_in(folder, file), []).append(file)
            elif suffix:
                silent[suffix] += 1
    return found


def _mention(files: Sequence[Path], what: str) -> None:
    if files:
        more = f" and {len(files) - 5} more" if files[5:] else ""
        log.warning("Not read: %s%s. %s", ", ".join(map(str, files[:5])), more, what)


def name_unread(
    files: Sequence[Path],
    folder: Path,
    audio: Mapping[str, Sequence[Path]],
    transcribed: Iterable[str] | None,
) -> list[Problem]:
    """Name the files that may be recordings or transcripts, and are in no format that is read.

    One with the name of a recording that is not `transcribed` is a problem; others draw a warning.
    With None, transcripts are not wanted.
    """

    def key(name: str) -> str:
        return name_key(name.rpartition("/")[2])

    used = {file for group in audio.values() for file in group}
    recordings, done = set(map(key, audio)), set(map(key, transcribed or ()))
    problems, sounds, texts = [], [], []
    for file in files:
        if file in used or (suffix := file.suffix.lower()) in (*TRANSCRIPT_SUFFIXES, *NEITHER):
            continue
        name = key(name_in(folder, file))
        if suffix in OTHER_RECORDINGS or suffix in LEFTOVERS:
            if name not in recordings:
                sounds.append(file)
        elif transcribed is None or name in done:
            continue
        elif name in recordings:
            problems.append(Problem("unknown format", file, f"is not read. {SAVE_AS}"))
        elif suffix in DOCUMENTS | OTHER_TRANSCRIPTS and not NOT_A_TRANSCRIPT.search(file.name):
            texts.append(file)
    _mention(sounds, "If there is a recording in it, unpack it or export it as WAV")
    _mention(texts, "If it is a transcript, save it as plain text under its recording's name")
    return problems
