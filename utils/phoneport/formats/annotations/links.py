"""The addresses by which transcripts name their media, and which of them means a given file."""

import logging
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath, PurePosixPath
from urllib.parse import unquote

from phoneport.formats.corpus import AUDIO_SUFFIXES, VIDEO_SUFFIXES
from phoneport.formats.paths import locate, readable_name

log = logging.getLogger(__name__)


def url_to_path(url: str) -> str:
    """With forward slashes: `/a.wav`, `C:/a.wav`, `//server/share/a.wav` or `../a.wav`."""
    path = url.strip().replace("\\", "/")
    if match := re.fullmatch(r"file:(/*)(.*)", path, re.I | re.S):
        slashes, rest = len(match[1]), match[2]
        if slashes == 2 and rest.lower().startswith("localhost/"):
            slashes, rest = 3, rest.partition("/")[2]
        if re.match(r"[A-Za-z][:|]/", rest):
            return f"{rest[0]}:{rest[2:]}"
        if not slashes or rest.startswith(("./", "../")):
            return rest
        return f"/{rest}" if slashes in (1, 3) else f"//{rest}"
    return path


def path_to_url(path: PurePath) -> str:
    """As ELAN writes an absolute path: without percent-escapes, and a server after two slashes."""
    text = path.as_posix()
    return f"file:{text}" if text.startswith("//") else f"file:///{text.lstrip('/')}"


def relative_url(target: Path, document: Path) -> str | None:
    """None if they lie on different drives."""
    try:
        url = Path(os.path.relpath(target.absolute(), document.absolute().parent)).as_posix()
    except ValueError:
        return None
    return url if url.startswith("../") else f"./{url}"


def name_key(name: str) -> str:
    """Equal for names that differ only in case or in Unicode form."""
    return readable_name(name).casefold()


def _server(path: str) -> str | None:
    return path[2:].partition("/")[0].lower() if path.startswith("//") else None


@dataclass(frozen=True)
class Link:
    """One media file under its addresses. The time line begins `origin` seconds into it."""

    urls: tuple[str, ...]
    origin: float = 0.0

    @property
    def paths(self) -> list[str]:
        """A percent sign may be an escape, or a part of the name."""
        spelt = (url_to_path(form) for url in self.urls if url for form in (url, unquote(url)))
        return list(dict.fromkeys(spelt))

    @property
    def names(self) -> list[str]:
        return [name_key(PurePosixPath(path).name) for path in self.paths]

    @property
    def stems(self) -> list[str]:
        """A name that does not end as a recording's does may be a title with a full stop in it."""
        files = map(PurePosixPath, self.names)
        return [
            stem
            for file in files
            for stem in ([file.stem] if file.suffix in AUDIO_SUFFIXES else [file.name, file.stem])
        ]

    @property
    def is_video(self) -> bool:
        return any(name.endswith(VIDEO_SUFFIXES) for name in self.names)

    def find(self, document: Path) -> Path | None:
        """The file: where the link says, or else beside the document, as ELAN looks for it."""
        # Merely looking on another server would stall, and Windows would log on to it.
        near = (None, _server(document.absolute().as_posix()))
        paths = [path for path in self.paths if _server(path) in near]
        paths += [PurePosixPath(path).name for path in self.paths]
        return next(filter(None, (locate(path, [document.parent]) for path in paths)), None)


def choose_link(links: Sequence[Link], audio: Path, document: Path) -> int | None:
    """The position of the link whose offset holds for `audio`, even if converted or renamed."""
    name, stem = name_key(audio.name), name_key(audio.stem)

    def fit(link: Link) -> tuple[bool, ...]:
        found = link.find(document)
        return (
            found is not None and found.resolve() == audio.resolve(),
            name in link.names,
            stem in link.stems and link.is_video == name.endswith(VIDEO_SUFFIXES),
            stem in link.stems,
            # With no name in common, it is most likely the file that has gone.
            found is None,
            link.is_video == name.endswith(VIDEO_SUFFIXES),
            any(other.endswith(audio.suffix.lower()) for other in link.names),
        )

    return max(range(len(links)), key=lambda at: fit(links[at]), default=None)


def origin_in(links: Sequence[Link], audio: Path | None, document: Path) -> float:
    """Seconds into `audio` at which the document's time line begins. A guess is announced."""
    if audio is None or not any(link.origin for link in links):
        return 0.0
    link = links[choose_link(links, audio, document) or 0]
    if name_key(audio.stem) not in link.stems:
        message = "%s does not link %s, which takes the media offset of %s: %.3f s"
        log.warning(message, document, audio.name, "".join(link.names[:1]), link.origin)
    return link.origin
