"""The dialogue of the game Fish Fillets NG: an hour and a half, mostly of two voices."""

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

RELEASE = "https://downloads.sourceforge.net/fillets/fillets-ng-data-1.0.1.tar.gz"
# dialogId("name", "font_speaker", "English") dialogStr("translation"). Lines that no character
# speaks have no font; they are left out, as are the few translations that are wrapped or escaped.
DIALOGUE = re.compile(
    r'dialogId\("([^"]+)",\s*"font_([^"]+)",\s*"(?:[^"\\]|\\.)*"\s*\)\s*dialogStr\("([^"\\]*)"\)'
)


def prompts(language: str, folders: list[Path]) -> Iterator[Prompt]:
    sounds = find(folders, f"sound/*/{language}/*.ogg")[0].parents[2]
    for script in find(folders, f"script/*/dialogs_{language}.lua"):
        level = script.parent.name
        for name, speaker, text in DIALOGUE.findall(read_text(script)):
            audio = sounds / level / language / f"{name}.ogg"
            yield Prompt(f"{level}_{name}", f"{language}_{speaker}", level, audio, text)


@run_step
def main() -> None:
    args = corpus_arguments(__doc__, ["cs", "nl"])
    folders = corpus_folders(args, [f"fillets-ng-data-{args.language}", "fillets-ng-data"], RELEASE)
    write_prompts(args.out, prompts(args.language, folders))
