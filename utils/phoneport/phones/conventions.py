"""What transcribers write besides words: events, comments, speaker labels and placeholders."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum

from phoneport.phones.lexicon import UNKNOWN, Lexicon
from phoneport.phones.praat_symbols import from_praat
from phoneport.phones.speaker_labels import LABEL, find_labels
from phoneport.phones.spelling import DIACRITIC, fold


class Mark(Enum):
    EVENT = "Events and pauses, not speech"
    LABEL = "Speaker labels"
    UNCLEAR = "Comments and unclear stretches, which may stand for any speech or none"
    PHONETIC = "Square brackets that were read as phonetic, not as comments"
    SIGN = "Signs that were dropped"


# How often each piece of text was taken for each kind of mark.
Marks = Counter[tuple[Mark, str]]

# These lists need not be complete: any other comment may stand for speech, but need not.
_EVENT = re.compile(
    r"\b(laugh|cough|chuckl|giggl|sneez|sniff|whistl|applau|inhal|exhal|breath|silen[ct])\w*"
    r"|\b(\w*noise|sighs?|pause|music|throat|click|lipsmack|smack)\b"
    r"|\b(rires?|rit|toux|bruit|risas?|ruido|pausa|música|risos|lacht|lachen|смех|tertawa)\b",
    re.I,
)
_UNCLEAR = re.compile(r"\b(unintel|inaud|unclear|indist|incompr|ininteli|unverst|unk\b|oov)", re.I)
# The tags of aligners and recognisers for pauses and noise; timed pauses; CHAT's repetitions.
_NO_SPEECH = re.compile(r"sil|sp|sl|p:?|/?s|eps|nsn?|lg|cg|br|ls|\.\.?|[\d.,:\s/-]*[\d/]s?", re.I)
_TOKEN_EVENT = re.compile(r"!SIL|sp|nsn|&=\S+|#?(\d+:)+\d\d([.,-]\d+)?#?")
# `sil` is also a word of some languages.
_TOKEN_UNCLEAR = re.compile(r"(x{2,}|X{2,}|yyy|www|spn|sil|SIL|\*\*+|__+)[.,;!?]*|\?\?+")
_ROUND = re.compile(r"\(\([^()]*\)\)|\([^()]*\)|（[^（）]*）")
_OTHER_BRACKETS = re.compile(r"\{[^{}]*\}|<[^<>]*>|【[^【】]*】|(?<!\S)\*\w[^*]{0,30}(?<=\w)\*")
_SQUARE = re.compile(r"\[[^\[\]]*\]")
# <i>these</i> and CHAT's <these words> [/] only group words that are spoken.
_GROUP = re.compile(r"<(\w+)[^<>]*>(?P<a>.{0,500}?)</\1>|<(?P<b>[^<>]*)>(?= ?\[)")
_IN_WORD = re.compile(rf"[\w{DIACRITIC}]")
_IPA_ONLY = re.compile("[\u0250-\u02b8\u02c8\u02cc\u02d0\u02e5-\u02e9]")
_QUOTED = re.compile(
    rf"(?<![\w{DIACRITIC}'‘’])['‘‚](?=\S)(?P<text>.{{0,500}}?\S)['’‘](?![\w{DIACRITIC}'’])"
)
_APOSTROPHE = re.compile("['‘’‚]")
# Stands for UNKNOWN while the marks are taken out.
_GAP = "\ufffc"


def _is_event(content: str) -> bool:
    return len(content.split()) <= 3 and bool(_EVENT.search(content))


def _is_bracketed(text: str) -> bool:
    """Whether all the words are in square brackets, and are no event or placeholder."""
    outside = LABEL.sub("", _SQUARE.sub("", _ROUND.sub("", text)))
    inside = (group[1:-1] for group in _SQUARE.findall(text))
    return not any(map(str.isalpha, outside)) and not all(map(_is_tag, inside))


def _is_tag(content: str) -> bool:
    known = _UNCLEAR.search(content) or _NO_SPEECH.fullmatch(content) or content.isupper()
    return bool(known or _is_event(content) or _TOKEN_UNCLEAR.fullmatch(content))


@dataclass(frozen=True)
class Conventions:
    """What a corpus means by the signs that have two meanings."""

    phonetic_brackets: bool = False
    single_quotes: bool = False
    # For each name, whether it surely is a speaker's label.
    labels: Mapping[str, bool] = field(default_factory=dict)

    @classmethod
    def of(cls, texts: Collection[str], speakers: Iterable[str] = ()) -> "Conventions":
        pairs = sum(len(_QUOTED.findall(text)) for text in texts)
        apostrophes = sum(len(_APOSTROPHE.findall(text)) for text in texts)
        return cls(
            2 * sum(_is_bracketed(text) for text in texts if "[" in text) > len(texts),
            # A letter falls at both ends of a phrase only now and then.
            4 * pairs > apostrophes,
            find_labels(texts) | dict.fromkeys(speakers, True),
        )

    def words(self, text: str, lexicon: Lexicon, marks: Marks | None = None) -> tuple[str, ...]:
        """The spoken words, with UNKNOWN where other speech may be. The rest goes to `marks`.

        What the lexicon lists, and a sign that its spelling table uses as a letter, is no mark.
        """
        reader = _Reader(self, lexicon, Marks() if marks is None else marks)
        words: list[str] = []
        for token in reader.without_marks(text).split():
            found = reader.token(token)
            if found != (UNKNOWN,) or words[-1:] != [UNKNOWN]:
                words += found
        return tuple(words)


@dataclass(frozen=True)
class _Reader:
    conventions: Conventions
    lexicon: Lexicon
    marks: Marks

    def _note(self, kind: Mark, text: str) -> str:
        self.marks[kind, text.replace(_GAP, "…")] += 1
        return f" {_GAP} " if kind is Mark.UNCLEAR else " "

    def _label(self, found: re.Match[str]) -> str:
        certain = self.conventions.labels.get(found["name"])
        if certain is None or self.lexicon.listed(found[0]) or self._is_letter(found[0]):
            return found[0]
        return self._note(Mark.LABEL if certain else Mark.UNCLEAR, found[0])

    def _is_letter(self, label: str) -> bool:
        """Whether a table that has both capitals and the colon spells this, as X-SAMPA does."""
        table = self.lexicon.spelling
        return bool(table and table.keeps_case and set(label) <= set(table.signs))

    def _bracket(self, found: re.Match[str]) -> str:
        whole, content = found[0], found[0].strip("()[]{}<>（）【】* ")
        if self.lexicon.listed(whole) or {whole[0], whole[-1]} & set(self.lexicon.signs):
            return whole
        around = (found.string[: found.start()][-1:], found.string[found.end() :][:1])
        touching = sum(bool(_IN_WORD.match(char)) for char in around)
        named = _is_event(content) or _UNCLEAR.search(content)
        if touching and " " not in content and not named:
            # An infix, or sounds that were left out: the word stays whole.
            if touching == 2 or any(map(str.isalpha, content)):
                return whole
            return self._note(Mark.EVENT, whole)
        if _is_event(content) or _NO_SPEECH.fullmatch(content):
            return self._note(Mark.EVENT, whole)
        return self._note(Mark.UNCLEAR, whole)

    def _phonetic(self, found: re.Match[str]) -> str:
        if _is_tag(found[0][1:-1]) or self.lexicon.listed(found[0]):
            return self._bracket(found)
        return self._note(Mark.PHONETIC, "[…]") + found[0][1:-1] + " "

    def _unquoted(self, found: re.Match[str]) -> str:
        sure = found[0][0] == "‚" or found["text"][-1] in ".,!?"
        if not (sure or (self.conventions.single_quotes and "'" not in self.lexicon.signs)):
            return found[0]
        if self.lexicon.listed(found[0].split()[0]) or self.lexicon.listed(found[0].split()[-1]):
            return found[0]
        return (
            self._note(Mark.SIGN, found[0][0]) + found["text"] + self._note(Mark.SIGN, found[0][-1])
        )

    def without_marks(self, text: str) -> str:
        if "\\" not in self.lexicon.signs:
            text = from_praat(text)
        text = LABEL.sub(self._label, text)
        text = _GROUP.sub(lambda group: group["a"] or group["b"] or "", text)
        phonetic = "[" in text and _is_bracketed(text)
        phonetic &= self.conventions.phonetic_brackets or bool(_IPA_ONLY.search(text))
        # Twice, for a comment inside a comment.
        for brackets in (_ROUND, _ROUND, _OTHER_BRACKETS):
            text = brackets.sub(self._bracket, text)
        text = _SQUARE.sub(self._phonetic if phonetic else self._bracket, text)
        return _QUOTED.sub(self._unquoted, text)

    def token(self, token: str) -> tuple[str, ...]:
        if token == _GAP:
            return (UNKNOWN,)
        if not self.lexicon.listed(token.rstrip(".,;!?")):
            if _TOKEN_EVENT.fullmatch(token):
                self._note(Mark.EVENT, token)
                return ()
            if found := _TOKEN_UNCLEAR.fullmatch(token):
                self._note(Mark.UNCLEAR, found[1] or token)
                return (UNKNOWN,)
        words = self.lexicon.words(token)
        if not (token.isalpha() and words):
            kept = "".join(words)
            for sign in from_praat(token):
                if not (sign.isalnum() and words) and fold(sign) not in fold(kept):
                    self._note(Mark.SIGN, sign)
        return words
