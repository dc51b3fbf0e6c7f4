"""The records of a draft. Times are seconds from the start of the recording."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DraftWord:
    """`confidence` estimates the probability that the word is right, letter for letter."""

    text: str
    start: float
    end: float
    confidence: float


@dataclass(frozen=True)
class Sentence:
    recording: str
    speaker: str
    start: float
    end: float
    words: tuple[DraftWord, ...]

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)
