"""Which transcript belongs to which recording."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from phoneport.errors import InputError
from phoneport.formats.annotations.links import Link, name_key
from phoneport.formats.annotations.reader import linked_recordings

# As in story.qu.srt and story.es-419.vtt; and what SayMore adds to story.wav.
ADDED_TO_NAME = re.compile(r"\.[a-z]{2,3}(-\w{2,8})?$|\.\w+\.annotations$")


@dataclass(frozen=True)
class Pairs:
    """By recording: its transcripts, best first, and those that also link it beside another."""

    own: dict[str, list[Path]]
    shared: dict[str, list[Path]]
    orphans: list[Path]


class _Recordings:
    def __init__(self, audio: Mapping[str, Sequence[Path]], encoding: str | None) -> None:
        self.audio, self.encoding = audio, encoding
        self.by_case = {name_key(name): name for name in audio}
        self.by_stem = defaultdict(list)
        for name in audio:
            self.by_stem[name_key(PurePosixPath(name).name)].append(name)

    def called(self, stem: str, beside: str) -> str | None:
        """Many keep audio and transcripts in separate folders: a unique name is enough."""
        near = self.by_case.get(name_key(str(PurePosixPath(beside).parent / stem)))
        alike = self.by_stem.get(name_key(stem), [])
        return near or (alike[0] if len(alike) == 1 else None)

    def _of_link(self, link: Link, file: Path, name: str) -> str | None:
        if named := next(filter(None, (self.called(stem, name) for stem in link.stems)), None):
            return named
        alike = [other for stem in link.stems for other in self.by_stem.get(stem, ())]
        if alike and (found := link.find(file)):
            return next((n for n in alike if any(map(found.samefile, self.audio[n]))), None)
        return None

    def linked(self, file: Path, name: str) -> list[list[str]]:
        """For each text in the file, the recordings that it links; sound comes before video."""
        try:
            texts = linked_recordings(file, self.encoding)
        except (InputError, OSError):
            return []
        ordered = (sorted(links, key=lambda link: link.is_video) for links in texts)
        found = ([self._of_link(link, file, name) for link in links] for links in ordered)
        return [own for names in found if (own := list(dict.fromkeys(filter(None, names))))]


def _follow_links(
    pairs: Pairs, texts: Mapping[str, Sequence[Path]], recordings: _Recordings
) -> None:
    """Give the recordings that have no transcript the ELAN files that link them."""
    if not (bare := {name for name, files in pairs.own.items() if not files}):
        return
    documents = ((n, f) for n, files in texts.items() for f in files if f.suffix.lower() == ".eaf")
    for name, file in documents:
        linked = [other for names in recordings.linked(file, name) for other in names]
        # ELAN plays what the file links, whatever the file is called.
        if name in pairs.own and name not in linked and linked and linked[0] in bare:
            pairs.own[name].remove(file)
            pairs.own[linked.pop(0)].append(file)
        for other in bare.intersection(linked):
            pairs.shared[other].append(file)


def pair(
    audio: Mapping[str, Sequence[Path]], texts: Mapping[str, Sequence[Path]], encoding: str | None
) -> Pairs:
    """Both map names, which are paths without an ending, to files."""
    recordings = _Recordings(audio, encoding)
    pairs = Pairs({name: list(texts.get(name, ())) for name in audio}, defaultdict(list), [])
    others = [(name, file) for name in texts if name not in audio for file in texts[name]]
    tagged = defaultdict(list)
    for name, file in others:
        stem = PurePosixPath(name).name
        linked = recordings.linked(file, name)
        if owner := recordings.by_case.get(name_key(name)):
            pairs.own[owner].append(file)
        elif linked:
            for owner in dict.fromkeys(names[0] for names in linked):
                pairs.own[owner].append(file)
        elif owner := recordings.called(stem, name):
            pairs.own[owner].append(file)
        elif file.suffix.lower() in (".srt", ".vtt", ".eaf") and (
            owner := recordings.called(ADDED_TO_NAME.sub("", stem), name)
        ):
            tagged[owner].append(file)
        else:
            pairs.orphans.append(file)
    for owner, files in tagged.items():
        # Of subtitles in several languages, nothing tells which is the one that is spoken.
        (pairs.own[owner] if len(files) == 1 else pairs.orphans).extend(files)
    _follow_links(pairs, texts, recordings)
    return pairs
