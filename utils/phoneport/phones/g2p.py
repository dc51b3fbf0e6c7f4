"""Pronunciations from eSpeak NG."""

import difflib
import re
import threading
import unicodedata
from collections.abc import Iterable
from functools import cache
from typing import Any

from phoneport.errors import InputError
from phoneport.phones.espeak_symbols import to_phones
from phoneport.phones.ipa import is_vowel

LANGUAGE_SWITCH = re.compile(r"\([a-z-]+\)")
_lock = threading.Lock()


@cache
def _engine(voice: str) -> Any:
    import espeakng_loader
    from phonemizer.backend.espeak.wrapper import EspeakWrapper

    EspeakWrapper.set_library(espeakng_loader.get_library_path())
    EspeakWrapper.set_data_path(espeakng_loader.get_data_path())
    engine = EspeakWrapper()
    known = {v.language.lower(): v.language for v in engine.available_voices()}
    name = {"en": "en-us", "fr": "fr-fr"}.get(voice.lower(), voice.lower().replace("_", "-"))
    try:
        engine.set_voice(known.get(name, name))
    except RuntimeError:
        close = difflib.get_close_matches(name, known, n=5) or sorted(known)
        remedy = f"Choose from {', '.join(known[other] for other in close)}"
        raise InputError(f"eSpeak has no voice {voice!r}", remedy=remedy) from None
    if not engine.text_to_phonemes("a 1").strip():
        remedy = "Give the sounds with --spelling or --lexicon"
        raise InputError(f"eSpeak's voice {voice!r} came without its rules", remedy=remedy)
    return engine


def _phones(text: str, voice: str) -> tuple[str, ...]:
    said = _engine(voice).text_to_phonemes(text)
    return () if LANGUAGE_SWITCH.search(said) else to_phones(said, voice)


def _pronounce(word: str, voice: str) -> tuple[str, ...]:
    phones = _phones(word, voice)
    if (
        len(word) == 1
        and unicodedata.category(word) in ("Ll", "Lu")
        and phones
        and (len(phones) > 1 or not is_vowel(phones[0]))
    ):
        # Alone, a letter is read by its name (Czech v as "v eː"); before a word, as a word.
        following = _phones("1", voice)
        joined = _phones(f"{word} 1", voice)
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
        return {word: _pronounce(word, voice) for word in dict.fromkeys(words)}
