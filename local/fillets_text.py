"""The script of Fish Fillets NG as OUT/text, under the IDs of that language's utterances.

`cs` gives the Czech lines, and `cs-en` the English for each of them.
"""

import re

from phoneport.formats.stores.atomic import write_text
from phoneport.formats.text.lines import read_text
from phoneport.workflow.corpora.download import (
    corpus_arguments,
    corpus_folders,
    find,
)
from phoneport.workflow.step import run_step

RELEASE = "https://downloads.sourceforge.net/fillets/fillets-ng-data-1.0.1.tar.gz"
PAIR = re.compile(
    r'dialogId\("([^"]+)",\s*"font_([^"]+)",\s*"((?:[^"\\]|\\.)*)"\s*\)\s*dialogStr\("([^"\\]*)"\)'
)


@run_step
def main() -> None:
    args = corpus_arguments(__doc__, ["cs", "cs-en", "nl", "nl-en"])
    folders = corpus_folders(args, ["fillets-ng-data"], RELEASE)
    language, _, in_english = args.language.partition("-")
    lines: dict[str, str] = {}
    for script in find(folders, f"script/*/dialogs_{language}.lua"):
        for name, speaker, english, text in PAIR.findall(read_text(script)):
            prompt = re.sub(r"[^A-Za-z0-9]", "_", f"{script.parent.name}_{name}")
            said = re.sub(r"\\.", " ", english) if in_english else text
            lines.setdefault(f"{language}_{speaker}-{prompt}", " ".join(said.split()))
    write_text(args.out / "text", "".join(f"{key} {text}\n" for key, text in lines.items()))
