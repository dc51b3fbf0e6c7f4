"""The Asterisk telephone prompts: one speaker and about a quarter of an hour per language."""

import gzip
from collections.abc import Iterator
from pathlib import Path

from phoneport.workflow.corpora.download import (
    corpus_arguments,
    corpus_folders,
    find,
)
from phoneport.workflow.corpora.prompts import Prompt, write_prompts
from phoneport.workflow.step import run_step

RELEASES = "https://downloads.asterisk.org/pub/telephony/sounds/releases"
SPEAKERS = {"en": "allison", "es": "allison", "fr": "june", "it": "carlo", "ru": "ivr"}


def prompts(language: str, folders: list[Path]) -> Iterator[Prompt]:
    script = find(folders, f"core-sounds-{language}.txt*")[0]
    data = gzip.decompress(script.read_bytes()) if script.suffix == ".gz" else script.read_bytes()
    # An installed system holds several languages side by side, in folders such as en_US_f_Allison.
    voices = [path.parent for path in find(folders, "agent-pass.wav")]
    sounds = next((path for path in voices if path.name.startswith(f"{language}_")), voices[0])
    speaker = f"{language}_{SPEAKERS[language]}"
    for line in data.decode("utf-8-sig").splitlines():
        name, colon, text = map(str.strip, line.partition(":"))
        # The script gives letters, not their spoken names.
        if colon and not name.startswith((";", "letters/")):
            yield Prompt(name, speaker, name, sounds / f"{name}.wav", text)


@run_step
def main() -> None:
    args = corpus_arguments(__doc__, list(SPEAKERS))
    name = f"asterisk-core-sounds-{args.language}"
    folders = corpus_folders(args, [f"{name}-wav", name], f"{RELEASES}/{name}-wav-1.6.1.tar.gz")
    write_prompts(args.out, prompts(args.language, folders))
