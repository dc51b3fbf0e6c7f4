"""The peer: PocketSphinx's own keyword spotter, with keywords mapped to its English phones.

Prints its time, and writes its hits for scoring. It must decode the audio again for new keywords.
"""

import math
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

from phoneport.acoustic.sphinx import IPA
from phoneport.extras import require
from phoneport.formats.audio.samples import read_samples
from phoneport.formats.corpora.reader import read_corpus
from phoneport.formats.corpus import Utterance
from phoneport.formats.keywords.hits import Hit, read_keywords, write_hits
from phoneport.phones import ipa
from phoneport.phones.lexicon import Pronunciation, read_lexicon
from phoneport.search.overlap import without_overlaps
from phoneport.workflow.step import run_step, step_parser

RATE = 16000
# English has no plain o or e, and by features alone a trill is nearest to l.
BY_EAR = {"a": "AA", "e": "EH", "o": "AO", "r": "R", "ɾ": "R", "x": "HH"}
NAMES = {symbol: name for name, symbol in IPA.items() if name != "SIL"}


def english(phone: str) -> str:
    return BY_EAR.get(phone.rstrip("ː")) or NAMES[ipa.nearest(phone, NAMES)]


def spot(
    utterances: Sequence[Utterance],
    keywords: Mapping[str, Sequence[Pronunciation]],
    threshold: float = 1e-30,
) -> list[Hit]:
    """`keywords` are pronounced in IPA. A lower `threshold` reports more candidates."""
    decoder = require("pocketsphinx", "sphinx").Decoder(lm=None, dict=None, loglevel="FATAL")
    ways = [(keyword, phones) for keyword, own in keywords.items() for phones in own]
    for number, (_, phones) in enumerate(ways):
        decoder.add_word(f"k{number}", " ".join(map(english, phones)), False)
    with tempfile.TemporaryDirectory() as folder:
        listing = Path(folder) / "keywords"
        listing.write_text("".join(f"k{n} /{threshold}/\n" for n in range(len(ways))))
        decoder.add_kws("keywords", str(listing))
    decoder.activate_search("keywords")
    hits = []
    for utterance in utterances:
        samples = (read_samples(utterance, RATE).clip(-1, 1) * 32767).astype("<i2")
        decoder.start_utt()
        decoder.process_raw(samples.tobytes(), full_utt=True)
        decoder.end_utt()
        for found in decoder.seg() or ():
            keyword = ways[int(found.word.strip()[1:])][0]
            start, end = (utterance.start + n / 100 for n in (found.start_frame, found.end_frame))
            score = math.log(max(found.prob, 1e-300))
            hits.append(Hit(keyword, utterance.recording, start, end, score))
    return without_overlaps(hits)


@run_step
def main() -> None:
    parser = step_parser(__doc__, "data hits", data="holds test, lexicon.txt and keywords.txt")
    parser.add_argument("--threshold", type=float, default=1e-30)
    args = parser.parse_args()
    lexicon = read_lexicon(args.data / "lexicon.txt")
    keywords = {
        keyword: [tuple(map(lexicon.ipa, way)) for way in lexicon.pronounce_keyword(keyword)]
        for keyword in read_keywords(args.data / "keywords.txt")
    }
    utterances = read_corpus(args.data / "test", transcripts=False).utterances
    wall, cpu = time.perf_counter(), time.process_time()
    hits = spot(utterances, keywords, args.threshold)
    print(f"{time.perf_counter() - wall:.1f} s, {time.process_time() - cpu:.1f} s of CPU")
    write_hits(args.hits, hits)
