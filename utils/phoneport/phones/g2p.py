"""Pronunciations from eSpeak NG."""

import difflib
import re
import threading
import unicodedata
from collections.abc import Iterable
from functools import cache
from typing import Any

from phoneport.errors import InputError
from phoneport.phones.ipa import is_vowel

LANGUAGE_SWITCH = re.compile(r"\([a-z-]+\)")
# Stress, eSpeak's own linking and boundary signs, and tone numbers.
NOT_PHONETIC = re.compile(r"""[ˈˌ'"^\-.,:;!?#\d]""")
_lock = threading.Lock()


@cache
def _engine(voice: str) -> Any:
    import espeakng_loader
    from phonemizer.backend.espeak.wrapper import EspeakWrapper

    EspeakWrapper.set_library(espeakng_loader.get_library_path())
    EspeakWrapper.set_data_path(espeakng_loader.get_data_path())
    engine = EspeakWrapper()
    known = sorted({v.language for v in engine.available_voices()})
    name = {"en": "en-us", "fr": "fr-fr"}.get(voice.lower(), voice.lower())
    try:
        engine.set_voice(name)
    except RuntimeError:
        close = difflib.get_close_matches(name, known, n=5) or known
        remedy = f"Choose from {', '.join(close)}"
        raise InputError(f"eSpeak has no voice {voice!r}", remedy=remedy) from None
    return engine


def _phones(said: str) -> tuple[str, ...]:
    if LANGUAGE_SWITCH.search(said):
        return ()
    return tuple(unicodedata.normalize("NFC", NOT_PHONETIC.sub("", said)).replace("_", " ").split())


def _pronounce(engine: Any, word: str) -> tuple[str, ...]:
    phones = _phones(engine.text_to_phonemes(word))
    if (
        len(word) == 1
        and word.isalpha()
        and phones
        and (len(phones) > 1 or not is_vowel(phones[0]))
    ):
        # Alone, a letter is read by its name (Czech v as "v eː"); before a word, as a word.
        following = _phones(engine.text_to_phonemes("1"))
        joined = _phones(engine.text_to_phonemes(f"{word} 1"))
        if following and len(joined) > len(following):
            alone = joined[: -len(following)]
            # The name keeps a consonant's own voicing, which the word may have lost.
            consonants = len(alone) == 1 and not is_vowel(alone[0]) and not is_vowel(phones[0])
            return phones[:1] if consonants else alone
    return phones


def check_voice(voice: str) -> None:
    with _lock:
        _engine(voice)


def espeak_phones(words: Iterable[str], voice: str) -> dict[str, tuple[str, ...]]:
    """IPA phones without stress; none where eSpeak is silent or switches to another language."""
    with _lock:
        engine = _engine(voice)
        return {word: _pronounce(engine, word) for word in dict.fromkeys(words)}
