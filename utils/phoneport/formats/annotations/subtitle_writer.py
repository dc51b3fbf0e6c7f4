"""Writing subtitles, as SubRip (SRT) or WebVTT."""

import html
import textwrap
from collections.abc import Iterable, Sequence

from phoneport.formats.annotations.tiers import Interval, Tier

LINE_CHARACTERS = 42
MAX_CUE_SECONDS = 7
PAUSE_SECONDS = 0.7


def as_cues(words: Iterable[Interval]) -> list[Interval]:
    """The words of one utterance, gathered into cues of about two lines that end at pauses."""
    cues: list[Interval] = []
    for word in words:
        last = cues[-1] if cues else None
        if (
            last
            and word.start - last.end < PAUSE_SECONDS
            and word.end - last.start <= MAX_CUE_SECONDS
            and len(last.text) + len(word.text) < 2 * LINE_CHARACTERS
        ):
            cues[-1] = Interval(last.start, word.end, f"{last.text} {word.text}")
        else:
            cues.append(word)
    return cues


def _clock(seconds: float, separator: str) -> str:
    whole, milliseconds = divmod(round(1000 * seconds), 1000)
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}{separator}{milliseconds:03}"


def format_subtitles(tiers: Sequence[Tier], format: str) -> str:
    """One cue for each interval, as "srt" or "vtt". Only WebVTT has a place for the speaker."""
    cues = sorted((i, tier.participant) for tier in tiers for i in tier.intervals if i.text.strip())
    blocks, separator = (["WEBVTT"], ".") if format == "vtt" else ([], ",")
    for number, (cue, speaker) in enumerate(cues, 1):
        lines = textwrap.wrap(
            cue.text, LINE_CHARACTERS, break_long_words=False, break_on_hyphens=False
        )
        text = "\n".join(lines)
        if format == "vtt":
            voice = f"<v {html.escape(' '.join(speaker.split()), False)}>" if speaker else ""
            text = voice + html.escape(text, False)
        end = max(cue.end, cue.start + 0.001)
        times = f"{_clock(cue.start, separator)} --> {_clock(end, separator)}"
        blocks.append(f"{number}\n{times}\n{text}")
    return "".join(f"{block}\n\n" for block in blocks)
