"""The user's folder as it was last read: whole recordings, and the transcripts beside them."""

import re
import zlib
from collections import Counter, defaultdict
from collections.abc import Collection, Container
from dataclasses import dataclass, field, replace
from pathlib import Path

from phoneport.api.inputs import CorpusOptions, open_corpus, usable
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Corpus, Problem, Utterance
from phoneport.formats.text.lines import as_field
from phoneport.workspace.corrections import Corrections
from phoneport.workspace.timeline import Line


def natural(name: str) -> list[str | int]:
    """A sort key that puts `day 2` before `day 10`."""
    parts = re.split(r"(\d+)", name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def shown_speakers(speakers: Collection[str], recordings: Container[str]) -> dict[str, str]:
    """The names that mean something to the user.

    An unnamed speaker is known by the recording, or as `recording:tier`. The tier's name then
    counts only where it tells several apart.
    """
    places = {speaker: speaker.rpartition(":") for speaker in speakers if speaker not in recordings}
    tiers = Counter(recording for recording, _, _ in places.values())
    return {
        speaker: tier if recording in recordings else speaker
        for speaker, (recording, _, tier) in places.items()
        if speaker and (recording not in recordings or tiers[recording] > 1)
    }


def fingerprint(audio: Path) -> str:
    """The same for a copy of the file. It reads only the first megabyte."""
    with audio.open("rb") as file:
        return f"{audio.stat().st_size}-{zlib.crc32(file.read(1 << 20)):08x}"


@dataclass(frozen=True)
class Recordings:
    """`corpus` holds the transcribed utterances only; `lines` has the same, by recording."""

    corpus: Corpus
    whole: dict[str, Utterance] = field(default_factory=dict)
    lines: dict[str, list[Line]] = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path, options: CorpusOptions) -> "Recordings":
        # A recording whose transcript cannot be read is still there to be heard and searched.
        heard = open_corpus(folder, options | {"tiers": (), "speakers": ()}, transcripts=False)
        usable(heard, "audio", named=len(heard.problems))
        whole: dict[str, Utterance] = {}
        for u in sorted(heard.utterances, key=lambda u: natural(u.recording)):
            # A recording has one list of sentences, so several channels are drafted as their mix.
            channel = u.channel if whole.get(u.recording, u).channel == u.channel else None
            name = as_field(u.recording)
            whole[u.recording] = replace(
                u, id=name, words=None, start=0.0, end=None, channel=channel
            )
        corpus = open_corpus(folder, options)
        corpus = replace(corpus, utterances=tuple(u for u in corpus.utterances if u.words))
        lines, shown = (
            defaultdict(list),
            shown_speakers({u.speaker for u in corpus.utterances}, whole),
        )
        for u in corpus.utterances:
            speaker = shown.get(u.speaker, "")
            text, end = " ".join(u.words or ()), u.start + duration(u)
            lines[u.recording].append(
                Line(u.recording, u.start, end, text, "transcribed", speaker, u.translation)
            )
        return cls(corpus, whole, dict(lines))

    def follow_renames(self, corrections: Corrections) -> list[Problem]:
        """Find the recordings that have corrections and a new name. List those that are gone."""
        lost = {k: mark for k, mark in corrections.recordings.items() if k not in self.whole}
        free = [name for name in self.whole if lost and not corrections.of(name)]
        by_mark = {fingerprint(self.whole[name].audio): name for name in free}
        problems = []
        for name, mark in lost.items():
            if mark in by_mark:
                corrections.rename(name, by_mark.pop(mark))
            else:
                detail = f"keeps your corrections of {name!r} until that recording is put back"
                problems.append(Problem("missing recording", corrections.path, detail))
        return problems
