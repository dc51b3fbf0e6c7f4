"""Spoken descriptions of the Tux Paint stamps: about half an hour per language."""

from collections.abc import Iterator
from pathlib import Path

from phoneport.workflow.corpora.download import (
    corpus_arguments,
    corpus_folders,
)
from phoneport.workflow.corpora.prompts import Prompt, write_prompts
from phoneport.workflow.corpora.stamps import PACKAGES, RELEASE, descriptions
from phoneport.workflow.step import run_step

LANGUAGES = ["be", "bg", "ca", "da", "el", "es", "fr", "ro", "ru"]


def prompts(language: str, folders: list[Path]) -> Iterator[Prompt]:
    for script, text in descriptions(folders, language):
        name = f"{script.parent.name}_{script.stem}"
        audio = script.with_name(f"{script.stem}_desc_{language}.ogg")
        yield Prompt(name, f"{language}_tuxpaint", name, audio, text)


@run_step
def main() -> None:
    args = corpus_arguments(__doc__, LANGUAGES)
    folders = corpus_folders(args, PACKAGES, RELEASE)
    write_prompts(args.out, prompts(args.language, folders))
