"""Reading transcripts for a command, and telling the user how they were read."""

import logging
from collections.abc import Iterable

from phoneport.acoustic.model import AcousticModel
from phoneport.formats.corpus import Corpus
from phoneport.phones.conventions import Mark, Marks
from phoneport.phones.inventory import Inventory, StandIns
from phoneport.phones.letter_sounds import romanised_scripts
from phoneport.phones.lexicon import Lexicon
from phoneport.phones.reading_report import describe_marks, describe_sounds
from phoneport.phones.transcripts import apply_lexicon

log = logging.getLogger(__name__)


def _tell(lines: list[str]) -> None:
    if lines:
        log.info("How the text was read:\n%s", "\n".join(lines))


def _warn_of_scripts(lexicon: Lexicon, words: Iterable[str]) -> None:
    """Of the words that the lexicon, as it was given, does not know."""
    new = "".join(word for word in words if word not in lexicon.entries)
    if lexicon.alphabet == "letters" and (scripts := romanised_scripts(new)):
        log.warning(
            "The sounds of the %s script are only guessed, letter by letter, so a right transcript "
            "may seem not to fit. Give them with --spelling, --lexicon or --voice",
            " and ".join(scripts),
        )


def read_for_training(
    corpus: Corpus, lexicon: Lexicon, source: AcousticModel | None = None
) -> tuple[Corpus, Lexicon]:
    """As `apply_lexicon`. To start from `source`, each phone must be its own or be a sound."""
    marks = Marks()
    known = source.phones if source else None
    speech, pronounced = apply_lexicon(corpus, lexicon, marks=marks, known=known)
    words = (word for utterance in speech.utterances for word in utterance.words or ())
    _tell(describe_sounds(words, lexicon, pronounced) + describe_marks(marks))
    if source:
        _warn_of_scripts(lexicon, pronounced.entries)
    return speech, pronounced


def read_for_alignment(
    corpus: Corpus, lexicon: Lexicon, inventory: Inventory
) -> tuple[Corpus, Lexicon]:
    """As `apply_lexicon`, in the phones of a model."""
    marks, stand_ins = Marks(), StandIns()
    speech, pronounced = apply_lexicon(corpus, lexicon, inventory, marks, stand_ins=stand_ins)
    lines = describe_marks(marks, (kind for kind in Mark if kind is not Mark.SIGN))
    if stand_ins:
        each = ", ".join(f"{sound} as {phones}" for sound, phones in sorted(stand_ins.items()))
        lines.append(f"  The model lacks some sounds, and hears {each}")
    _tell(lines)
    _warn_of_scripts(lexicon, pronounced.entries)
    return speech, pronounced
