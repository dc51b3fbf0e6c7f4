"""What a typed keyword asks for: `wawki`, `wawki*`, `*kuna`, `-kuna`, `wawki|huauqui` or `~ọkọ̀`."""

import re
from typing import NamedTuple

from phoneport.errors import InputError
from phoneport.phones.lexicon import Lexicon, Pronunciation

# Besides the star, the hyphens that mark an affix and the sign that marks a clitic.
_OPENERS = "*-=\u2010\u2011\u2013"
_ON_TONE = re.compile(r'~(.*\w.*)|["“](.*\w.*)["”]')
_MOST_SPELLINGS = 32


class Pattern(NamedTuple):
    """A word, a phrase or /IPA/. More of the same word may stand at an end that is open.

    `any_tone` is None until something has said whether tone counts.
    """

    text: str
    open_start: bool = False
    open_end: bool = False
    any_tone: bool | None = None


class Form(NamedTuple):
    """One way to say a pattern."""

    phones: Pronunciation
    open_start: bool = False
    open_end: bool = False
    any_tone: bool = False


def _pattern(text: str, lexicon: Lexicon) -> Pattern:
    """A tilde asks for any tones, and quotation marks for just those that are typed."""
    asked = None if text in lexicon.entries else _ON_TONE.fullmatch(text)
    if asked and text[0] not in lexicon.signs:
        return _part((asked[1] or asked[2]).strip(), lexicon)._replace(any_tone=bool(asked[1]))
    return _part(text, lexicon)


def _part(text: str, lexicon: Lexicon) -> Pattern:
    signs = "".join(sign for sign in _OPENERS if sign not in lexicon.signs)
    if text in lexicon.entries or not (bare := text.strip(signs).strip()):
        return Pattern(text)
    if "*" in bare and "*" in signs:
        cause = f"keyword {text!r} has a * inside it"
        raise InputError(cause, remedy="Put * at the start or the end, and join spellings with |")
    return Pattern(bare, text[0] in signs, text[-1] in signs)


def parse_keyword(keyword: str, lexicon: Lexicon) -> tuple[Pattern, ...]:
    """Where | is a letter, as for a click, it parts spellings only with a space on each side."""
    keyword = keyword.strip()
    parts = re.findall(r"(?:/[^/]*/|\[[^\]]*\]|[^|])+", keyword)
    is_letter = "|" in lexicon.signs or "|".join(parts) != keyword
    if is_letter or any(map(lexicon.listed, (keyword, keyword.strip(_OPENERS)))):
        parts = keyword.split(" | ")
    if len(parts) > _MOST_SPELLINGS:
        cause = f"keyword {keyword[:30]!r}... has more than {_MOST_SPELLINGS} spellings"
        raise InputError(cause, remedy="Search for them in several keywords")
    patterns = (_pattern(part.strip(), lexicon) for part in parts if part.strip())
    return tuple(dict.fromkeys(patterns)) or (Pattern(keyword),)
