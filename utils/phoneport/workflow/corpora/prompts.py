"""From a public corpus's scripted lines to a Kaldi data directory."""

import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Utterance
from phoneport.formats.kaldi.data_dir import write_kaldi_dir
from phoneport.formats.stores.atomic import write_text
from phoneport.workflow.corpora.data_dirs import own_folder

log = logging.getLogger(__name__)
GROUPS = "utt2group"
SHORTEST_SECONDS, LONGEST_SECONDS = 0.3, 25
# Digits and symbols are spoken in ways that the script does not give; brackets describe sounds.
UNSPOKEN = re.compile(r"[\d\[\]()<>%#*@&]")
WORD = re.compile(r"[^\W\d_]+(?:'[^\W\d_]+)*")


@dataclass(frozen=True)
class Prompt:
    """Prompts of one `group` stay in one split."""

    name: str
    speaker: str
    group: str
    audio: Path
    text: str


def script_words(text: str) -> tuple[str, ...]:
    """Lower-case words; none where the line does not say exactly what is spoken."""
    text = unicodedata.normalize("NFC", text).lower().replace("’", "'")
    return () if UNSPOKEN.search(text) else tuple(WORD.findall(text))


def utterance_id(speaker: str, name: str) -> str:
    return f"{speaker}-{re.sub(r'[^A-Za-z0-9]', '_', name)}"


def write_prompts(folder: Path, prompts: Iterable[Prompt]) -> None:
    """The usable prompts, with a table `utt2group` beside Kaldi's."""
    utterances, groups, left_out = {}, {}, Counter[str]()
    for prompt in prompts:
        key = utterance_id(prompt.speaker, prompt.name)
        utterance = Utterance(key, key, prompt.audio, prompt.speaker, script_words(prompt.text))
        if not prompt.audio.is_file():
            left_out["no recording"] += 1
        elif not utterance.words:
            left_out["digits, brackets or no words"] += 1
        elif not SHORTEST_SECONDS <= duration(utterance) <= LONGEST_SECONDS:
            left_out["too short or too long"] += 1
        elif key not in utterances:
            utterances[key], groups[key] = utterance, prompt.group
    log.info("%d utterances; left out: %s", len(utterances), dict(left_out))
    if not utterances:
        raise InputError("no line of the script has a usable recording")
    with own_folder(folder, GROUPS) as staging:
        write_kaldi_dir(staging, utterances.values())
        write_text(staging / GROUPS, "".join(f"{k} {v}\n" for k, v in sorted(groups.items())))
