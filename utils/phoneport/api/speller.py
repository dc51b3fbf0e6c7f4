"""From a typed keyword to the phones that an index is searched for."""

import logging

from phoneport.api.selection import Engine
from phoneport.errors import InputError
from phoneport.search.queries import Form, Pattern, parse_keyword
from phoneport.search.tones import Tones, toneless

log = logging.getLogger(__name__)


class Speller:
    def __init__(self, engine: Engine) -> None:
        self._lexicon, self._inventory, self._pause = engine.lexicon, engine.inventory, engine.pause
        self._tones = Tones(engine.lexicon)

    def _patterns(self, keyword: str, tone: bool | None = None) -> list[Pattern]:
        return [self._tones.settle(own, tone) for own in parse_keyword(keyword, self._lexicon)]

    def _ways(self, pattern: Pattern, pause: str | None = None) -> tuple[tuple[str, ...], ...]:
        text = self._tones.as_listed(pattern)
        return self._lexicon.pronounce_keyword(text, self._inventory, pause)

    def _stand_ins(self, pattern: Pattern) -> dict[str, str]:
        found = self._lexicon.stand_ins(self._tones.as_listed(pattern), self._inventory).items()
        return {k: v for k, v in found if not pattern.any_tone or toneless(k) != toneless(v)}

    def pronounce(self, keyword: str) -> tuple[tuple[str, ...], ...]:
        return tuple(dict.fromkeys(w for own in self._patterns(keyword) for w in self._ways(own)))

    def stand_ins(self, keyword: str) -> dict[str, str]:
        return {k: v for own in self._patterns(keyword) for k, v in self._stand_ins(own).items()}

    def forms(
        self, keyword: str, tone: bool | None, failures: list[InputError]
    ) -> dict[Pattern, list[Form]]:
        """A spelling that cannot be pronounced has no forms, but a transcript may still hold it."""
        forms, replaced = dict[Pattern, list[Form]](), dict[str, str]()
        try:
            forms = {pattern: [] for pattern in self._patterns(keyword, tone)}
        except InputError as error:
            failures.append(error)
        for pattern, own in forms.items():
            how = pattern.open_start, pattern.open_end, bool(pattern.any_tone)
            try:
                own += [Form(way, *how) for way in self._ways(pattern, self._pause)]
                replaced |= self._stand_ins(pattern)
            except InputError as error:
                named = repr(keyword[:30])[:-1] in error.cause
                cause = error.cause if named else f"keyword {keyword[:60]!r}: {error.cause}"
                failures.append(InputError(cause, remedy=error.remedy))
        if replaced:
            pairs = ", ".join(f"{sound} as {phones}" for sound, phones in replaced.items())
            log.warning("%r has sounds that the index lacks; searching for %s", keyword, pairs)
        return forms
