"""Writing stage 1's folders: three Kaldi data directories, a lexicon and keywords."""

import json
import logging
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.corpus import Utterance
from phoneport.formats.kaldi.data_dir import write_kaldi_dir
from phoneport.formats.stores.atomic import atomic_folder, write_text
from phoneport.formats.text.lines import read_fields
from phoneport.phones.lexicon import Lexicon, write_lexicon
from phoneport.workflow import SPLITS
from phoneport.workflow.corpora.splits import KEYWORD_SYLLABLES, choose_keywords
from phoneport.workflow.shared import content_digest

log = logging.getLogger(__name__)
CHECKSUMS = "audio.sha256"


def check_new_or_ours(folder: Path, sign: str) -> None:
    """Refuse to replace a folder that has files but not `sign`, which marks an earlier output."""
    files = (path for path in folder.rglob("[!.]*") if path.is_file())
    if not any(folder.glob(sign)) and any(files):
        raise InputError("exists and holds other files", folder, remedy="Choose another folder")


def own_folder(folder: Path, sign: str) -> AbstractContextManager[Path]:
    check_new_or_ours(folder, sign)
    return atomic_folder(folder)


def read_durations(folder: Path) -> dict[str, float]:
    path = folder / "utt2dur"
    return {key: float(value) for _, (key, value) in read_fields(path)} if path.exists() else {}


def write_language(
    folder: Path,
    splits: Mapping[str, Sequence[Utterance]],
    lexicon: Lexicon,
    keyword_syllables: int = KEYWORD_SYLLABLES,
) -> None:
    for name in SPLITS:
        write_kaldi_dir(folder / name, splits[name])
        # In sha256sum's format. It also makes the store's keys follow the audio.
        files = sorted({utterance.audio for utterance in splits[name]})
        write_text(folder / name / CHECKSUMS, "".join(f"{content_digest(f)}  {f}\n" for f in files))
        minutes = sum(read_durations(folder / name).values()) / 60
        log.info("%s: %d utterances, %.1f minutes", name, len(splits[name]), minutes)
    write_lexicon(folder / "lexicon.txt", lexicon)
    write_text(folder / "lexicon.json", json.dumps(lexicon.to_json(), ensure_ascii=False) + "\n")
    keywords = choose_keywords(splits["test"], lexicon, keyword_syllables)
    write_text(folder / "keywords.txt", "".join(f"{keyword}\n" for keyword in keywords))


def training_minutes(folder: Path) -> float:
    """The size that a subset was asked to have, or else the folder's, rounded."""
    if (folder / "minutes").exists():
        return float((folder / "minutes").read_text())
    minutes = sum(read_durations(folder).values()) / 60
    return round(minutes, 0 if minutes >= 10 else 1)
