"""From transcripts as they were typed to words that can be aligned."""

import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import replace

from phoneport.errors import InputError
from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Corpus, Problem, Utterance
from phoneport.phones.conventions import Conventions, Marks
from phoneport.phones.inventory import Inventory, StandIns
from phoneport.phones.ipa import parts
from phoneport.phones.lexicon import UNKNOWN, Lexicon, Pronunciation

# Twice the rate of quick speech.
MAX_PHONES_PER_SECOND = 30
_NAMED = 10


def read_words(corpus: Corpus, lexicon: Lexicon, marks: Marks | None = None) -> Corpus:
    """Every utterance with only its spoken words, and UNKNOWN where other speech may be.

    What was written besides words is counted in `marks`.
    """
    texts = [" ".join(u.words) for u in corpus.utterances if u.words]
    # A speaker who is only named after a recording or a tier labels no turn.
    named = {u.speaker for u in corpus.utterances if u.speaker != u.recording}
    conventions = Conventions.of(texts, (name for name in named if name[:1].isupper()))

    def read(utterance: Utterance) -> Utterance:
        typed = " ".join(utterance.words or ())
        words = conventions.words(typed, lexicon, marks)
        return replace(utterance, words=words, typed=utterance.typed or typed)

    return corpus.keeping(read(u) if u.words else u for u in corpus.utterances)


def _no_sound(phone: str, lexicon: Lexicon) -> InputError:
    if lexicon.alphabet != "letters":
        remedy = "Write it in IPA, X-SAMPA or ARPAbet in the lexicon"
        return InputError(f"the phone {phone!r}, which cannot be read as a sound", remedy=remedy)
    name = unicodedata.name(phone[0], f"U+{ord(phone[0]):04X}").partition("-")[0].lower()
    remedy = "Give the sounds of this script with --spelling, --lexicon or --voice"
    return InputError(f"the letter {phone!r} ({name}), whose sound is not known", remedy=remedy)


def apply_lexicon(
    corpus: Corpus,
    lexicon: Lexicon,
    inventory: Inventory | None = None,
    marks: Marks | None = None,
    known: Collection[str] | None = None,
    stand_ins: StandIns | None = None,
) -> tuple[Corpus, Lexicon]:
    """The utterances that can be aligned, and a lexicon whose `entries` hold all their words.

    UNKNOWN is the exception: it has no entry, but `Lexicon.pronounce` knows it. With a model's
    `inventory`, the words' pronunciations use only its phones, and `stand_ins` gets the sounds
    from rules that it lacks. With `known` phones, any other must be readable as a sound.
    """
    said: dict[str, tuple[Pronunciation, ...]] = {}
    known = inventory.ipa if inventory else known

    def unreadable(ways: Iterable[Pronunciation]) -> list[str]:
        new = (phone for way in ways for phone in way if known and phone not in known)
        return [phone for phone in new if not parts(lexicon.ipa(phone))]

    def pronounce(word: str) -> tuple[Pronunciation, ...]:
        ways = lexicon.entries.get(word) or (lexicon.generate(word, stand_ins),)
        if odd := unreadable(ways):
            raise _no_sound(odd[0], lexicon)
        if inventory:
            found = None if word in lexicon.entries else stand_ins
            return tuple(inventory.adopt(way, lexicon.ipa, found) for way in ways)
        return ways

    def prepare(utterance: Utterance) -> Utterance | Problem:
        if utterance.words is None:
            return utterance.problem("no transcript", "has no transcript")
        words = [word for word in utterance.words if word != UNKNOWN or word in lexicon.entries]
        if not words:
            detail = ", only comments in brackets or placeholders" if utterance.words else ""
            return utterance.problem("empty transcript", f"has no words{detail}")
        new, failures = {}, []
        for word in dict.fromkeys(word for word in words if word not in said):
            try:
                new[word] = pronounce(word)
            except InputError as error:
                failures.append(error)
        if failures:
            causes = "; ".join([*dict.fromkeys(failure.cause for failure in failures)][:_NAMED])
            return utterance.problem("no pronunciation", f"has {causes}. {failures[0].remedy}")
        phones = sum(min(map(len, said.get(word) or new[word])) for word in words)
        if phones > MAX_PHONES_PER_SECOND * (seconds := duration(utterance)):
            detail = f"is too short for its transcript: {phones} phones in {seconds:.2f} s"
            return utterance.problem("too short", detail)
        said.update(new)
        return utterance

    prepared = corpus.keeping(map(prepare, read_words(corpus, lexicon, marks).utterances))
    listed = {word: ways for word, ways in lexicon.entries.items() if not unreadable(ways)}
    return prepared, replace(lexicon, entries=listed | said)
