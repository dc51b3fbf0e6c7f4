"""The utterances of one recording, from its transcript files."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from phoneport.errors import InputError
from phoneport.formats.annotations.reader import TABLE_SUFFIXES, read_annotation
from phoneport.formats.annotations.tiers import Tier, choose_tiers, is_guess, join_words
from phoneport.formats.annotations.translations import translations
from phoneport.formats.corpus import Problem, Utterance
from phoneport.formats.text.lines import clean, read_lines

log = logging.getLogger(__name__)


def _pooled_speaker(whole: Utterance) -> str:
    """Clips are short, so those of one subfolder are taken for one speaker."""
    return whole.recording.rpartition("/")[0] or whole.speaker


def _from_tiers(whole: Utterance, chosen: Sequence[Tier], tiers: Sequence[Tier]) -> list[Utterance]:
    def speaker(tier: Tier) -> str:
        unnamed = f"{whole.recording}:{clean(tier.name)}" if tier.timed else _pooled_speaker(whole)
        return tier.speaker or unnamed

    spoken = [(interval, tier) for tier in chosen for interval in join_words(tier.intervals)]
    spoken.sort(key=lambda item: (item[0], speaker(item[1])))
    utterances: list[Utterance] = []
    for (interval, tier), translation in zip(spoken, translations(spoken, tiers), strict=True):
        words = tuple(clean(interval.text).split())
        said = replace(whole, speaker=speaker(tier), words=words, translation=translation)
        if tier.timed:
            key = f"{whole.id}-{len(utterances) + 1:04d}"
            said = replace(said, id=key, start=interval.start, end=interval.end)
        utterances.append(said)
    return utterances


def _from_plain_text(whole: Utterance, file: Path, encoding: str | None) -> list[Utterance]:
    words = tuple(word for _, line in read_lines(file, encoding) for word in line.split())
    if words and file.suffix.lower() in TABLE_SUFFIXES:
        remedy = "Give it the columns start, end and text"
        raise InputError("has the name of a recording, and no times", file, remedy=remedy)
    return [replace(whole, speaker=_pooled_speaker(whole), words=words)] if words else []


def transcribed(
    whole: Utterance,
    files: Sequence[Path],
    patterns: Sequence[str],
    encoding: str | None,
    used_tiers: set[str],
) -> list[Utterance] | Problem:
    """The utterances in the first of `files` that has any."""
    empty = []
    for file in files:
        try:
            tiers = read_annotation(file, whole.audio, encoding) if file.stat().st_size else []
            if tiers is None:
                found = _from_plain_text(whole, file, encoding)
            else:
                # Labels and subtitles have no tiers to choose from.
                alone = [tier.name for tier in tiers] in (["labels"], ["subtitles"])
                chosen = tiers if alone else choose_tiers(tiers, patterns, file)
                used_tiers.update(tier.name for tier in chosen if not alone)
                found = _from_tiers(whole, chosen, tiers)
        except InputError as error:
            return Problem.from_error("unreadable transcript", error, file)
        except OSError as error:
            return Problem("unreadable transcript", file, str(error.strerror))
        if found:
            for other in files[files.index(file) + 1 :]:
                level = logging.WARNING if other.suffix == file.suffix else logging.INFO
                log.log(level, "%s is not read: %s transcribes the same recording", other, file)
            return [replace(utterance, source=file) for utterance in found]
        if guesses := [tier.name for tier in tiers or () if is_guess(tier)]:
            log.info("%s: the tier %r is read only if --tier names it", file, guesses[0])
        else:
            empty.append(file)
    return Problem("empty transcript", empty[0], "holds no transcript") if empty else [whole]
