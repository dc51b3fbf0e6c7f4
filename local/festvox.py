"""The Russian voice of the Festival synthesiser: 620 sentences read by one speaker."""

import re
from collections.abc import Iterator
from pathlib import Path

from phoneport.formats.text.lines import read_text
from phoneport.workflow.corpora.download import (
    corpus_arguments,
    corpus_folders,
    find,
)
from phoneport.workflow.corpora.prompts import Prompt, write_prompts
from phoneport.workflow.step import run_step

RELEASE = "https://downloads.sourceforge.net/festlang.berlios/msu_ru_nsh_clunits-0.5.tar.bz2"
SENTENCE = re.compile(r'\(\s*(\S+)\s+"(.*)"\s*\)')


def prompts(folders: list[Path]) -> Iterator[Prompt]:
    script = find(folders, "etc/txt.done.data")[0]
    for name, text in SENTENCE.findall(read_text(script)):
        audio = script.parents[1] / "wav" / f"{name}.wav"
        # A plus sign inside a word marks its stress.
        yield Prompt(name, "ru_nsh", name, audio, text.replace("+", ""))


@run_step
def main() -> None:
    args = corpus_arguments(__doc__, ["ru"])
    write_prompts(args.out, prompts(corpus_folders(args, ["festvox-ru"], RELEASE)))
