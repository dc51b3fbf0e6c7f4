"""The keywords by which search is calibrated on a transcribed corpus: typed, in part or spoken."""

import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from phoneport.acoustic.model import SILENCE
from phoneport.errors import InputError
from phoneport.formats.corpus import Corpus, Utterance
from phoneport.phones.lexicon import Lexicon
from phoneport.scoring.everyday import COMMONEST, count_words, everyday_words
from phoneport.search.frames.candidates import Query
from phoneport.search.frames.example import read_example
from phoneport.search.frames.index import Index
from phoneport.search.frames.known_words import KnownWord
from phoneport.search.frames.spot import keyword_query
from phoneport.search.queries import Form

LONG, SHORT, UNSAID, PARTS, EXAMPLES = 200, 20, 80, 200, 100


class Keyword(NamedTuple):
    """`words` count as the keyword, and `longer` only hold it. An example is cut from `own`."""

    query: Query
    phones: int
    words: set[str]
    longer: set[str]
    own: str = ""
    known: KnownWord | None = None


def shuffled(words: Iterable[str]) -> list[str]:
    return sorted(words, key=lambda word: zlib.crc32(word.encode()))


def _longer(word: str, counts: Iterable[str]) -> set[str]:
    return {other for other in counts if word in other and word != other}


def typed(index: Index, corpus: Corpus, lexicon: Lexicon) -> Iterator[Keyword]:
    """The everyday words, long and short ones, and words of the lexicon that are never said."""
    counts, words = count_words(corpus.utterances), shuffled(lexicon.entries)
    size = {word: len(lexicon.entries[word][0]) for word in words}
    chosen = everyday_words(corpus.utterances, lexicon)
    chosen += [word for word in words if counts[word] and size[word] >= 7][:LONG]
    chosen += [word for word in words if counts[word] and size[word] in (2, 3)][:SHORT]
    chosen += [word for word in words if not counts[word] and size[word] >= 4][:UNSAID]
    for word in dict.fromkeys(chosen):
        way = lexicon.pronounce_keyword(word, index.inventory, SILENCE)[0]
        query = keyword_query(index, word, Form(way))
        yield Keyword(query, size[word], {word}, _longer(word, counts))


def parts(index: Index, corpus: Corpus, lexicon: Lexicon) -> Iterator[Keyword]:
    """The first or last 3 to 6 phones of words: the commonest, and others, some never said."""
    counts, times = count_words(corpus.utterances), Counter[str]()
    sounds = {word: f"< {' '.join(ways[0])} >" for word, ways in lexicon.entries.items()}
    for word, (way, *_) in lexicon.entries.items():
        for size in range(3, min(len(way), 7)):
            times[f"< {' '.join(way[:size])} "] += counts[word]
            times[f" {' '.join(way[-size:])} >"] += counts[word]
    common = sorted(shuffled(times), key=lambda part: -times[part])[:COMMONEST]
    chosen = common + [part for part in shuffled(times) if times[part]][: PARTS - COMMONEST]
    chosen += [part for part in shuffled(times) if not times[part]][: PARTS // 6]
    for part in dict.fromkeys(chosen):
        phones = part.strip("<>").split()
        form = Form(index.inventory.adopt(phones, lexicon.ipa), part[0] != "<", part[-1] != ">")
        holding = {word for word in counts if part.strip("<>") in sounds[word]}
        words = {word for word in holding if part in sounds[word]}
        yield Keyword(keyword_query(index, part, form), len(phones), words, holding - words)


def spoken(index: Index, corpus: Corpus, lexicon: Lexicon) -> Iterator[Keyword]:
    """Each word's first occurrence, cut out by automatic alignment: of the commonest words, of
    some that are said nowhere else, and of others.
    """
    counts, first = count_words(corpus.utterances), {}
    for sentence in reversed(index.read_transcripts().sentences):
        for word, start, end in sentence.words:
            audio = index.recordings[sentence.recording].audio
            first[word] = Utterance(word, sentence.recording, audio, "", None, start, end)
    size = {word: len(lexicon.entries[word][0]) for word in first if word in lexicon.entries}
    words = [word for word in shuffled(size) if size[word] >= 4]
    chosen = sorted(words, key=lambda word: -counts[word])[: EXAMPLES // 4]
    chosen += [word for word in words if counts[word] == 1][: EXAMPLES // 5]
    chosen += [word for word in words if counts[word] > 1]
    for word in [*dict.fromkeys(chosen)][:EXAMPLES]:
        with suppress(InputError):
            (query, known), own = read_example(index, first[word]), first[word].recording
            yield Keyword(query, size[word], {word}, _longer(word, counts), own, known)


Chooser = Callable[[Index, Corpus, Lexicon], Iterable[Keyword]]
