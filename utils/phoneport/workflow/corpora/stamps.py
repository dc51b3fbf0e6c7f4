"""The Tux Paint stamps, whose descriptions are translated into dozens of languages."""

from collections.abc import Iterator
from pathlib import Path

from phoneport.workflow.corpora.download import find

PACKAGES = ["tuxpaint-stamps-default"]
RELEASE = (
    "https://downloads.sourceforge.net/project/tuxpaint/tuxpaint-stamps/2022-06-04/"
    "tuxpaint-stamps-2022.06.04.tar.gz"
)


def descriptions(folders: list[Path], locale: str) -> Iterator[tuple[Path, str]]:
    """Each stamp's text file and its description in `locale`."""
    for script in find(folders, "stamps/**/*.txt"):
        for line in script.read_text(encoding="utf-8", errors="replace").splitlines():
            key, _, text = line.partition("=")
            if key == f"{locale}.utf8":
                yield script, text
