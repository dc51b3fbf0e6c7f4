"""Train, dev and test sets, nested subsets and keyword lists. CRC-32 stands in for a shuffle."""

import unicodedata
import zlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from phoneport.formats.audio.samples import duration
from phoneport.formats.corpus import Utterance
from phoneport.phones.lexicon import Lexicon
from phoneport.workflow import SPLITS

RAREST_PHONE = 10
DEV_ONE_IN = 25
FEWEST_PHONES_A_SECOND = 1.5
FEWEST_KEYWORDS, MOST_KEYWORDS = 20, 200
KEYWORD_SYLLABLES, KEYWORD_PHONES = 3, 7
VOWELS = set("aeiouyæøœɐɑɒɔɘəɚɛɜɝɞɤɨɪɯɵɶʉʊʌʏᵻ\u0329")  # the last marks a syllabic consonant


def _shuffle_key(text: str) -> int:
    return zlib.crc32(text.encode())


def split_of(group: str) -> str:
    return {0: "test", 1: "test", 2: "dev"}.get(_shuffle_key(group) % 10, "train")


def split_by_recording(utterances: Sequence[Utterance]) -> dict[str, list[Utterance]]:
    """Whole recordings; or single utterances, where that would leave a split empty."""
    places = [split_of(utterance.recording) for utterance in utterances]
    if set(places) != set(SPLITS):
        places = [split_of(utterance.id) for utterance in utterances]
    pairs = list(zip(utterances, places, strict=True))
    return {name: [utterance for utterance, place in pairs if place == name] for name in SPLITS}


def first_minutes(seconds: Mapping[str, float], minutes: float) -> list[str]:
    """The shortest start of a fixed shuffle that lasts `minutes`; nothing if all is shorter."""
    chosen, total = [], 0.0
    for key in sorted(seconds, key=lambda key: (_shuffle_key(key), key)):
        chosen.append(key)
        total += seconds[key]
        if total >= 60 * minutes:
            return chosen
    return []


def plausible(utterances: Sequence[Utterance], lexicon: Lexicon) -> list[Utterance]:
    """Without lines that are mostly noise, or have very rare phones, which G2P gives loanwords."""
    spoken = [(u, [p for w in u.words or () for p in lexicon.pronounce(w)[0]]) for u in utterances]
    spoken = [(u, said) for u, said in spoken if len(said) >= FEWEST_PHONES_A_SECOND * duration(u)]
    counts = Counter(phone for _, said in spoken for phone in said)
    return [u for u, said in spoken if all(counts[phone] >= RAREST_PHONE for phone in said)]


def choose_keywords(
    utterances: Iterable[Utterance], lexicon: Lexicon, fewest_syllables: int = KEYWORD_SYLLABLES
) -> list[str]:
    """Up to 200 of the words with enough syllables and seven or more phones.

    Where there are fewer than 20 such words, the 20 with the most phones.
    """
    words = sorted({word for utterance in utterances for word in utterance.words or ()})
    phones = {word: [lexicon.ipa(p) for p in lexicon.pronounce(word)[0]] for word in words}

    def long_enough(word: str) -> bool:
        syllables = sum(
            not VOWELS.isdisjoint(unicodedata.normalize("NFD", p)) for p in phones[word]
        )
        return syllables >= fewest_syllables and len(phones[word]) >= KEYWORD_PHONES

    chosen = sorted(filter(long_enough, words), key=_shuffle_key)[:MOST_KEYWORDS]
    if len(chosen) < FEWEST_KEYWORDS:
        chosen = sorted(words, key=lambda word: -len(phones[word]))[:FEWEST_KEYWORDS]
    return sorted(chosen)


def dev_speakers(speakers: Iterable[str], count: int) -> set[str]:
    """For a corpus that serves only for training."""
    return set(sorted(set(speakers), key=_shuffle_key)[:count])


def train_or_dev(key: str) -> str:
    """The same where it has too few speakers to hold some out. `key` is the utterance's id."""
    return "train" if _shuffle_key(key) % DEV_ONE_IN else "dev"
