"""The speakers that options name."""

from collections.abc import Iterable, Sequence

from phoneport.errors import InputError
from phoneport.formats.annotations.tiers import matches
from phoneport.formats.corpus import Corpus, Utterance


def is_speaker(utterance: Utterance, pattern: str) -> bool:
    return any(matches(name, [pattern]) for name in (utterance.speaker, utterance.own_speaker))


def check_speakers(corpus: Corpus, patterns: Iterable[str]) -> None:
    for pattern in patterns:
        if not any(is_speaker(utterance, pattern) for utterance in corpus.utterances):
            known = sorted({utterance.own_speaker for utterance in corpus.utterances})
            remedy = f"Choose from {', '.join(known[:20])}"
            raise InputError(f"has no speaker {pattern!r}", corpus.path, remedy=remedy)


def of_speakers(utterances: Sequence[Utterance], patterns: Sequence[str]) -> Sequence[Utterance]:
    """All of them, if no speaker is named."""
    if not patterns:
        return utterances
    return [u for u in utterances if any(is_speaker(u, pattern) for pattern in patterns)]
