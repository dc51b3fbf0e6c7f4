"""From transcripts as they were typed to words that can be aligned."""

import re
from dataclasses import replace

from phoneport.errors import InputError
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Corpus, Problem, Utterance
from phoneport.phones.inventory import Inventory
from phoneport.phones.lexicon import Lexicon, Pronunciation

# [laughs], ((door slams)), <unk>, and Kaldi's word for silence.
NON_SPEECH = re.compile(r"\[[^\[\]]*\]|\(\([^()]*\)\)|<[^<>\s]*>|!SIL\b")
# Twice the rate of quick speech.
MAX_PHONES_PER_SECOND = 30


def apply_lexicon(
    corpus: Corpus, lexicon: Lexicon, inventory: Inventory | None = None
) -> tuple[Corpus, Lexicon]:
    """The utterances that can be aligned, and a lexicon whose `entries` hold all their words.

    With a model's `inventory`, the words' pronunciations use only its phones.
    """
    said: dict[str, tuple[Pronunciation, ...]] = {}

    def pronounce(word: str) -> tuple[Pronunciation, ...]:
        ways = lexicon.entries.get(word) or (lexicon.generate(word),)
        return tuple(inventory.adopt(way, lexicon.ipa) for way in ways) if inventory else ways

    def prepare(utterance: Utterance) -> Utterance | Problem:
        if utterance.words is None:
            return utterance.problem("no transcript", "has no transcript")
        text = " ".join(utterance.words)
        text = NON_SPEECH.sub(lambda m: m[0] if m[0] in lexicon.entries else " ", text)
        words = tuple(word for token in text.split() for word in lexicon.words(token))
        if not words:
            return utterance.problem("empty transcript", "has no words")
        new, failures = {}, []
        for word in dict.fromkeys(word for word in words if word not in said):
            try:
                new[word] = pronounce(word)
            except InputError as error:
                failures.append(error)
        if failures:
            causes = "; ".join(failure.cause for failure in failures)
            return utterance.problem("no pronunciation", f"has {causes}. {failures[0].remedy}")
        phones = sum(min(map(len, said.get(word) or new[word])) for word in words)
        if phones > MAX_PHONES_PER_SECOND * (seconds := duration(utterance)):
            detail = f"is too short for its transcript: {phones} phones in {seconds:.2f} s"
            return utterance.problem("too short", detail)
        said.update(new)
        return replace(utterance, words=words)

    prepared = corpus.keeping(map(prepare, corpus.utterances))
    return prepared, replace(lexicon, entries={**lexicon.entries, **said})
