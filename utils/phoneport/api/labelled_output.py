"""Where `align` and `transcribe` write their spans."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from phoneport.acoustic.decoding.align import Span
from phoneport.api.inputs import (
    Options,
    PathLike,
    input_files,
)
from phoneport.errors import InputError
from phoneport.formats.annotations.subtitle_writer import as_cues
from phoneport.formats.annotations.tiers import Interval, Tier
from phoneport.formats.annotations.writer import (
    SUBTITLES,
    SUFFIXES,
    AnnotationWriter,
    transcripts_beside,
)
from phoneport.formats.corpus import Corpus, Utterance
from phoneport.formats.kaldi.ctm import Token, write_ctm
from phoneport.formats.paths import refuse_overwriting
from phoneport.formats.stores.atomic import write_text

# An utterance with its spans by level ("words", "phones"). Only ELAN and Praat hold them all;
# the other formats hold the first level.
Labelled = tuple[Utterance, Mapping[str, Sequence[Span]]]


def _tiers(labelled: Sequence[Labelled], subtitles: bool) -> list[Tier]:
    """One tier per level, and per speaker where the recording has several."""
    intervals: dict[tuple[str, str], list[Interval]] = defaultdict(list)
    for utterance, levels in labelled:
        for level, spans in list(levels.items())[: 1 if subtitles else None]:
            found = [Interval(s.start, s.end, s.text) for s in spans]
            intervals[utterance.own_speaker, level] += as_cues(found) if subtitles else found
    if len({speaker for speaker, _ in intervals}) == 1:
        return [Tier(level, tuple(found)) for (_, level), found in intervals.items()]
    return [Tier(f"{who} - {level}", (*found,), who) for (who, level), found in intervals.items()]


class Output:
    """Refuses a bad destination when it is made, before any long work."""

    def __init__(
        self, out: Path, format: str, corpus: Corpus, options: Options, model: PathLike
    ) -> None:
        self.out, self.format, self.annotations = out, format, None
        audio = {utterance.recording: utterance.audio for utterance in corpus.utterances}
        inputs = list(input_files(corpus, options, model))
        if format in SUFFIXES:
            encoding = options.get("encoding")
            self.annotations = AnnotationWriter(out, format, audio, corpus.annotations, encoding)
            refuse_overwriting(self.annotations.paths.values(), inputs)
            return
        if out.is_dir():
            raise InputError(
                "is a folder", out, remedy="Name a file, or use --format textgrid or eaf"
            )
        beside = (path for paths in transcripts_beside(audio).values() for path in paths)
        refuse_overwriting([out], [*inputs, *beside])

    def write(self, labelled: Iterable[Labelled]) -> list[Path]:
        if self.annotations:
            by_recording = defaultdict(list)
            for item in labelled:
                by_recording[item[0].recording].append(item)
            subtitles = self.format in SUBTITLES
            tiers = {name: _tiers(own, subtitles) for name, own in by_recording.items()}
            return self.annotations.write(tiers)
        first = ((utterance, next(iter(levels.values()))) for utterance, levels in labelled)
        if self.format == "ctm":
            tokens = (
                Token(
                    u.recording, s.start, s.end, s.text, channel=u.channel, confidence=s.confidence
                )
                for u, spans in first
                for s in spans
            )
            write_ctm(self.out, tokens)
        else:
            lines = (" ".join([u.id, *(span.text for span in spans)]) for u, spans in first)
            write_text(self.out, "".join(f"{line}\n" for line in lines))
        return [self.out]
